"""A sheet of cells, all as text, whatever format it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from pipelines.ingest.limits import within_table_limits

# Stands before the reason why a cell has no usable value, such as an Excel error.
BAD_CELL = "\ue000"


def cell_name(index: int) -> str:
    return f"c{index}"


class Merge(NamedTuple):
    """Merged cells: rows count from 1 and columns from 0, both ends included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """`cells` has `row` (as the user counts), `fields` (cells present) and c0, c1, ...

    Only a `delimited` file can have short rows or decimal commas. `usual_decimal` is the mark to
    take where the numbers leave it open. `scaled` names the columns that a number format divides.
    """

    cells: pl.DataFrame
    sheet: str = ""
    usual_decimal: str | None = "point"
    delimited: bool = False
    merges: Sequence[Merge] = ()
    scaled: frozenset[str] = frozenset()
    hidden: bool = False

    @property
    def names(self) -> list[str]:
        return [name for name in self.cells.columns if name not in ("row", "fields")]

    @property
    def prefix(self) -> str:
        return f'sheet "{self.sheet}", ' if self.sheet else ""

    def place(self, row: int) -> str:
        return f"{self.prefix}row {row}"


def grid_of_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    width = max(1, *map(len, rows), 1)
    within_table_limits(len(rows), width)
    padded = [[*row, *[None] * (width - len(row))] for row in rows]
    cells = pl.DataFrame(padded, {cell_name(it): pl.String for it in range(width)}, orient="row")
    fields = pl.Series([len(row) for row in rows], dtype=pl.UInt32)
    return cells.with_columns(fields=fields).with_row_index("row", 1)


def grid_of_frame(frame: pl.DataFrame) -> Grid:
    """The header is row 0, so that the frame's rows count from 1. NaN is pandas' word for blank."""
    names = [cell_name(index) for index in range(frame.width)]
    body = pl.DataFrame(
        pl.Series(name, ["(not plain text)"] * frame.height, pl.String)
        if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object, pl.Duration)
        else (column.fill_nan(None) if column.dtype.is_float() else column)
        .cast(pl.String)
        .alias(name)
        for name, column in zip(names, frame.get_columns(), strict=True)
    )
    cells = pl.concat([pl.DataFrame([frame.columns], body.schema, orient="row"), body])
    return Grid(cells.with_columns(fields=frame.width).with_row_index("row"))
