"""Work out steps for every combination of a grid's values, without repeating work.

A grid of 10 losses, 10 horizons and 10 limits has 1,000 variants, but only 10 gates for each
filer, and 100 realizable amounts. So the rows are multiplied by a dimension of the grid only
when a step first reads one of its columns.
"""

from collections.abc import Iterable, Sequence

import polars as pl

from transforms.arithmetic import Step

# Each dimension is a small table, with a row for each of its values.
Grid = Sequence[pl.DataFrame]


def _multiplied(rows: pl.LazyFrame, dimension: pl.DataFrame) -> pl.LazyFrame:
    if dimension.height == 1:
        return rows.with_columns(
            pl.lit(column.item(), column.dtype).alias(column.name) for column in dimension
        )
    return dimension.lazy().join(rows, how="cross", maintain_order="left_right")


def worked_out(rows: pl.LazyFrame, steps: Iterable[Step], grid: Grid = ()) -> pl.LazyFrame:
    """The rows with the steps' columns, once for each variant and in no set order."""
    waiting = list(grid)
    for step in steps:
        if waiting:
            read = {name for formula in step.values() for name in formula.meta.root_names()}
            for dimension in waiting:
                if not read.isdisjoint(dimension.columns):
                    rows = _multiplied(rows, dimension)
            waiting = [dimension for dimension in waiting if read.isdisjoint(dimension.columns)]
        rows = rows.with_columns(**step)
    for dimension in waiting:
        rows = _multiplied(rows, dimension)
    return rows
