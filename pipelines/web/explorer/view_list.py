"""The views that the SQL page lists, by layer, and the search among them."""

import re
from dataclasses import dataclass

import duckdb

from pipelines.present.query import contents, fetch, views
from transforms.columns import LAYERS

_COLUMNS = """SELECT table_name, column_name, coalesce(comment, '') FROM duckdb_columns()
    WHERE NOT internal AND database_name = current_database() ORDER BY column_index"""


@dataclass(frozen=True)
class ListedView:
    """`columns` has each one's meaning, and `found` names those that a search found."""

    name: str
    meaning: str
    columns: dict[str, str]
    found: list[str]


def _has_all(words: list[str], *texts: str) -> bool:
    """Each must start a word: ratio finds rbc_ratio and ratios, and not operational."""
    text = " ".join(texts).casefold()
    return all(re.search(f"(?<![a-z]){re.escape(word)}", text) for word in words)


def views_by_layer(
    connection: duckdb.DuckDBPyConnection, search: str
) -> dict[str, list[ListedView]]:
    """By each layer's heading. A view is found if it, or it with one of its columns, has every word."""
    published: dict[str, dict[str, str]] = {}
    for view, column, meaning in fetch(connection, _COLUMNS).rows:
        published.setdefault(view, {})[column] = meaning
    words = search.casefold().split()
    layers: dict[str, list[ListedView]] = {}
    for table in contents(connection):
        # Release 0.2.0 did not publish the ready-made queries.
        declared = {name: column.comment for name, column in table.columns.items()}
        columns = published.get(table.name, declared)
        found = [name for name in columns if words and _has_all(words, name, columns[name])]
        if not found and not _has_all(words, table.name, table.meaning):
            found = [name for name in columns if _has_all(words, table.name, name, columns[name])]
            if not found:
                continue
        listed = ListedView(table.name, table.meaning, columns, found)
        layers.setdefault(LAYERS[table.layer], []).append(listed)
    return layers


def suggestion(
    connection: duckdb.DuckDBPyConnection, year: int, condition: str | None
) -> dict[str, str]:
    """A view to start with, and a query on it for the visitor's year and companies."""
    # Release 0.2.0 did not publish company_years.
    view = "company_years" if "company_years" in views(connection) else "filings"
    where = f"year = {year}" + (f" AND {condition}" if condition else "")
    columns = "cocode, company, sector, state, surplus, dta_admitted"
    query = f"SELECT {columns}\nFROM {view}\nWHERE {where}\nORDER BY surplus DESC"
    return {"view": view, "query": query}
