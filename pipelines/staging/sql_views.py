"""Views that are written in SQL: ours in sql/views, and the user's own in a home's sql folder."""

import json
import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import PurePosixPath
from string import Template

import duckdb

from pipelines.present.query import literal, ready_made
from pipelines.staging.view_process import sandbox
from pipelines.version import DATA
from transforms.columns import tables
from transforms.core.keys import FILING
from transforms.errors import Refusal
from transforms.rules.parsing import toml_text


def _column_lists() -> dict[str, str]:
    filings = tables()["filings"]
    types = {name: filings.columns[name].sql_type for name in filings.inputs if name not in FILING}
    return {
        "numbers": ", ".join(name for name, kind in types.items() if kind == "DOUBLE"),
        "texts": ", ".join(name for name, kind in types.items() if kind != "DOUBLE"),
        "flags_as_text": ", ".join(
            f"{name}::VARCHAR AS {name}" for name, kind in types.items() if kind == "BOOLEAN"
        ),
    }


class SqlView(str):
    """A query that stays a view in the warehouse. A user's own is stored as a table, so that it never changes."""


OUR_VIEWS = {
    path.stem: Template(path.read_text("utf-8")).substitute(_column_lists())
    for path in sorted((DATA / "sql" / "views").glob("*.sql"))
} | ready_made()


# Opening a database takes far longer than parsing a query.
_parser = cache(sandbox)


def _table_names(node: object) -> Iterator[str]:
    if isinstance(node, dict) and node.get("type") == "BASE_TABLE":
        yield node["table_name"].lower()
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _table_names(child)


def views_read(query: str, known: Collection[str]) -> list[str]:
    """Those of the known views that a query reads."""
    with _parser().cursor() as connection:
        (parsed,) = connection.execute(f"SELECT json_serialize_sql({literal(query)})").fetchall()[0]
    tree = json.loads(parsed)
    # DuckDB gives no tree of a PIVOT. Any word in one may then be a view.
    named = set(re.findall(r"\w+", query.lower()) if tree["error"] else _table_names(tree))
    return sorted(named.intersection(known))


def view_name(file: str) -> str:
    name = PurePosixPath(file).stem.lower()
    if not re.fullmatch(r"[a-z_][a-z0-9_]*", name):
        raise Refusal(
            f"{file}: a view's name has only letters, digits and _, and starts with no digit. Rename the file."
        )
    return name


def own_query(file: str, content: bytes) -> str:
    """The text of a user's view, once it is known to be one SELECT."""
    text = toml_text(file, content)
    try:
        with _parser().cursor() as connection:
            statements = connection.extract_statements(text)
    except duckdb.Error as error:
        raise Refusal(f"{file}: {error}\nCorrect the query.") from None
    # DuckDB makes several statements of one PIVOT. The sandbox keeps any such from doing more.
    if [one.type.name for one in statements] not in (["SELECT"], ["MULTI"]):
        raise Refusal(f"{file}: a view is one SELECT, and nothing else. Correct the query.")
    return text
