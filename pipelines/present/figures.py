"""Figures as a reader sees them."""

from decimal import ROUND_HALF_UP, Decimal, localcontext

UNKNOWN = "–"


def rounded(value: float, places: int = 0) -> str:
    """As Excel shows it: from 15 digits, with a half going away from zero."""
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{Decimal(f'{value:.15g}'):z,.{places}f}"


def amount(value: float | None) -> str:
    """Whole dollars, or cents where the amount is small."""
    if value is None:
        return UNKNOWN
    return rounded(value) if abs(value) >= 1000 else rounded(value, 2).removesuffix(".00")


def money(value: float | None) -> str:
    """An amount in a sentence, such as $1.25 million."""
    if value is None:
        return UNKNOWN
    sign, size = "-" * (value < 0), abs(value)
    for unit, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size >= unit:
            return f"{sign}${rounded(size / unit, 2 if size < 10 * unit else 1)} {word}"
    return f"{sign}${amount(size)}"


def percentage(value: float | None, places: int = 1) -> str:
    return UNKNOWN if value is None else f"{rounded(100 * value, places)}%"


def as_text(value: object) -> str:
    """A cell of a query's result, whose unit is not known."""
    if value is None:
        return UNKNOWN
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        places = 2 if abs(value) >= 1000 else 6
        return (
            f"{value:,.{places}f}".rstrip("0").rstrip(".") if abs(value) >= 1e-4 else f"{value:.4g}"
        )
    return str(value)


def is_number(value: object) -> bool:
    return type(value) in (int, float, Decimal)
