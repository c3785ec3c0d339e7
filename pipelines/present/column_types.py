"""Cast a query's columns to types that other tools read, at any depth of a list, a struct or a map."""

from collections.abc import Callable
from typing import Any

import duckdb
from duckdb.sqltypes import INTEGER, VARCHAR, DuckDBPyType

_SIGNED = ("tinyint", "smallint", "integer", "bigint")
INTEGERS = (*_SIGNED, *(f"u{name}" for name in _SIGNED))
TIMESTAMPS = ("timestamp", *(f"timestamp{end}" for end in ("_s", "_ms", "_ns", " with time zone")))
_NUMBERS = (*INTEGERS, "float", "double", "decimal")
_PORTABLE = {*_NUMBERS, *TIMESTAMPS, "boolean", "varchar", "blob", "date", "time", "interval"}
_NESTED = ("list", "array", "map", "struct", "tuple")

Choice = Callable[[DuckDBPyType], DuckDBPyType]


def portable(kind: DuckDBPyType) -> DuckDBPyType:
    """A type that Arrow carries whole and DuckDB 1.0 opens. For one that we do not know, that is text."""
    if kind.id in ("hugeint", "uhugeint"):
        return duckdb.decimal_type(38, 0)
    if kind.id == "null":
        return INTEGER
    return kind if kind.id in _PORTABLE else VARCHAR


def interval_as_text(kind: DuckDBPyType) -> DuckDBPyType:
    """For where there is no type for months: Python would make 360 days of a year."""
    return VARCHAR if kind.id == "interval" else kind


def throughout(kind: DuckDBPyType, choose: Choice) -> DuckDBPyType:
    """With `interval_as_text`, INTERVAL[] gives VARCHAR[]."""
    children: list[tuple[str, Any]] = list(kind.children) if kind.id in _NESTED else []
    if not children:
        return choose(kind)
    given = [child for _, child in children if isinstance(child, DuckDBPyType)]
    if (inner := [throughout(child, choose) for child in given]) == given:
        return kind
    if kind.id == "list":
        return duckdb.list_type(inner[0])
    if kind.id == "array":
        return duckdb.array_type(inner[0], children[1][1])
    if kind.id == "map":
        return duckdb.map_type(*inner)
    names = (name or f"element{number}" for number, (name, _) in enumerate(children, 1))
    return duckdb.struct_type(dict(zip(names, inner, strict=True)))


def recast(rows: duckdb.DuckDBPyRelation, choose: Choice) -> duckdb.DuckDBPyRelation:
    # By position, since two columns may have one name.
    columns = (
        duckdb.SQLExpression(f"#{number}").cast(throughout(kind, choose)).alias(name)
        for number, (name, kind) in enumerate(zip(rows.columns, rows.types, strict=True), 1)
    )
    return rows.select(*columns)
