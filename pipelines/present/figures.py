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


def percentage(value: float | None, places: int = 1) -> str:
    return UNKNOWN if value is None else f"{rounded(100 * value, places)}%"
