"""A sheet of cells, all as text, whatever format it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from pipelines.ingest.files.limits import within_limit, within_table_limits

# Stands before the reason why a cell has no usable value, such as an Excel error.
BAD_CELL = "\ue000"
# Stands before the text of a cell that is struck through.
STRUCK = "\ue001"
# Superscript digits, or other raised text between raised brackets.
RAISED = "⁽[^⁾]*⁾|[⁰¹²³⁴⁵⁶⁷⁸⁹]+"


def cell_name(index: int) -> str:
    return f"c{index}"


def column_letters(index: int) -> str:
    """As a spreadsheet heads its columns: 0 is A, and 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


class Merge(NamedTuple):
    """Merged cells: rows count from 1 and columns from 0, both ends included."""

    top: int
    bottom: int
    left: int
    right: int


class Note(NamedTuple):
    """Text outside the table, and where it stands."""

    place: str
    text: str


@dataclass(frozen=True)
class Grid:
    """`cells` has `row` (as the user counts), `fields` (cells present) and c0, c1, ...

    Only a `delimited` file can have short rows. Numbers that are `written` as text may have decimal
    commas, and `usual_decimal` is the mark to take where they leave it open. `scaled` names the
    columns that a number format divides. `asides` are comments, text boxes and struck-out words.
    A grid that was `turned` has a row for each column of the file, and its titles and footnotes apart.
    """

    cells: pl.DataFrame
    sheet: str = ""
    usual_decimal: str | None = "point"
    delimited: bool = False
    written: bool = False
    merges: Sequence[Merge] = ()
    scaled: frozenset[str] = frozenset()
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    hidden_columns: frozenset[str] = frozenset()
    has_struck_cells: bool = False
    asides: Sequence[Note] = ()
    turned: bool = False
    titles: Sequence[Note] = ()
    footnotes: Sequence[Note] = ()
    # The labels of Stata's and SAS's variables, by cell name.
    labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [name for name in self.cells.columns if name not in ("row", "fields")]

    @property
    def prefix(self) -> str:
        return f'sheet "{self.sheet}", ' if self.sheet else ""

    def rows(self, count: int | None = None) -> list[list[str | None]]:
        """The texts of the first rows, or of all."""
        return [list(row) for row in self.cells.slice(0, count).select(self.names).rows()]

    def place(self, row: int) -> str:
        return self.prefix + (f"column {column_letters(row - 1)}" if self.turned else f"row {row}")

    def places(self) -> pl.Expr:
        if self.turned:
            rows = self.cells["row"]
            return pl.col("row").replace_strict(rows, [self.place(row) for row in rows])
        return pl.lit(f"{self.prefix}row ") + pl.col("row").cast(pl.String)


def without_blanks(grid: Grid) -> Grid:
    """Cells without outer spaces and invisible marks, and empty rows gone."""
    outer = " \t\r\n\u00a0\u202f\u2007\u2009\u3000\u200b\u200e\u200f\ufeff"
    trimmed = (pl.col(name).str.strip_chars(outer) for name in grid.names)
    cells = grid.cells.with_columns(pl.when(text != "").then(text) for text in trimmed)
    if all(cells[name].has_nulls() for name in grid.names):
        cells = cells.filter(pl.any_horizontal(pl.col(grid.names).is_not_null()))
    return replace(grid, cells=cells)


def grid_of_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    width = max([1, *map(len, rows)])
    within_table_limits(len(rows), width)
    padded = [[*row, *[None] * (width - len(row))] for row in rows]
    cells = pl.DataFrame(
        padded, {cell_name(index): pl.String for index in range(width)}, orient="row"
    )
    fields = pl.Series([len(row) for row in rows], dtype=pl.UInt32)
    return cells.with_columns(fields=fields).with_row_index("row", 1)


def grid_of_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """From a list of `row`, `column` and `text`. Only the rows that have a cell are made."""
    import numpy as np

    cells = cells.drop_nulls("text")
    rows, places = np.unique(cells["row"].to_numpy(), return_inverse=True)
    columns = cells["column"].to_numpy()
    width = int(columns.max(initial=0)) + 1
    within_table_limits(len(rows), width)
    within_limit("text", int(cells["text"].str.len_bytes().cast(pl.Int64).sum()))
    # Where there is no cell, the index points to a null that is put at the end.
    index = np.full((width, len(rows)), cells.height, np.uint32)
    index[columns, places] = np.arange(cells.height)
    texts = pl.concat([cells["text"], pl.Series([None], dtype=pl.String)], rechunk=True)
    made = {cell_name(column): texts.gather(index[column]) for column in range(width)}
    return pl.DataFrame({"row": pl.Series(rows, dtype=pl.UInt32), **made}).with_columns(
        fields=pl.lit(width, pl.UInt32)
    )
