"""Write a new warehouse file, in the background while later assets are computed."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import duckdb
import polars as pl

from pipelines.assets.plan import LastPublication
from pipelines.assets.sql_views import OUR_VIEWS
from pipelines.assets.step import Step
from pipelines.home.folder import WAREHOUSE
from pipelines.present.query import literal
from transforms.columns import tables
from transforms.frames import Table, conform

_BATCH = 2 * 122_880  # Whole row groups of DuckDB.
# The last warehouse is worth starting from only if it has this, by far its largest table.
_LARGEST = "admission"
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    # So that the DuckDB 1.x clients in BI tools can open the file.
    "storage_compatibility_version": "v1.0.0",
    # A checkpoint would otherwise rewrite a large table to fill its row groups.
    "max_vacuum_tasks": 0,
    # Each thread holds a row group of the widest table, about 100 MB.
    "threads": min(os.cpu_count() or 1, 4),
    "memory_limit": "1GB",
}


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException:
        raise MemoryError(f"while writing {path}") from None
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"{path} could not be written: {error}") from None


def _comments(kind: str, step: Step) -> str:
    declared = tables().get(step.table or "")
    statements = [
        f'COMMENT ON {kind} "{step.table}" IS {literal(declared.meaning if declared else step.description)}'
    ]
    for column in declared.columns.values() if declared else ():
        statements.append(
            f'COMMENT ON COLUMN "{step.table}"."{column.name}" IS {literal(column.comment)}'
        )
    return ";".join(statements)


def _arrow(name: str, frame: Table) -> Any:
    import pyarrow

    def converted(part: pl.DataFrame) -> Any:
        typed = conform(part, name) if name in tables() else part
        return typed.to_arrow(compat_level=pl.CompatLevel.newest())

    if isinstance(frame, pl.DataFrame):
        return converted(frame)
    rows = frame.select(pl.len()).collect().item()
    parts = (frame.slice(at, _BATCH).collect(engine="in-memory") for at in range(0, rows, _BATCH))
    batches = (batch for part in parts for batch in converted(part).to_batches())
    return pyarrow.RecordBatchReader.from_batches(
        converted(frame.head(0).collect()).schema, batches
    )


def _copied_whole(source: Path, target: Path, sha256: str | None) -> bool:
    """Whether the bytes that were copied are those that were published."""
    found = hashlib.sha256()
    with (
        suppress(FileNotFoundError, PermissionError),
        source.open("rb") as old,
        target.open("wb") as new,
    ):
        while block := old.read(2**22):
            found.update(block)
            new.write(block)
    if found.hexdigest() != sha256:
        target.unlink(missing_ok=True)
    return target.exists()


class DraftWarehouse:
    """It starts from a copy of the last publication, where most of that still stands."""

    def __init__(
        self,
        scratch: Path,
        steps: Sequence[Step],
        versions: Mapping[str, str],
        last: LastPublication | None,
    ) -> None:
        self._finished, self._steps, self._temporary = scratch / WAREHOUSE, steps, ExitStack()
        self._path = self._finished
        if "?" in str(scratch.resolve()):
            # DuckDB takes what follows a ? for a query, and would put its log outside the home.
            self._path = Path(self._temporary.enter_context(TemporaryDirectory())) / WAREHOUSE
        self._path.unlink(missing_ok=True)
        self._has: set[str | None] = set()
        if last and last.table_versions.get(_LARGEST) == versions[_LARGEST]:
            kept = last.home.publication(last.publication.publication_id) / WAREHOUSE
            if _copied_whole(kept, self._path, last.publication.hashes.get(WAREHOUSE)):
                self._has = {
                    name for name, old in last.table_versions.items() if old == versions.get(name)
                }
        with _plain_errors(self._path):
            self._connection = duckdb.connect(self._path, config=_SETTINGS)
            for name in last.table_versions if last and self._has else ():
                if name in OUR_VIEWS:
                    self._connection.execute(f'DROP VIEW "{name}"')
                elif name not in self._has:
                    self._connection.execute(f'DROP TABLE "{name}"')
            # The space of what was dropped can be used again only after a checkpoint.
            self._connection.execute("CHECKPOINT; BEGIN")
        self._thread, self._jobs = ThreadPoolExecutor(1), list[Future[None]]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()
        self._temporary.close()

    def _close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        with suppress(duckdb.Error):
            self._connection.interrupt()
        self._thread.shutdown()
        self._connection.close()

    def _store(self, step: Step, frame: Table) -> None:
        self._connection.register("incoming rows", _arrow(str(step.table), frame))
        self._connection.execute(f'CREATE TABLE "{step.table}" AS FROM "incoming rows"')
        self._connection.execute(_comments("TABLE", step))
        self._connection.unregister("incoming rows")
        # Each commit waits for the disk, so small tables share one.
        if not isinstance(frame, pl.DataFrame) or frame.height > 10_000:
            self._connection.execute("COMMIT; BEGIN")

    def add(self, step: Step, frame: Table) -> None:
        if step.table not in (*self._has, *OUR_VIEWS):
            self._has.add(step.table)
            self._jobs.append(self._thread.submit(self._store, step, frame))

    def finish(self, rows_of: Callable[[str], Table]) -> Path:
        """Add the tables that it still lacks, and close the file."""
        for step in self._steps:
            if step.table not in (*self._has, *OUR_VIEWS):
                self.add(step, rows_of(step.name))
        with _plain_errors(self._path):
            for job in self._jobs:
                job.result()
            for step in (step for step in self._steps if step.table in OUR_VIEWS):
                query = OUR_VIEWS[str(step.table)]
                self._connection.execute(
                    f'CREATE VIEW "{step.table}" AS\n{query}\n; {_comments("VIEW", step)}'
                )
            self._connection.execute("COMMIT; CHECKPOINT")
            self._close()
        return Path(shutil.move(self._path, self._finished))
