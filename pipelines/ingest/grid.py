"""A sheet of cells, all as text, whatever format it came from."""

from dataclasses import dataclass

import polars as pl

# Stands before the text of a cell that has no usable value, such as an Excel error.
BAD_CELL = "\ue000"


def cell_name(index: int) -> str:
    return f"c{index}"


@dataclass(frozen=True)
class Grid:
    """`cells` has `row` (as the user counts), `fields` (cells present) and c0, c1, ...

    `decimal` is the mark that the format itself implies, if it does.
    """

    cells: pl.DataFrame
    sheet: str = ""
    decimal: str | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in self.cells.columns if name not in ("row", "fields")]

    @property
    def prefix(self) -> str:
        return f'sheet "{self.sheet}", ' if self.sheet else ""

    def place(self, row: int) -> str:
        return f"{self.prefix}row {row}"


def grid_of_frame(frame: pl.DataFrame) -> Grid:
    """The header is row 0, so that the frame's rows count from 1. NaN is pandas' word for blank."""
    names = [cell_name(index) for index in range(frame.width)]
    flat = frame.fill_nan(None).with_columns(
        pl.lit("(not plain text)").alias(name)
        for name, kind in frame.schema.items()
        if kind.is_nested() or kind in (pl.Binary, pl.Object, pl.Duration)
    )
    body = flat.cast(pl.String).rename(dict(zip(frame.columns, names, strict=True)))
    cells = pl.concat([pl.DataFrame([frame.columns], body.schema, orient="row"), body])
    return Grid(cells.with_columns(fields=frame.width).with_row_index("row"), decimal="point")
