"""Lay a web page out as the rows of words that a PDF gives, so that one reader serves both."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pipelines.ingest.containers.markup import Markup, Spans
from pipelines.ingest.statement.cells import is_cell
from pipelines.ingest.statement.words import Row, Word

# Captions lie left of the first, and each column of a table's grid is as wide as the second.
CAPTION, _COLUMN, _HEIGHT = 200.0, 40.0, 5.0
_BREAK_BEFORE = re.compile("break-before:(always|page)")
_BREAK_AFTER = re.compile("break-after:(always|page)")
_SIGNS = re.compile(r"[$%]|\.{2,}|…|[\u200b\ufeff]")
_FOOTNOTE = re.compile(r"(?<=[\d)]) ?(\([a-z\d]\)|\*+)$")


@dataclass(frozen=True)
class _Cell:
    text: str
    first: int
    last: int


@dataclass(frozen=True)
class Block:
    """A table, or a paragraph as one row. Pages count from 1, by the file's page breaks."""

    rows: list[Row]

    @property
    def is_table(self) -> bool:
        return not self.rows[0].is_prose


def _words(text: str, left: float, right: float, baseline: float) -> list[Word]:
    texts = text.split()
    width = (right - left) / len(texts)
    return [
        Word(word, left + index * width, left + (index + 1) * width, baseline, _HEIGHT)
        for index, word in enumerate(texts)
    ]


def _caption_words(text: str, baseline: float) -> list[Word]:
    return _words(text, 0, min(len(text.split()), CAPTION / 2), baseline) if text else []


def _joined(cells: list[_Cell]) -> list[_Cell]:
    """A bracket may have a cell of its own."""
    joined: list[_Cell] = []
    for cell in cells:
        if joined and cell.text == ")":
            joined[-1] = _Cell(joined[-1].text + ")", joined[-1].first, joined[-1].last)
        elif joined and joined[-1].text == "(":
            joined[-1] = _Cell("(" + cell.text, cell.first, cell.last)
        else:
            joined.append(cell)
    return joined


def _first_amount_column(table: list[list[_Cell]]) -> int | None:
    """A number before a caption, such as (1), is its label."""
    starts = []
    for cells in table:
        captions = [
            index
            for index, cell in enumerate(cells)
            if not is_cell(cell.text) and re.search("[A-Za-z]{3}", cell.text)
        ]
        if captions and captions[-1] + 1 < len(cells) and is_cell(cells[captions[-1] + 1].text):
            starts.append(cells[captions[-1] + 1].first)
    return min(starts, default=None)


class _Layout(Markup):
    def __init__(self, text: bytes) -> None:
        super().__init__(text)
        self.blocks: list[Block] = []
        self._page, self._baseline = 1, 0.0
        self._waiting: list[str] = []
        self._walk(self.root)
        self._end_paragraph()

    def _paragraph(self, text: str) -> None:
        if text.strip():
            self._baseline += 10 * _HEIGHT
            words = tuple(_caption_words(text, self._baseline))
            self.blocks.append(Block([Row(words, self._page, self._baseline, is_prose=True)]))

    def _end_paragraph(self) -> None:
        self._paragraph("".join(self._waiting))
        self._waiting = []

    def _cells(self, table: Any) -> Iterator[list[_Cell]]:
        spans = Spans()
        for row in filter(self.is_shown, table.iter("tr")):
            cells = []
            for element, first, wide, _ in spans.of(row):
                shown = "".join(
                    text for text, font in self.runs(element) if not (font.raised or font.struck)
                )
                text = " ".join(_SIGNS.sub(" ", shown).split())
                text = re.sub(r"^\( (?=\d)", "(", re.sub(r"(?<=\d) \)$", ")", text))
                if is_cell(bare := _FOOTNOTE.sub("", text)):
                    text = bare
                if text:
                    cells.append(_Cell(text, first, first + wide - 1))
            if cells:
                yield _joined(cells)

    def _table(self, element: Any) -> None:
        table = list(self._cells(element))
        if (start := _first_amount_column(table)) is None:
            # It only lays out text, such as a note's number beside its title.
            for cells in table:
                self._paragraph(" ".join(cell.text for cell in cells))
            return
        rows, may_run_on = [], False
        for cells in table:
            # A caption runs on to the next row only from one that has no amounts.
            self._baseline += _HEIGHT if may_run_on else 10 * _HEIGHT
            over = [cell for cell in cells if cell.first and cell.last >= start]
            caption = " ".join(cell.text for cell in cells if cell not in over)
            words = _caption_words(caption, self._baseline)
            for cell in over:
                left, right = (CAPTION + _COLUMN * column for column in (cell.first, cell.last + 1))
                is_amount = is_cell(cell.text) and not re.fullmatch(r"(19|20)\d\d", cell.text)
                centre = right - 2 if is_amount else (left + right) / 2
                words += _words(cell.text, centre - 1, centre + 1, self._baseline)
            rows.append(Row(tuple(words), self._page, self._baseline))
            may_run_on = not over
        self.blocks.append(Block(rows))

    def _walk(self, element: Any) -> None:
        css, is_block = self.css(element), self.is_block(element)
        if is_block:
            self._end_paragraph()
        self._page += bool(_BREAK_BEFORE.search(css))
        if element.tag == "table" and element.find(".//table") is None:
            self._table(element)
        elif not self.font(element).raised:
            self._waiting.append(element.text or "")
            for child in element:
                if self.is_shown(child):
                    self._walk(child)
                self._waiting.append(child.tail or "")
        if is_block:
            self._end_paragraph()
        self._page += bool(_BREAK_AFTER.search(css))


def blocks_of(text: bytes) -> list[Block]:
    # A whole submission is several web pages, one after another.
    return _Layout(re.sub(rb"(?i)</(html|body)>", b"", text)).blocks
