"""Find the audited statutory balance sheet among a filing's tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from pipelines.ingest.statement.audited.rows import CAPTION, Block
from pipelines.ingest.statement.headings import periods
from pipelines.ingest.statement.lines import Line, lines_of
from pipelines.ingest.statement.note_text import stated_units
from pipelines.ingest.statement.words import Row
from transforms.word_lists import word_lists

_TITLE = re.compile(
    r"statements? of (admitted assets|financial (position|condition))|balance sheets?"
)
_NOT_AUDITED = re.compile(
    r"unaudited|pro forma|\b(january|february|march|april|may|june|july|august|september|october|november) \d"
)
_LINES, _SECTORS = word_lists(__file__)["lines"], word_lists(__file__)["sectors"]
_HEAD_ROWS = 8
_NOTE_CITED = re.compile(r"( see)?( notes?)?( \d\d?[a-z]?| and(?= \d))+$")


def is_line(line: Line, name: str) -> bool:
    """Its caption may end by citing a note."""
    return bool(re.match(_LINES[name], _NOTE_CITED.sub("", line.caption)))


@dataclass
class BalanceSheet:
    """`head` is the text over its first table, and `end` the number of the block after its last."""

    head: list[Row]
    year: int
    end: int = 0
    lines: list[Line] = field(default_factory=list)

    @property
    def captions(self) -> str:
        return " ".join(line.caption for line in self.lines)

    def has(self, name: str) -> bool:
        return any(is_line(line, name) for line in self.lines)

    @property
    def is_audited(self) -> bool:
        return not any(_NOT_AUDITED.search(row.plain) for row in self.head)

    @property
    def is_statutory(self) -> bool:
        words = " ".join(row.plain for row in self.head) + self.captions
        return self.has("surplus") and bool(re.search("admitted|statutory", words))

    @property
    def unit(self) -> float | None:
        """None where the head states none, or several."""
        stated = set(stated_units(self.head))
        return stated.pop() if len(stated) == 1 else None

    @property
    def sector(self) -> str | None:
        return next(
            (name for name, mark in _SECTORS.items() if re.search(mark, self.captions)), None
        )

    @property
    def company(self) -> str | None:
        """The name that stands over the title."""
        above = takewhile(lambda row: not _TITLE.search(row.plain), self.head)
        names = [
            row.text
            for row in above
            if re.search(r"\b(company|corporation|inc|insurance|society)\b", row.plain)
            and row.text[0] != "("
        ]
        return names[-1] if names else None


def _is_amounts(row: Row) -> bool:
    return bool(re.search(r"\d,\d{3}\)?$", row.text)) and not row.is_prose


def _head(blocks: list[Block], index: int) -> list[Row]:
    """The short paragraphs just over a table, and its own rows down to its first amounts."""
    over = takewhile(
        lambda block: (
            not block.is_table
            and len(block.rows[0].words) < 40
            and block.rows[0].page == blocks[index].rows[0].page
        ),
        reversed(blocks[max(index - _HEAD_ROWS, 0) : index]),
    )
    own = takewhile(lambda row: not _is_amounts(row), blocks[index].rows)
    return [*reversed([block.rows[0] for block in over]), *own]


def balance_sheets(blocks: list[Block]) -> Iterator[BalanceSheet]:
    """Each runs from a table with its title to its surplus or equity, which may be in the next table."""
    sheet = None
    for index, block in enumerate(blocks):
        if not block.is_table:
            continue
        head = _head(blocks, index)
        dated = [
            word
            for row in head
            for word in row.words
            if word.left > CAPTION and re.search(r"\d\d", word.text)
        ]
        years = [-column.years_later for column in periods(dated, 0) if column.years_later]
        is_titled = any(
            _TITLE.search(row.plain) and not re.search(r"notes to|:$|\.$", row.text.lower())
            for row in head
        )
        if not years or len(set(years)) < len(years) or (sheet and sheet.year != max(years)):
            sheet = None
            continue
        if sheet is None and not is_titled:
            continue
        part = BalanceSheet(
            head, max(years), index + 1, lines_of(block.rows, periods(dated, max(years)))
        )
        if sheet is None or part.has("admitted_assets"):
            sheet = part
        else:
            sheet.lines, sheet.end = sheet.lines + part.lines, part.end
        if sheet.has("admitted_assets") and (
            sheet.has("surplus") or re.search(r"total [a-z ]{0,30}equity", sheet.captions)
        ):
            yield sheet
            sheet = None
