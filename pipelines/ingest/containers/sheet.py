"""Build a grid from cells that have more than their text: fonts, formats and merges."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import polars as pl

from pipelines.ingest.containers.number_formats import look_of, number_text
from pipelines.ingest.files.limits import within_limit, within_table_limits
from pipelines.ingest.tables.grid import (
    BAD_CELL,
    STRUCK,
    Grid,
    Merge,
    Note,
    cell_name,
    grid_of_cells,
)

NO_VALUE = f"{BAD_CELL}the formula has no saved value. Open the workbook in Excel and save it."
CELLS = {"row": pl.UInt32(), "column": pl.Int32(), "text": pl.String()}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# Cells that are listed one by one take this many times the room of those in a frame.
_LISTED = 3


class Font(NamedTuple):
    struck: bool = False
    raised: bool = False


class Style(NamedTuple):
    font: Font = Font()
    number_format: str = ""


Run = tuple[str, Font]
# Text is in its cell's font, unless it comes as runs.
Value = float | bool | str | list[Run]


def error_text(code: object) -> str:
    return f"{BAD_CELL}the cell holds the Excel error {code}."


def live_text(runs: Iterable[Run]) -> tuple[str, str]:
    """A cell's text without what is struck out, with raised text marked; and what was struck out."""
    live = struck = ""
    for text, font in runs:
        if font.struck:
            struck += text
            # The digits on both sides of a deletion must not close up into one number.
            live += " ¦ " if live[-1:].isdigit() else ""
        elif font.raised and text.strip():
            mark = text.strip()
            live += mark.translate(_SUPERSCRIPTS) if mark.isdigit() else f"⁽{mark}⁾"
            live += " " if text[-1].isspace() else ""
        else:
            live += text
    live = live.strip().removesuffix(" ¦").replace(" ¦ ", " ¦" if struck else " ¦ ")
    head, cut, rest = live.partition(" ¦")
    if cut and not rest.lstrip()[:1].isdigit():
        live = head + rest
    if struck.strip() and not live.strip():
        return STRUCK + struck, ""
    return live, struck.strip()


@dataclass
class Sheet:
    name: str = ""
    hidden: bool = False
    from_1904: bool = False
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    scaled: set[int] = field(default_factory=set)
    # A row's number, or 0, and text that stands beside the cells.
    asides: list[tuple[int, str]] = field(default_factory=list)
    has_struck_cells: bool = False
    _cells: list[tuple[int, int, str]] = field(default_factory=list)

    def text_of(self, value: Value, style: Style, row: int) -> str:
        if isinstance(value, bool):
            value = str(value).upper()
        elif isinstance(value, int | float):
            value = number_text(value, style.number_format, self.from_1904)
        text, struck = live_text([(value, style.font)] if isinstance(value, str) else value)
        if struck:
            self.asides.append((row, STRUCK + struck))
        self.has_struck_cells |= text.startswith(STRUCK)
        return text

    def put(self, row: int, column: int, value: Value, style: Style) -> None:
        if isinstance(value, int | float) and look_of(style.number_format).divides:
            self.scaled.add(column)
        if text := self.text_of(value, style, row):
            self._cells.append((row, column, text))
            if len(self._cells) % 100_000 == 0 or column > 1000 or row > 1_000_000:
                within_limit("columns", column + 1)
                within_limit("rows", row)
                within_table_limits(len(self._cells) // 100, 100 * _LISTED)

    def merge(self, row: int, column: int, down: int, wide: int) -> None:
        self.merges.append(Merge(row, row + down - 1, column, column + wide - 1))

    def put_aside(self, row: int, elements: Iterable[Any]) -> None:
        """Keep the text of comments or boxes."""
        self.asides += [(row, " ".join(element.itertext()).strip()) for element in elements]

    def grid(self, cells: pl.DataFrame | None = None) -> Grid:
        """Of the cells that were put, or of these."""
        if cells is None:
            cells = grid_of_cells(pl.DataFrame(self._cells, CELLS, orient="row"))
        grid = Grid(
            cells,
            self.name,
            merges=self.merges,
            scaled=frozenset(map(cell_name, self.scaled)),
            hidden=self.hidden,
            hidden_rows=self.hidden_rows,
            hidden_columns=frozenset(map(cell_name, self.hidden_columns)),
            has_struck_cells=self.has_struck_cells,
        )
        beside = f"{grid.prefix}beside the cells"
        asides = [Note(grid.place(row) if row else beside, text) for row, text in self.asides]
        return replace(grid, asides=asides)
