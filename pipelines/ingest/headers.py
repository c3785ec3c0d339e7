"""Recognise a column and its unit from its header."""

import difflib
import re
import unicodedata
from functools import cache

from pipelines.ingest.kinds import KINDS, Kind
from transforms.columns import Column

_SCALES = {
    3: r"[’']?000[’']?s?|k|thousands?|thous",
    6: r"mm?|mn|mil|mill|millions?|000,000s?",
    9: r"b|bn|bil|billions?",
}
_CURRENCY = r"(?:us ?\$|\$|usd|(?:us )?dollars)"
_UNITS = {
    exponent: rf"(?:amounts )?(?:in )?{_CURRENCY}? ?(?:in )?(?:{words})"
    rf"(?: omitted| (?:of )?{_CURRENCY})?"
    for exponent, words in _SCALES.items()
} | {0: rf"(?:in )?(?:whole )?{_CURRENCY}|actual"}
_PERCENT = r"(?:in )?(?:%|percent|pct)"
# A unit in brackets anywhere, or at the end after a space, a comma or an underscore.
_WHERE = r"[(\[] ?(?:{0}) ?[)\]]|(?:[ ,_]|(?=[$%]))(?:{0})$"
PERCENT = -2


def plain(text: str) -> str:
    """Lower case, single spaces, and no look-alike or invisible characters."""
    visible = "".join(
        c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf"
    )
    return " ".join(visible.lower().split())


def squeeze(text: str) -> str:
    """Letters and digits only, so that spacing and punctuation do not matter."""
    return re.sub(r"[\W_]+", "", plain(text).replace("&", "and"))


def split_unit(header: str) -> tuple[str, int | None]:
    """The header without its unit, and the power of ten that the unit stands for."""
    text = plain(header)
    for exponent, pattern in (*_UNITS.items(), (PERCENT, _PERCENT)):
        if found := re.search(_WHERE.format(pattern), text):
            return text[: found.start()] + text[found.end() :], exponent
    return text, None


@cache
def _spellings(kind: Kind) -> dict[str, Column]:
    return {
        squeeze(spelling): column
        for column in kind.inputs.values()
        for spelling in (column.name, *column.spellings)
    }


def match(header: str, kind: Kind) -> tuple[Column, int | None] | None:
    """The column that a header names, and the unit that it states."""
    name, exponent = split_unit(header)
    known = _spellings(kind)
    if column := known.get(squeeze(name)):
        return column, exponent
    if column := known.get(squeeze(header)) or known.get(squeeze(name) + "pct"):
        return column, exponent if column.unit == "percent" else None
    return None


def best_kind(headers: list[str]) -> tuple[Kind, int]:
    """The kind that knows most of these headers, and how many it knows."""
    scores = {kind: sum(match(it, kind) is not None for it in headers) for kind in KINDS.values()}
    best = max(scores, key=scores.__getitem__)
    return best, scores[best]


def nearest(header: str, kind: Kind) -> str:
    known = _spellings(kind)
    (closest,) = difflib.get_close_matches(squeeze(split_unit(header)[0]), known, n=1, cutoff=0)
    return known[closest].name
