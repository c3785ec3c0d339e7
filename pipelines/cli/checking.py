"""What `dtabridge check` prints."""

from pathlib import Path

import polars as pl

from pipelines.cli.console import complain, showing_progress
from pipelines.cli.printing import print_result
from pipelines.in_memory import failures, read_paths
from pipelines.ingest.options import ReadOptions
from pipelines.query import Result
from transforms.columns import tables


def _understood(name: str, table: pl.DataFrame) -> Result:
    """The input columns that hold anything."""
    shown = table.select(
        it for it in tables()[name].inputs if table[it].count() or it in tables()[name].key
    )
    if "synthetic" in shown and not shown["synthetic"].any():
        shown = shown.drop("synthetic")
    return Result(shown.columns, shown.rows())


def check_files(paths: list[Path], options: ReadOptions, form: str) -> bool:
    """Returns whether a run would accept the files."""
    with showing_progress() as progress:
        found, verdict = read_paths(paths, options, progress)
    for index, (name, table) in enumerate(found.items()):
        if form == "table":
            print(f"{chr(10) * bool(index)}{name}")
        elif index:
            complain(
                f"{table.height:,} rows of {name} are not shown: {form} holds one table. Check that file alone."
            )
            continue
        print_result(_understood(name, table), form)
    # The home may know a filer's sector already.
    invalid = [
        it
        for name, table in found.items()
        for it in failures(name, table, "structure", but="sector_is_known")
    ]
    warnings = failures("filings", found["filings"], "plausibility") if "filings" in found else []
    if "filings" in found and (unplaced := found["filings"]["sector"].null_count()):
        warnings.append(
            f"{unplaced:,} filings have no sector. Unless the home knows it, add a column or pass --sector."
        )
    problems = verdict.bad_files + verdict.bad_rows + verdict.conflicts + invalid
    for line in (
        *verdict.notices,
        *(f"Warning: {it}" for it in warnings),
        *verdict.tally()[: bool(verdict.readings)],
    ):
        complain(line)
    if refused := bool(verdict.problems(options.skip_bad) or invalid):
        remedy = "" if options.skip_bad or invalid or verdict.conflicts else ", or pass --skip-bad"
        complain(f"A run would load nothing. Correct the following{remedy}.")
    for line in problems:
        complain(line)
    return not refused
