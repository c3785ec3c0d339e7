"""Recognise a column and its unit from its header."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

from pipelines.ingest.kinds import COMPONENTS, FILINGS, KINDS, OWNERSHIP, Kind
from transforms.columns import Column

PERCENT = -2
IGNORED = "ignore"
# S&P's own key. It is not kept, but it tells a group from a company, and then serves as its code.
ENTITY_KEY = Column(
    "entity_key",
    "text",
    "S&P's key",
    spellings=(
        "S&P statutory entity key",
        "SNL statutory entity key",
        "statutory entity key",
        "entity ID",
    ),
)
Match = tuple[Column, int | None]

_SCALES = {
    3: r"[’']?000[’']?s?|k|thousands?|thous",
    6: r"mm?|mn|mil|mill|millions?|000,000s?",
    9: r"b|bn|bil|billions?",
}
_CURRENCY = r"(?:us ?\$|\$|usd|(?:u\.?s\.? )?dollars)"
_UNITS = {
    exponent: rf"(?:amounts )?(?:in )?{_CURRENCY}?[ _]?(?:in )?(?:{words})(?: omitted| (?:of )?{_CURRENCY})?"
    for exponent, words in _SCALES.items()
} | {0: rf"(?:in )?(?:whole )?{_CURRENCY}|actual", PERCENT: r"(?:in )?(?:%|percent|pct)"}
# A unit in brackets anywhere, or at the end after a space, a comma or an underscore.
_IN_HEADER = {
    exponent: re.compile(rf"[(\[] ?(?:{it}) ?[)\]]|(?:[ ,_]|(?=[$%]))(?:{it})$")
    for exponent, it in _UNITS.items()
}
# In a sentence, "$5 million" is an amount and not a unit.
_IN_TITLE = {
    3: r"(?<![\d,.])[’']?000[’']?s?(?![\w,])|\bthousands\b|(?:\$|usd) ?(?:k|thousand)\b",
    6: r"\bmillions\b|(?:\$|usd) ?(?:mm?|mn|mil|million)\b|\bin million\b",
    9: r"\bbillions\b|(?:\$|usd) ?(?:b|bn|billion)\b",
    0: r"\bin (?:whole |actual )?(?:u\.?s\.? )?dollars\b",
}


def plain(text: str) -> str:
    """Lower case, single spaces, and no look-alike or invisible characters."""
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf"
        )
    return " ".join(text.lower().split())


@lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    """Letters and digits only, so that spacing and punctuation do not matter."""
    return re.sub(r"[\W_]+", "", plain(text).replace("&", "and"))


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, int | None]:
    """The header without its unit, and the power of ten that the unit stands for."""
    text = plain(header)
    for exponent, pattern in _IN_HEADER.items():
        if found := pattern.search(text):
            return text[: found.start()] + text[found.end() :], exponent
    return text, None


def unit_alone(text: str) -> int | None:
    """The unit, where a cell holds nothing else."""
    bare = plain(text).strip("()[] ")
    return next((exponent for exponent, it in _UNITS.items() if re.fullmatch(it, bare)), None)


def units_in(sentence: str) -> set[int]:
    """The units that a title or a footnote states."""
    found = {exponent for exponent, it in _IN_TITLE.items() if re.search(it, plain(sentence))}
    return found - {0} or found


@cache
def _spellings(kind: Kind) -> dict[str, Column]:
    known = [*kind.inputs.values(), *([ENTITY_KEY] if kind is FILINGS else [])]
    return {squeeze(spelling): it for it in known for spelling in (it.name, *it.spellings)}


def match(header: str, kind: Kind) -> Match | None:
    """The column that a header names, and the unit that it states."""
    if len(header) > 200:
        return None
    name, exponent = split_unit(header)
    known = _spellings(kind)
    if column := known.get(squeeze(name)):
        return column, exponent
    if column := known.get(squeeze(header)) or known.get(squeeze(name) + "pct"):
        return column, exponent if column.unit == "percent" else None
    return None


def nearest(header: str, kind: Kind) -> str:
    known = {spelling: it for spelling, it in _spellings(kind).items() if it is not ENTITY_KEY}
    (closest,) = difflib.get_close_matches(
        squeeze(split_unit(header[:200])[0]), known, n=1, cutoff=0
    )
    return known[closest].name


class Vocabulary:
    """The headers that we know, and before them those that a mapping file adds."""

    def __init__(self, mapped: Mapping[str, str]) -> None:
        self._mapped = {squeeze(header): target for header, target in mapped.items()}

    def _target(self, header: str) -> str | None:
        return self._mapped.get(squeeze(header)) or self._mapped.get(
            squeeze(split_unit(header[:200])[0])
        )

    def ignores(self, header: str) -> bool:
        return self._target(header) == IGNORED

    def match(self, header: str, kind: Kind) -> Match | None:
        if not (self._mapped and (target := self._target(header))):
            return match(header, kind)
        found = match(target, kind)
        return found and (found[0], split_unit(header)[1] if found[1] is None else found[1])

    def _scores(self, headers: Sequence[str]) -> dict[Kind, int]:
        return {
            kind: len({found[0].name for it in headers if (found := self.match(it, kind))})
            for kind in KINDS.values()
        }

    def count(self, headers: Sequence[str]) -> int:
        """How many different columns these cells name."""
        return max(self._scores(headers).values())

    def kind(self, headers: Sequence[str]) -> Kind:
        """The kind that knows most of these headers, among those whose own columns are there."""
        scores = self._scores(headers)

        def named(kind: Kind) -> set[str]:
            return {found[0].name for header in headers if (found := self.match(header, kind))}

        def has_signature(kind: Kind) -> bool:
            # A filing may name its parent too. It is a table of owners if it has nothing more.
            if kind is OWNERSHIP:
                only_owners = named(FILINGS) <= named(kind)
                return "parent_cocode" in named(kind) and ("share" in named(kind) or only_owners)
            if kind is COMPONENTS:
                return named(kind) >= {*kind.signature}
            return not named(kind).isdisjoint(kind.signature)

        fitting = [
            kind for kind in scores if has_signature(kind) or kind not in (OWNERSHIP, COMPONENTS)
        ]
        return max(fitting, key=lambda kind: (has_signature(kind), scores[kind]))
