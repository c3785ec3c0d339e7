"""Query a publication, and nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import duckdb

from pipelines.home.folder import Home
from pipelines.home.publications import opened
from pipelines.present.column_types import interval_as_text, recast, throughout
from pipelines.version import DATA
from transforms.columns import Table, by_layer, own_table, tables
from transforms.errors import Refusal


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def ready_made() -> dict[str, str]:
    """The queries in sql/queries by name. Each is a view too, but not in a publication of 0.2.0 or before."""
    paths = sorted((DATA / "sql" / "queries").glob("*.sql"))
    return {path.stem: path.read_text("utf-8") for path in paths}


@contextmanager
def reading(home: Home, publication: int | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    with opened(home, publication) as connection:
        try:
            yield connection
        except duckdb.Error as error:
            if "read-only" in str(error) or isinstance(error, duckdb.PermissionException):
                hint = "A query may only read the warehouse. To save a result, pass --output."
            else:
                hint = "dtabridge sql, with no query, lists the views."
            raise Refusal(f"The query failed. {error}\n{hint}") from None


def fetch(connection: duckdb.DuckDBPyConnection, query: str) -> Result:
    cursor = connection.execute(query)
    if cursor is None or cursor.description is None:
        raise Refusal("The query is empty. dtabridge sql, with no query, lists the views.")
    return Result([column[0] for column in cursor.description], cursor.fetchall())


def views(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """What each view gives, by its name."""
    listing = """SELECT table_name, comment FROM duckdb_tables() WHERE NOT temporary
        UNION ALL SELECT view_name, comment FROM duckdb_views() WHERE NOT internal AND NOT temporary ORDER BY 1"""
    return {name: comment or "" for name, comment in fetch(connection, listing).rows}


def _displaced(connection: duckdb.DuckDBPyConnection) -> set[str]:
    """The ready-made queries whose names the user's own views have. Only theirs are stored as tables."""
    stored = fetch(connection, "SELECT table_name FROM duckdb_tables() WHERE NOT temporary").rows
    return ready_made().keys() & {name for (name,) in stored}


def contents(connection: duckdb.DuckDBPyConnection) -> list[Table]:
    """The views and ready-made queries, as the view `contents` lists them. Earlier releases published none."""
    found, ours = views(connection), tables().keys() - _displaced(connection)
    names = found.keys() | ready_made().keys()
    return by_layer(
        tables()[name] if name in ours else own_table(name, found[name]) for name in names
    )


def relation(connection: duckdb.DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    if (found := connection.sql(query)) is None:
        raise Refusal("The query gives no rows. dtabridge sql, with no query, lists the views.")
    return found


def as_shown(connection: duckdb.DuckDBPyConnection, query: str, most: int | None = None) -> Result:
    """The rows of a user's query, for a terminal, a page or a sheet. An interval is given in words."""
    rows = relation(connection, query)
    has_interval = any(throughout(kind, interval_as_text) != kind for kind in rows.types)
    shown = recast(rows, interval_as_text) if has_interval else rows
    return Result(rows.columns, (shown.limit(most) if most else shown).fetchall())


def spelled_out(connection: duckdb.DuckDBPyConnection, query: str) -> str:
    """A bare name stands for a ready-made query, or for a whole view."""
    if query in ready_made() and query not in _displaced(connection):
        return ready_made()[query]
    return f'FROM "{query}"' if query.isidentifier() else query


def literal(text: str) -> str:
    """Binding a parameter makes DuckDB import pandas, which takes longer than most queries."""
    return "'" + text.replace("'", "''") + "'"
