"""What one printed cell says."""

import re

# Recognition cannot tell a comma that has lost its tail from a point. In an amount it is a comma.
POINT_OR_COMMA = "\u2024"
_NUMBER = r"(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|[1-9]\d{0,14}|0)(?:\.\d+)?"
_AMOUNT = re.compile(rf"({_NUMBER})|\(({_NUMBER})\)|[-−–]({_NUMBER})|({_NUMBER})-", re.ASCII)
_ZERO = re.compile(r"\(?[-−–—‐‑]{1,3}\)?|-0-|none|nil", re.IGNORECASE)
_NOT_APPLICABLE = re.compile(r"x{1,6}|n/?a", re.IGNORECASE)


class Doubt(Exception):
    """A line cannot be trusted. The text completes a sentence that starts with its caption."""


def is_cell(text: str) -> bool:
    text = text.replace(POINT_OR_COMMA, ",")
    return any(
        pattern.fullmatch(_without_leader(text)) for pattern in (_AMOUNT, _ZERO, _NOT_APPLICABLE)
    )


def amount(text: str, percent: bool = False) -> float | None:
    """A blank cell is zero, and one marked as not applicable is unknown."""
    text = text.replace(POINT_OR_COMMA, "." if percent else ",")
    if not text or _ZERO.fullmatch(text):
        return 0.0
    if _NOT_APPLICABLE.fullmatch(text):
        return None
    found = _AMOUNT.fullmatch(_without_leader(text))
    # Three decimals in an amount are a misprinted comma.
    if not found or (not percent and re.search(r"\d\.\d{3}", text)):
        shown = "".join(letter if letter.isprintable() else "?" for letter in text[:40])
        raise Doubt(f'has "{shown}" where an amount should be')
    size = float(found[found.lastindex or 1].replace(",", ""))
    return size if found[1] or not size else -size


def shown(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def require_sum(first: float, sign: str, second: float, result: float, what: str) -> None:
    """Each of the three terms may have been rounded by a printed unit."""
    if abs((first + second if sign == "plus" else first - second) - result) > 3:
        sum_ = f"{shown(first)} {sign} {shown(second)} is not {shown(result)}"
        raise Doubt(f"does not add up ({what}: {sum_})")


def _without_leader(text: str) -> str:
    """A wide amount leaves room for only one dot of its leader."""
    return text.strip(".") if "," in text else text.removesuffix(".")
