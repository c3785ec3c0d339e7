"""Read files or frames into tables without a home, as strictly as a run would."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Union

import polars as pl

from expectations.runner import failures_in_polars
from expectations.suites import SUITES
from pipelines.home.catalog import Load
from pipelines.home.progress import Progress
from pipelines.ingest.containers.typed import from_pandas
from pipelines.ingest.files.own_options import Options, against_a_read_me
from pipelines.ingest.files.source import Source
from pipelines.ingest.files.sources import find_sources
from pipelines.ingest.formats import read_frame
from pipelines.ingest.intake import records
from pipelines.ingest.intake.history import History, identity_of
from pipelines.ingest.intake.parallel import Job, read_many
from pipelines.ingest.intake.read_report import ReadReport
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from transforms.columns import tables
from transforms.core.keys import FILING
from transforms.core.merge import filer_key
from transforms.core.ownership import ownership
from transforms.errors import Refusal
from transforms.frames import complete, empty, schema
from transforms.unit_gaps import FAR_OFF, unit_gaps

if TYPE_CHECKING:
    import pandas

Frame = Union[pl.DataFrame, pl.LazyFrame, "pandas.DataFrame"]


def failures(name: str, table: pl.DataFrame, suite_name: str, but: str = "") -> list[str]:
    """The messages of one of a table's suites, without the wait for Great Expectations."""
    suites = (suite for suite in SUITES if (suite.table, suite.name) == (name, suite_name))
    return [
        message for suite in suites for message in failures_in_polars(suite, {name: table}, but)
    ]


def _merged(
    report: ReadReport, results: Iterable[tuple[Job, Reading | Unreadable]]
) -> dict[str, pl.DataFrame]:
    accepted = [
        (source.name, reading)
        for (source, options), result in results
        if (reading := report.accept(source, result, options.skip_bad))
    ]
    loaded = [
        (Load(number, 1, file, "", "{}", "active", ""), reading)
        for number, (file, reading) in enumerate(accepted, 1)
    ]
    report.conflicts = records.conflicts(loaded)
    gaps = unit_gaps(records.records(loaded, FILINGS))
    report.unit_gaps = gaps.filter(pl.col("times") >= FAR_OFF)["message"].to_list()
    return records.merged_tables(loaded)


def read_paths(
    paths: Sequence[Path],
    options: Options,
    progress: Progress,
    workers: int | None = None,
    loads: Sequence[Load] = (),
) -> tuple[dict[str, pl.DataFrame], ReadReport]:
    """The merged table of each kind that the files hold, and all that there is to say.

    What a home's `loads` say of a file holds, as in a run.
    """
    found, history, chosen = find_sources(paths), History(loads, asked_for=paths), []
    report = ReadReport.on(found, options.flags.skip_bad)
    for source in report.without_the_forgotten(found.sources, history):
        try:
            earlier = history.load_of(identity_of(source, source.read())) if loads else None
            chosen.append((source, options.of(source, earlier)))
        except Unreadable as error:
            report.accept(source, error, options.flags.skip_bad)
    jobs = [(source, one.options) for source, one in chosen]
    read = zip(chosen, read_many(jobs, progress, workers), strict=True)
    results = (against_a_read_me(source, one, result) for (source, one), result in read)
    return _merged(report, zip(jobs, results, strict=True)), report


def _sound(name: str, found: dict[str, pl.DataFrame], report: ReadReport) -> pl.DataFrame:
    problems = report.problems()
    if not problems and name not in found:
        problems = [f"No {name} were found. Check the columns."]
    if problems := problems or failures(name, found[name], "structure"):
        raise Refusal("\n".join(problems[:50]))
    for notice in report.notices:
        warnings.warn(notice, stacklevel=4)
    return found[name]


def table_from_files(name: str, paths: Iterable[str | Path], options: ReadOptions) -> pl.DataFrame:
    # Worker processes would run a caller's script again, unless it guards its top level.
    return _sound(
        name, *read_paths([Path(path) for path in paths], Options(options), Progress(), workers=1)
    )


def _in_polars(name: str, frame: Frame) -> pl.DataFrame:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return frame.lazy().collect()
    if not hasattr(frame, "iloc"):
        raise Refusal(
            f"{name}: give a pandas or Polars frame, not {type(frame).__name__}. read_filings reads files."
        )
    try:
        return from_pandas(frame)
    except Unreadable as error:
        raise Refusal(error.describe(name)) from None


def table_from_frame(name: str, given: Frame) -> pl.DataFrame:
    """A frame needs only the columns that a file would. One of our own passes as it is."""
    report, frame = ReadReport(), _in_polars(name, given)
    if frame.columns == list(schema(name)):
        # Ours, back from pandas, where a column of unknowns loses its type.
        frame = frame.with_columns(
            column.cast(schema(name)[column.name]) for column in frame if not column.count()
        )
    if frame.schema == pl.Schema(schema(name)):
        keyed = frame.with_columns(filer_key()) if name == "filings" else frame
        return _sound(name, {name: keyed.fill_nan(None)}, report)
    derived = tables()[name].columns.keys() - set(tables()[name].inputs)
    try:
        reading = read_frame(frame.drop(derived, strict=False), ReadOptions())
    except Unreadable as error:
        raise Refusal(error.describe(name)) from None
    return _sound(name, _merged(report, [((Source(name, Path()), ReadOptions()), reading)]), report)


def _as_records(rows: pl.DataFrame, table: str, name: str) -> pl.DataFrame:
    place = pl.format("row {}", pl.int_range(1, pl.len() + 1))
    return complete(rows.with_columns(file=pl.lit(name), place=place, batch=1), table)


def ownership_records_of(owners: Frame | None) -> pl.DataFrame:
    """A frame of owners as a run would have read it. It may be our own `ownership` view."""
    rows = empty("ownership_inputs")
    if owners is not None and (given := _in_polars("ownership", owners)).height:
        wanted = [name for name in (*FILING, "parent_cocode", "share") if name in given]
        rows = table_from_frame(
            "ownership_inputs", given.select(wanted) if "source" in given else given
        )
    return _as_records(rows, "ownership_records", "ownership")


def ownership_of(filings: pl.DataFrame, owners: Frame | None) -> pl.DataFrame:
    """The filings' parent_cocode column together with a frame of owners, checked as in a run."""
    found = ownership(
        ownership_records_of(owners), _as_records(filings, "filing_records", "filings")
    )
    return _sound("ownership", {"ownership": found}, ReadReport())
