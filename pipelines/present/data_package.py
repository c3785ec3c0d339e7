"""Every view as a Parquet file, described by a Frictionless data package."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
import pyarrow.parquet
from duckdb.sqltypes import DuckDBPyType

from pipelines.home.files import file_digest, write_whole
from pipelines.present.column_types import INTEGERS, TIMESTAMPS, portable, throughout
from pipelines.present.export import for_parquet
from pipelines.present.query import contents, fetch, literal, views

_TYPES = {
    **dict.fromkeys(INTEGERS, "integer"),
    **dict.fromkeys(("float", "double", "decimal"), "number"),
    **dict.fromkeys(TIMESTAMPS, "datetime"),
    **dict.fromkeys(("list", "array"), "array"),
    **dict.fromkeys(("struct", "map"), "object"),
    "boolean": "boolean",
    "date": "date",
    "time": "time",
    "interval": "duration",
}


def _field_type(stored: DuckDBPyType) -> dict[str, str]:
    kind = throughout(stored, portable)
    # A sum of integers is a decimal with no places.
    if kind.id == "decimal" and dict(kind.children)["scale"] == 0:
        return {"type": "integer"}
    if kind.id == "blob":
        return {"type": "string", "format": "binary"}
    return {"type": _TYPES.get(kind.id, "string")}


def _resource(
    connection: duckdb.DuckDBPyConnection, name: str, meaning: str, key: Sequence[str], path: Path
) -> dict[str, Any]:
    query = (
        "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = "
        f"{literal(name)} AND NOT internal ORDER BY column_index"
    )
    types = connection.sql(f'FROM "{name}"').types
    fields = [
        {"name": column, **_field_type(kind), "description": comment or ""}
        for (column, comment), kind in zip(fetch(connection, query).rows, types, strict=True)
    ]
    return {
        "name": name,
        "path": path.name,
        "format": "parquet",
        "mediatype": "application/vnd.apache.parquet",
        "description": meaning,
        "bytes": path.stat().st_size,
        "hash": f"sha256:{file_digest(path)}",
        "schema": {"fields": fields} | ({"primaryKey": list(key)} if key else {}),
    }


def export_views(connection: duckdb.DuckDBPyConnection, folder: Path) -> int:
    """Returns the number of views. The description is written last, so a folder without it is not whole."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "datapackage.json").unlink(missing_ok=True)
    resources, keys = [], {table.name: table.key for table in contents(connection)}
    for name, meaning in views(connection).items():
        path = folder / f"{name}.parquet"
        batches = for_parquet(connection.sql(f'FROM "{name}"')).to_arrow_reader(100_000)
        with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, batches.schema) as writer:
            for batch in batches:
                writer.write_batch(batch)
        resources.append(_resource(connection, name, meaning, keys[name], path))
    (made,) = fetch(connection, "FROM publication").dicts()
    synthetic = fetch(connection, "FROM filings WHERE synthetic LIMIT 1").rows
    package = {
        "name": "dtabridge",
        "title": f"Deferred tax assets and risk-based capital, publication {made['publication_id']}"
        + " (SYNTHETIC DATA)" * bool(synthetic),
        "created": f"{made['published_at']:%Y-%m-%dT%H:%M:%S}Z",
        "version": made["version"],
        "resources": resources,
    }
    write_whole(
        folder / "datapackage.json", json.dumps(package, indent=1, ensure_ascii=False).encode()
    )
    return len(resources)
