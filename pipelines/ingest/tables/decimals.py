"""Whether a text file's numbers have a decimal point or a decimal comma. It is never guessed."""

from collections.abc import Sequence

import polars as pl

from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.amounts import fits, split_own_units
from pipelines.ingest.tables.grid import RAISED, Grid
from pipelines.ingest.tables.layout import Field


def decimal_mark(
    grid: Grid, body: pl.DataFrame, fields: Sequence[Field], stated: str | None
) -> str:
    if not grid.written or stated:
        return stated if grid.written and stated else "point"
    numeric = {field.cell: field for field in fields if field.column.sql_type == "DOUBLE"}.values()
    marks = "," if grid.usual_decimal else "[.,]"
    if not numeric or not any(
        body.select(pl.col(field.cell).str.contains(marks).any() for field in numeric).row(0)
    ):
        return "point"
    cells = pl.concat(
        body.select("row", text=field.cell, header=pl.lit(field.header)).filter(
            pl.col("text").str.contains("[.,]")
        )
        for field in numeric
    )
    text = split_own_units(cells["text"].str.replace_all(RAISED, ""))[0]
    point, comma = fits(text, "point"), fits(text, "comma")
    for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if grid.usual_decimal:
        # Where commas separate the cells, "12,34" alone is more likely a slip than a decimal.
        grouped = (comma & ~point & text.str.contains(".", literal=True)).any()
        return "comma" if grouped and for_comma > for_point else "point"
    if for_point or for_comma:
        return "comma" if for_comma > for_point else "point"
    if (open_cells := cells.filter(point & comma & ~text.str.contains(r"\$.*,"))).height:
        row, value, header = open_cells.row(0)
        raise Unreadable(
            f'"{header}": "{value}" may have a decimal mark or a thousands mark, and no other number '
            "in the file tells. Pass --decimal point or --decimal comma.",
            grid.place(row),
        )
    return "point"
