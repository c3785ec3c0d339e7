"""Write a new warehouse file. Nothing here ever opens the published one."""

import os
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from string import Template
from typing import Any, Self

import duckdb
import polars as pl

from pipelines.query import literal
from pipelines.version import DATA
from transforms.columns import tables
from transforms.frames import Table, conform, empty

SQL_VIEWS = {path.stem: path for path in sorted((DATA / "sql" / "views").glob("*.sql"))}
_BATCH = 2 * 122_880  # Whole row groups of DuckDB.


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        path,
        config={
            "autoinstall_known_extensions": False,
            # A checkpoint would otherwise rewrite a large table to fill its row groups.
            "max_vacuum_tasks": 0,
            # Each thread holds a row group of the widest table, about 100 MB.
            "threads": min(os.cpu_count() or 1, 4),
            "memory_limit": "1GB",
        },
    )


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"{path} could not be written: {error}") from None


def _comment(connection: duckdb.DuckDBPyConnection, kind: str, name: str) -> None:
    table = tables()[name]
    statements = [f'COMMENT ON {kind} "{name}" IS {literal(table.meaning)}'] + [
        f'COMMENT ON COLUMN "{name}"."{column.name}" IS {literal(column.comment)}'
        for column in table.columns.values()
    ]
    connection.execute(";".join(statements))


def _arrow(name: str, frame: Table) -> Any:
    import pyarrow

    def converted(part: pl.DataFrame) -> Any:
        return conform(part, name).to_arrow(compat_level=pl.CompatLevel.newest())

    if isinstance(frame, pl.DataFrame):
        return converted(frame)
    rows = frame.select(pl.len()).collect().item()
    parts = (frame.slice(at, _BATCH).collect(engine="in-memory") for at in range(0, rows, _BATCH))
    batches = (batch for part in parts for batch in converted(part).to_batches())
    return pyarrow.RecordBatchReader.from_batches(converted(empty(name)).schema, batches)


class Writer:
    """Stores each table in the background, while the next ones are computed."""

    def __init__(self, path: Path) -> None:
        self._path, self._thread, self._jobs = path, ThreadPoolExecutor(1), list[Future[int]]()
        with _plain_errors(path):
            self._connection = _connect(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown(cancel_futures=True)
        self._connection.close()

    def _store(self, name: str, frame: Table) -> int:
        connection = self._connection
        connection.register("incoming", _arrow(name, frame))
        ((rows,),) = connection.execute(f'BEGIN; CREATE TABLE "{name}" AS FROM incoming').fetchall()
        connection.unregister("incoming")
        _comment(connection, "TABLE", name)
        connection.execute("COMMIT")
        return int(rows)

    def add(self, name: str, frame: Table) -> None:
        self._jobs.append(self._thread.submit(self._store, name, frame))

    def finish(self) -> list[int]:
        """Close the file, and give each table's number of rows."""
        with self, _plain_errors(self._path):
            counts = [job.result() for job in self._jobs]
            self._connection.execute("CHECKPOINT")
            return counts


def _column_lists() -> dict[str, str]:
    filings = tables()["filings"]
    types = {
        it: filings.columns[it].sql_type for it in filings.inputs if it not in ("cocode", "year")
    }
    return {
        "numbers": ", ".join(name for name, kind in types.items() if kind == "DOUBLE"),
        "texts": ", ".join(name for name, kind in types.items() if kind != "DOUBLE"),
        "flags_as_text": ", ".join(
            f"{name}::VARCHAR AS {name}" for name, kind in types.items() if kind == "BOOLEAN"
        ),
    }


def create_view(path: Path, name: str) -> int:
    """Add one of the views in sql/views, and count its rows."""
    query = Template(SQL_VIEWS[name].read_text("utf-8")).substitute(_column_lists())
    with _plain_errors(path), _connect(path) as connection:
        connection.execute(f'CREATE VIEW "{name}" AS\n{query}')
        _comment(connection, "VIEW", name)
        connection.execute("CHECKPOINT")
        return int(connection.execute(f'SELECT count(*) FROM "{name}"').fetchall()[0][0])
