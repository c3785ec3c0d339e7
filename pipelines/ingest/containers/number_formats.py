"""What a number format says of a number: a percentage, a date, or a unit."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from pipelines.ingest.tables.grid import BAD_CELL
from pipelines.ingest.tables.scales import WORDS, speaks_of_scale, unit_alone

BUILT_IN = dict.fromkeys((9, 10), "0%") | dict.fromkeys((*range(14, 23), 45, 46, 47), "yyyy-mm-dd")
_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<code>.)'
)


class Look(NamedTuple):
    """`exponent` is the unit of the value in the cell, where the format states one.

    `divides` is true where it shows fewer digits and does not say so. `fault` says why it cannot be used.
    """

    kind: str = "plain"
    exponent: int | None = None
    divides: bool = False
    fault: str = ""


def _sections(number_format: str) -> list[tuple[str, str]]:
    """The codes and the literal text of the part for positive numbers, for negative ones, and so on."""
    sections = [("", "")]
    for piece in _PIECE.finditer(re.sub("(?i)general", "0", number_format)):
        codes, words = sections[-1]
        code = piece["code"] or ""
        if code == ";":
            sections.append(("", ""))
        else:
            literal = code if code.isalpha() or not code.isascii() else ""
            literal = piece["quoted"] or piece["escaped"] or piece["currency"] or literal
            sections[-1] = (codes + code, words + literal)
    return sections


@cache
def look_of(number_format: str) -> Look:
    sections = _sections(number_format)
    if re.search("(?i)[ydh]|m.*s|mmm", sections[0][0]) and not re.search("[#?]|^0", sections[0][0]):
        return Look("date")
    exponents, divides = set(), False
    for codes, words in (section for section in sections if re.search("[0#]", section[0])):
        if "%" in codes:
            return Look("percent")
        commas = re.search(r"[0#?.](,+)(?![0#?,])", codes)
        divided_by = 3 * len(commas[1]) if commas else 0
        words = words.strip(" ,()-$\u00a0").removeprefix("US$").removeprefix("USD").strip()
        if words in ("%", "x", "×"):
            return Look("percent sign" if words == "%" else "multiple")
        if shown := unit_alone(words):
            exponents.add(shown - divided_by)
        elif speaks_of_scale(words):
            return Look(fault=f'its number format adds "{words}", which is no unit of US dollars.')
        else:
            divides |= divided_by > 0
    if len(exponents) > 1 or not exponents <= WORDS.keys():
        return Look(
            fault=f"its number format, {number_format}, leaves its unit in doubt. Clear the format."
        )
    return Look(exponent=exponents.pop()) if exponents else Look(divides=divides)


def number_text(value: float, number_format: str, from_1904: bool = False) -> str:
    """The number as a person would type it to say what the cell says."""
    look, digits = look_of(number_format), repr(value).removesuffix(".0")
    if look.fault:
        return BAD_CELL + look.fault
    if look.kind == "date" and 0 <= value < 2_900_000:
        first = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        return (
            (first + timedelta(seconds=round(value * 86_400)))
            .isoformat(" ")
            .removesuffix(" 00:00:00")
        )
    if look.kind == "percent":
        return f"{(Decimal(digits) * 100).normalize():f}%"
    if look.exponent is not None:
        return f"{digits} {WORDS[look.exponent]}"
    return digits + {"percent sign": "%", "multiple": "x"}.get(look.kind, "")
