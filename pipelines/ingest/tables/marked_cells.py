"""Rows and cells that are struck through, hidden or merged."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl
from polars import col

from pipelines.ingest.reading import Reading
from pipelines.ingest.tables.grid import BAD_CELL, STRUCK, Grid, cell_name
from pipelines.ingest.tables.layout import Layout

_PART_STRUCK = f"{BAD_CELL}the cell is struck through, and the rest of its row is not. Clear it, or restore it."
_MERGED_AMOUNT = (
    f"{BAD_CELL}the amount is merged with other cells, so whose it is would be a guess. Unmerge it."
)


def _rows(grid: Grid, numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:10])) + (
        f" and {len(numbers) - 10:,} more" if numbers[10:] else ""
    )
    return f"{grid.prefix}{'rows' if numbers[1:] else 'row'} {listed}"


def without_struck_rows(grid: Grid, reading: Reading) -> Grid:
    if not grid.has_struck_cells:
        return grid
    struck = pl.all_horizontal(col(grid.names).str.starts_with(STRUCK).fill_null(True))
    if rows := grid.cells.filter(struck)["row"].to_list():
        reading.remark("struck_out", f"{_rows(grid, rows)}: struck through, and not loaded.")
        reading.count(read=len(rows))
    return replace(grid, cells=grid.cells.filter(~struck))


def note_hidden(grid: Grid, layout: Layout, reading: Reading) -> None:
    if rows := layout.body.filter(col("row").is_in(list(grid.hidden_rows)))["row"].to_list():
        places = ", ".join(map(grid.place, rows[:10])) if grid.turned else _rows(grid, rows)
        reading.remark("hidden_cells", f"{places}: hidden, and loaded all the same.")
    for field in layout.fields:
        if field.cell in grid.hidden_columns:
            message = f'{layout.place}: "{field.header}" is hidden, and was loaded all the same.'
            reading.remark("hidden_cells", message)


def with_struck_cells_refused(grid: Grid, body: pl.DataFrame) -> pl.DataFrame:
    if not grid.has_struck_cells:
        return body
    return body.with_columns(
        pl.when(col(name).str.starts_with(STRUCK))
        .then(pl.lit(_PART_STRUCK))
        .otherwise(name)
        .alias(name)
        for name in grid.names
    )


def with_merges_filled(grid: Grid, layout: Layout) -> pl.DataFrame:
    """A name, a code or a year that is merged downwards holds for each of its rows. An amount cannot."""
    body, rows = layout.body, layout.body["row"]
    amounts = {one.cell for one in layout.fields if one.column.sql_type == "DOUBLE"}
    spans: dict[str, tuple[list[int], list[str | None]]] = {}
    for merge in grid.merges:
        cell, first = cell_name(merge.left), rows.search_sorted(merge.top)
        if (
            cell not in body
            or first == len(rows)
            or rows[first] != merge.top
            or body[cell][first] is None
        ):
            continue
        covered = range(first, rows.search_sorted(merge.bottom, "right"))
        is_shared = len(covered) > 1 or any(
            cell_name(at) in amounts for at in range(merge.left + 1, merge.right + 1)
        )
        if is_shared and (cell in amounts or len(covered) > 1):
            at, texts = spans.setdefault(cell, ([], []))
            at += covered
            texts += [_MERGED_AMOUNT if cell in amounts else body[cell][first]] * len(covered)
    return body.with_columns(
        body[cell].clone().scatter(at, texts) for cell, (at, texts) in spans.items()
    )
