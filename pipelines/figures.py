"""Figures as a reader sees them."""

UNKNOWN = "–"


def amount(value: float | None) -> str:
    """Whole dollars, or cents where the amount is small."""
    if value is None:
        return UNKNOWN
    cents = round(value, 2) + 0.0
    return f"{cents:,.0f}" if abs(cents) >= 1000 or cents.is_integer() else f"{cents:,.2f}"


def percentage(value: float | None, places: int = 1) -> str:
    return UNKNOWN if value is None else f"{round(value, places + 2) + 0.0:,.{places}%}"
