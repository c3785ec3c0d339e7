"""Every view as a Parquet file, described by a Frictionless data package."""

import json
from pathlib import Path
from typing import Any

import duckdb
import pyarrow.parquet

from pipelines.home.files import file_digest, write_whole
from pipelines.present.query import fetch, literal, views
from transforms.columns import tables

_TYPES = {
    "VARCHAR": "string",
    "DOUBLE": "number",
    "BOOLEAN": "boolean",
    "TIMESTAMP": "datetime",
    "DATE": "date",
}


def _resource(
    connection: duckdb.DuckDBPyConnection, name: str, meaning: str, path: Path
) -> dict[str, Any]:
    query = (
        "SELECT column_name, data_type, comment FROM duckdb_columns() WHERE table_name = "
        f"{literal(name)} AND NOT internal ORDER BY column_index"
    )
    fields = [
        {
            "name": column,
            "type": "integer" if "INT" in kind and "[" not in kind else _TYPES.get(kind, "any"),
            "description": comment or "",
        }
        for column, kind, comment in fetch(connection, query).rows
    ]
    key = tables()[name].key if name in tables() else ()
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
    resources = []
    for name, meaning in views(connection).items():
        path = folder / f"{name}.parquet"
        batches = connection.sql(f'FROM "{name}"').to_arrow_reader(100_000)
        with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, batches.schema) as writer:
            for batch in batches:
                writer.write_batch(batch)
        resources.append(_resource(connection, name, meaning, path))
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
