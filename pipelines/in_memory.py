"""Read files or frames into a table without a home, as strictly as a run would."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from expectations.suite import ROW_NUMBER
from expectations.suites import SUITES
from pipelines import records
from pipelines.catalog import Load
from pipelines.ingest.formats import read_file, read_frame
from pipelines.ingest.kinds import KINDS
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.sources import find_sources
from transforms import merge
from transforms.columns import tables
from transforms.errors import Refusal
from transforms.frames import schema


def merged_table(name: str, loaded: records.Loaded) -> pl.DataFrame:
    rows = records.records(loaded, KINDS[name])
    return merge.filings(rows) if name == "filings" else merge.merged(rows, name)


def _sound(name: str, table: pl.DataFrame) -> pl.DataFrame:
    """Apply the table's structural checks, without the wait for Great Expectations."""
    rows = table.with_row_index(ROW_NUMBER)
    for suite in (it for it in SUITES if (it.table, it.name) == (name, "structure")):
        for check in suite.checks:
            if (failing := rows.filter(check.fails())).height:
                raise Refusal("\n".join(failing.head(20).select(check.message).to_series()))
    return table


def _table(name: str, readings: list[tuple[str, Reading]]) -> pl.DataFrame:
    loaded = [
        (Load(n, 1, file, "", "{}", "active", ""), it) for n, (file, it) in enumerate(readings, 1)
    ]
    problems = [problem.describe(file) for file, it in readings for problem in it.problems]
    if problems := problems + records.conflicts(loaded):
        raise Refusal("\n".join(problems))
    if not any(name in it.records for _, it in readings):
        raise Refusal(
            f"{', '.join(file for file, _ in readings) or 'The paths'}: no {name} were found. Check the columns."
        )
    for message in records.remarks(loaded)["message"]:
        warnings.warn(message, stacklevel=4)
    return _sound(name, merged_table(name, loaded))


def table_from_files(name: str, paths: Iterable[str | Path], options: ReadOptions) -> pl.DataFrame:
    readings = []
    for source in find_sources(map(Path, paths)):
        try:
            readings.append((source.name, read_file(source.name, source.read(), options)))
        except Unreadable as error:
            raise Refusal(error.describe(source.name)) from None
    return _table(name, readings)


def table_from_frame(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """A frame needs only the columns that a file would. One of our own passes as it is."""
    if frame.schema == pl.Schema(schema(name)):
        keyed = frame.with_columns(merge.filer_key()) if name == "filings" else frame
        return _sound(name, keyed.fill_nan(None))
    derived = tables()[name].columns.keys() - set(tables()[name].inputs)
    try:
        return _table(name, [(name, read_frame(frame.drop(derived, strict=False), ReadOptions()))])
    except Unreadable as error:
        raise Refusal(error.describe(name)) from None
