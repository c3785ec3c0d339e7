"""Recognise a column and its unit from its header."""

import difflib
import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain

from pipelines.ingest.kinds import COMPONENTS, FILINGS, KINDS, OWNERSHIP, Kind
from pipelines.ingest.tables.grid import RAISED, STRUCK
from pipelines.ingest.tables.scales import plain, split_unit
from transforms.columns import Column, tables
from transforms.word_lists import word_lists

IGNORED = "ignore"
_HEADERS = {name: tuple(spellings) for name, spellings in word_lists(__file__).items()}
# S&P's own key. It is not kept, but it tells a group from a company, and then serves as its code.
ENTITY_KEY = Column("entity_key", "text", "S&P's key", spellings=_HEADERS["entity_key"])
# Each row's own unit, and its currency. Neither is kept.
ROW_UNIT = Column("row unit", "text", "The unit of a row's amounts", spellings=_HEADERS["row_unit"])
CURRENCY = Column("row currency", "text", "A row's currency", spellings=_HEADERS["currency"])
Match = tuple[Column, int | None]

_FOOTNOTE_MARK = re.compile(
    rf"(?:{RAISED}|[*†‡§]+|[(\[] ?(?:note )?(?:\d\d?|[ac-j]) ?[)\]])", re.IGNORECASE
)


@lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    """Letters and digits only, so that spacing and punctuation do not matter."""
    return re.sub(r"[\W_]+", "", plain(text).replace("&", "and"))


def marks_in(text: str) -> set[str]:
    """The footnote marks, each as plain text: ² is 2, and (a) is a."""
    return {
        plain(mark).strip("()[] ").removeprefix("note ") for mark in _FOOTNOTE_MARK.findall(text)
    }


@cache
def _spellings(kind: Kind) -> dict[str, Column]:
    known = [*kind.inputs.values(), ROW_UNIT, CURRENCY, *([ENTITY_KEY] if kind is FILINGS else [])]
    return {
        squeeze(spelling): column
        for column in known
        for spelling in (column.name, *column.spellings)
    }


@lru_cache(maxsize=16384)
def match(header: str, kind: Kind) -> Match | None:
    """The column that a header names, and the unit that it states. A footnote mark is no part of either."""
    if len(header) > 200 or header.startswith(STRUCK):
        return None
    unmarked = _FOOTNOTE_MARK.sub("", header.replace("10³", "thousands").replace("10⁶", "millions"))
    return _match(unmarked, kind) or _match(header, kind)


def _match(header: str, kind: Kind) -> Match | None:
    name, exponent = split_unit(header)
    known = _spellings(kind)
    if column := known.get(squeeze(name)):
        return column, exponent
    if column := known.get(squeeze(header)) or known.get(squeeze(name) + "pct"):
        return column, exponent if column.unit == "percent" else None
    return None


def nearest(header: str, kind: Kind) -> str:
    """The most alike of the headers that we know, in words that would load: "admitted DTA"."""
    known = {
        spelling: column
        for spelling, column in _spellings(kind).items()
        if column.name in kind.inputs
    }
    (closest,) = difflib.get_close_matches(
        squeeze(split_unit(header[:200])[0]), known, n=1, cutoff=0
    )
    column = known[closest]
    name = () if "_" in column.name else (column.name,)
    alike = (words for words in (*name, *column.spellings) if squeeze(words) == closest)
    return next(chain(alike, column.spellings), column.name.replace("_", " "))


class Vocabulary:
    """The headers that we know, and before them those that a mapping file adds."""

    def __init__(self, mapped: Mapping[str, str]) -> None:
        self._mapped = {squeeze(header): target for header, target in mapped.items()}

    def _target(self, header: str) -> str | None:
        return self._mapped.get(squeeze(header)) or self._mapped.get(
            squeeze(split_unit(header[:200])[0])
        )

    def ignores(self, header: str, kind: Kind) -> bool:
        """The mapping says so, or it is a column that our own view adds, as in an export."""
        view = tables()["ownership" if kind is OWNERSHIP else kind.name]
        is_added = header in view.columns and header not in kind.inputs
        return self._target(header) == IGNORED or is_added

    def match(self, header: str, kind: Kind) -> Match | None:
        if not (self._mapped and (target := self._target(header))):
            return match(header, kind)
        found = match(target, kind)
        return found and (found[0], split_unit(header)[1] if found[1] is None else found[1])

    def name_of(self, header: str | None, kind: Kind) -> str | None:
        """The name of the column that a cell heads, if it heads one."""
        found = self.match(header, kind) if header else None
        return found[0].name if found else None

    def names_of(self, headers: Sequence[str], kind: Kind) -> set[str]:
        return {name for header in headers if (name := self.name_of(header, kind))}

    def amount_called(self, kind: Kind, words: str) -> str | None:
        """The name of the amount column that some words stand for, where they state no unit."""
        found = self.match(words, kind)
        return found[0].name if found and found[0].unit == "dollars" and found[1] is None else None

    def _scores(self, headers: Sequence[str]) -> dict[Kind, int]:
        not_kept = {ROW_UNIT.name, CURRENCY.name}
        return {kind: len(self.names_of(headers, kind) - not_kept) for kind in KINDS.values()}

    def count(self, headers: Sequence[str]) -> int:
        """How many different columns these cells name."""
        return max(self._scores(headers).values())

    def kind(self, headers: Sequence[str]) -> Kind:
        """The kind that knows most of these headers, among those whose own columns are there."""
        scores = self._scores(headers)

        def has_signature(kind: Kind) -> bool:
            named = self.names_of(headers, kind)
            # A filing may name its parent too. It is a table of owners if it has nothing more.
            if kind is OWNERSHIP:
                only_owners = self.names_of(headers, FILINGS) <= named
                return "parent_cocode" in named and ("share" in named or only_owners)
            if kind is COMPONENTS:
                return named >= {*kind.signature}
            return not named.isdisjoint(kind.signature)

        fitting = [
            kind for kind in scores if has_signature(kind) or kind not in (OWNERSHIP, COMPONENTS)
        ]
        return max(fitting, key=lambda kind: (has_signature(kind), scores[kind]))
