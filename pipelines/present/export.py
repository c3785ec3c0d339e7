"""Save a query's result as a file that Excel or another tool opens."""

import csv
import io
import math
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TextIO

import duckdb

from pipelines.home.files import write_whole
from pipelines.present.column_types import interval_as_text, portable, recast
from pipelines.present.plain_workbook import xlsx_bytes
from pipelines.present.query import Result, as_shown, relation

SUFFIXES = (".csv", ".xlsx", ".parquet")


def exact(value: Any) -> Any:
    """A whole amount without its .0, and no number that JSON lacks."""
    if isinstance(value, Decimal):
        value = float(value)
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value


def write_csv(result: Result, file: TextIO) -> None:
    # Python 3.11 quotes a carriage return only where lines end in one. Ours end without it.
    writer = csv.writer(SimpleNamespace(write=lambda line: file.write(line[:-2] + "\n")))
    writer.writerow(result.columns)
    writer.writerows(
        [str(value).lower() if isinstance(value, bool) else exact(value) for value in row]
        for row in result.rows
    )


def distinct_names(names: Sequence[str]) -> list[str]:
    """A join may repeat a name, which would lose a column wherever names are keys."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct


def _defused(value: Any) -> Any:
    """Excel runs a CSV cell that starts like a formula, unless an apostrophe stands before it."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def csv_bytes(result: Result) -> bytes:
    text = io.StringIO()
    rows = [tuple(map(_defused, row)) for row in result.rows]
    write_csv(Result(list(map(_defused, result.columns)), rows), text)
    # Without the byte-order mark, Excel reads the file in the local code page.
    return text.getvalue().encode("utf-8-sig")


def _duration(column: str) -> str:
    """SQL for an interval in ISO 8601, such as P1Y2M3DT4H5M6.5S. Each part has its own sign."""
    year, month, day, hour, minute, microsecond = (
        f"date_part('{part}', {column})"
        for part in ("year", "month", "day", "hour", "minute", "microsecond")
    )
    second = f"rtrim(rtrim(({microsecond} * 0.000001)::VARCHAR, '0'), '.')"
    return f"format('P{{}}Y{{}}M{{}}DT{{}}H{{}}M{{}}S', {year}, {month}, {day}, {hour}, {minute}, {second})"


def for_parquet(rows: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """Parquet's own interval has no sign, and few tools read it, so an interval becomes text."""
    values = (
        _duration(f"#{number}") if kind.id == "interval" else f"#{number}"
        for number, kind in enumerate(rows.types, 1)
    )
    named = zip(values, distinct_names(rows.columns), strict=True)
    rows = rows.select(*(duckdb.SQLExpression(value).alias(name) for value, name in named))
    return recast(rows, lambda kind: interval_as_text(portable(kind)))


def export(connection: duckdb.DuckDBPyConnection, query: str, path: Path) -> int:
    """Returns the number of rows."""
    if (suffix := path.suffix.lower()) != ".parquet":
        result = as_shown(connection, query)
        write_whole(path, csv_bytes(result) if suffix == ".csv" else xlsx_bytes({"result": result}))
        return len(result.rows)
    import pyarrow.parquet

    rows = relation(connection, query)
    table, data = for_parquet(rows).to_arrow_table(), io.BytesIO()
    pyarrow.parquet.write_table(table.rename_columns(distinct_names(rows.columns)), data)
    write_whole(path, data.getvalue())
    return int(table.num_rows)
