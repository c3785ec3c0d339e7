"""Give a frame the columns and types that the registry declares for its table."""

from collections.abc import Iterable, Iterator
from functools import cache

import polars as pl

from transforms.columns import Column, tables

_TYPES: dict[str, pl.DataType] = {
    "DOUBLE": pl.Float64(),
    "BIGINT": pl.Int64(),
    "INTEGER": pl.Int32(),
    "BOOLEAN": pl.Boolean(),
    "VARCHAR": pl.String(),
    "TIMESTAMP": pl.Datetime("us"),
}


# The largest tables may be given lazily, from disk.
Table = pl.DataFrame | pl.LazyFrame
MOST_ROWS_AT_ONCE = 600_000


def dtype(column: Column) -> pl.DataType:
    return _TYPES[column.sql_type]


def schema(table: str) -> dict[str, pl.DataType]:
    return {name: dtype(column) for name, column in tables()[table].columns.items()}


@cache
def _no_rows(table: str) -> pl.DataFrame:
    return pl.DataFrame(schema=schema(table))


def empty(table: str) -> pl.DataFrame:
    return _no_rows(table).clone()


def conform(frame: pl.DataFrame, table: str) -> pl.DataFrame:
    """The table's columns in order. A column that the frame lacks is an error."""
    if frame.schema == _no_rows(table).schema:
        return frame
    return frame.select(pl.col(name).cast(kind) for name, kind in schema(table).items())


def complete(frame: pl.DataFrame, table: str) -> pl.DataFrame:
    """The table's columns in order. A column that the frame lacks is unknown."""
    if not frame.height:
        return empty(table)
    has = set(frame.columns)
    lacking = [pl.lit(None).alias(name) for name in schema(table) if name not in has]
    return conform(frame.with_columns(lacking) if lacking else frame, table)


def stack(frames: Iterable[pl.DataFrame], table: str) -> pl.DataFrame:
    """The frames one under another, each completed to the table's columns."""
    return pl.concat([empty(table), *(complete(frame, table) for frame in frames)])


def portions(rows: pl.LazyFrame, by: str) -> Iterator[pl.LazyFrame]:
    """All the rows at once, or where that takes much memory, those of a few values of `by`."""
    if (height := rows.select(pl.len()).collect().item()) <= MOST_ROWS_AT_ONCE:
        yield rows
        return
    values = rows.select(pl.col(by).unique().sort()).collect().to_series().to_list()
    step = max(len(values) * MOST_ROWS_AT_ONCE // height, 1)
    for some in (values[at : at + step] for at in range(0, len(values), step)):
        yield rows.filter(
            pl.any_horizontal(
                pl.col(by).is_null() if value is None else pl.col(by) == value for value in some
            )
        )
