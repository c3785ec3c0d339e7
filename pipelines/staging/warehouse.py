"""The staging DuckDB file. Tables are written on a thread of their own, while later assets are computed."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeAlias

import duckdb
import polars as pl
import pyarrow

from pipelines.home.files import remove_folder, rename
from pipelines.present.query import literal
from pipelines.staging.sql_views import SqlView
from transforms.columns import Table
from transforms.frames import conform

# A large table is a list of Arrow files. A user's view is an Arrow table, as Polars would change its types.
Rows: TypeAlias = pl.DataFrame | list[Path] | SqlView | pyarrow.Table
_THREADS = min(os.cpu_count() or 1, 4)
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    # So that the DuckDB 1.x clients in BI tools can open the file.
    "storage_compatibility_version": "v1.0.0",
    # A checkpoint would otherwise rewrite a large table to fill its row groups.
    "max_vacuum_tasks": 0,
    # Each thread holds a row group of the widest table, about 100 MB.
    "threads": _THREADS,
    "memory_limit": f"{250 * max(_THREADS, 2)}MB",
}


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException:
        raise MemoryError(f"while writing {path}") from None
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"{path} could not be written: {error}") from None


def _comments(kind: str, table: Table) -> str:
    about_columns = (
        f'COMMENT ON COLUMN "{table.name}"."{column.name}" IS {literal(column.comment)}'
        for column in table.columns.values()
    )
    return ";".join(
        [f'COMMENT ON {kind} "{table.name}" IS {literal(table.meaning)}', *about_columns]
    )


def _arrow(table: Table, rows: pl.DataFrame | list[Path] | pyarrow.Table) -> Any:
    if isinstance(rows, pl.DataFrame):
        return conform(rows, table.name).to_arrow(compat_level=pl.CompatLevel.newest())
    if not isinstance(rows, list):
        return rows

    def batches() -> Iterator[Any]:
        for path in rows:
            with pyarrow.OSFile(str(path)) as file:
                part = pyarrow.ipc.open_file(file)
                yield from map(part.get_batch, range(part.num_record_batches))

    with pyarrow.OSFile(str(rows[0])) as file:
        return pyarrow.RecordBatchReader.from_batches(pyarrow.ipc.open_file(file).schema, batches())


class WarehouseFile:
    """It is opened on first use. Only its own thread touches the connection."""

    def __init__(self, path: Path) -> None:
        self._path = self._open_at = path
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._thread, self._jobs = ThreadPoolExecutor(1), list[Future[None]]()
        self._kinds: dict[str, str] = {}

    def _connected(self) -> duckdb.DuckDBPyConnection:
        if not self._connection:
            self._path.parent.mkdir(exist_ok=True)
            if "?" in str(self._path.resolve()):
                # DuckDB takes what follows a ? for a query, and would put its log outside the home.
                self._open_at = Path(mkdtemp()) / self._path.name
                with suppress(FileNotFoundError):
                    rename(self._path, self._open_at)
            self._connection = duckdb.connect(self._open_at, config=_SETTINGS)
            listing = "BEGIN; SELECT table_name, replace(table_type, 'BASE ', '') FROM information_schema.tables"
            self._kinds = dict(self._connection.execute(listing).fetchall())
        return self._connection

    def _drop(self, name: str) -> None:
        connection = self._connected()
        if kind := self._kinds.pop(name, None):
            connection.execute(f'DROP {kind} "{name}"')

    def _store(self, table: Table, rows: Rows) -> None:
        self._drop(table.name)
        connection = self._connected()
        if isinstance(rows, SqlView):
            connection.execute(
                f'CREATE VIEW "{table.name}" AS\n{rows}\n; {_comments("VIEW", table)}'
            )
            self._kinds[table.name] = "VIEW"
            return
        connection.register("incoming rows", _arrow(table, rows))
        connection.execute(
            f'CREATE TABLE "{table.name}" AS FROM "incoming rows"; {_comments("TABLE", table)}'
        )
        connection.unregister("incoming rows")
        self._kinds[table.name] = "TABLE"
        # Each commit waits for the disk, so small tables share one.
        if isinstance(rows, list) or len(rows) > 10_000:
            connection.execute("COMMIT; BEGIN")

    def store(self, table: Table, rows: Rows) -> None:
        self._jobs.append(self._thread.submit(self._store, table, rows))

    def _in_turn(self, work: Callable[[], Any]) -> Any:
        """Do this once all that was stored is written. A write that failed raises its error here."""
        with _plain_errors(self._path):
            for job in self._jobs:
                job.result()
            return self._thread.submit(work).result()

    def rows(self, table: Table) -> pl.DataFrame | pyarrow.Table:
        arrow = self._in_turn(
            lambda: self._connected().sql(f'FROM "{table.name}"').to_arrow_table()
        )
        return arrow if table.layer == "own" else pl.DataFrame(arrow)

    def keep_only(self, tables: Iterable[Table]) -> None:
        def drop_the_others() -> None:
            self._connected()
            for name in self._kinds.keys() - {table.name for table in tables}:
                self._drop(name)

        self._in_turn(drop_the_others)

    def close(self) -> Path:
        """Merge all changes into the file, so that it can be hashed and copied."""
        self._in_turn(lambda: self._connection and self._connection.execute("COMMIT; CHECKPOINT"))
        self._disconnect()
        return self._path

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None
            if self._open_at != self._path:
                rename(self._open_at, self._path)
                remove_folder(self._open_at.parent)

    def abandon(self) -> None:
        """Stop at once, whatever is still to be written."""
        self._thread.shutdown(wait=False, cancel_futures=True)
        if self._connection:
            with suppress(duckdb.Error):
                self._connection.interrupt()
        self._thread.shutdown()
        self._disconnect()
