"""What `dtabridge check` prints."""

from pathlib import Path

import polars as pl

from pipelines.cli.console import complain, showing_progress
from pipelines.cli.printing import print_result
from pipelines.home.catalog import Load
from pipelines.ingest.files.own_options import Options
from pipelines.ingest.intake.in_memory import failures, read_paths
from pipelines.present.query import Result
from transforms.columns import tables


def _understood(name: str, table: pl.DataFrame) -> Result:
    """The input columns that hold anything."""
    shown = table.select(
        column
        for column in tables()[name].inputs or table.columns
        if table[column].count() or column in tables()[name].key
    )
    if "synthetic" in shown and not shown["synthetic"].any():
        shown = shown.drop("synthetic")
    return Result(shown.columns, shown.rows())


def check_files(paths: list[Path], options: Options, loads: list[Load], form: str) -> bool:
    """Returns whether a run would accept the files."""
    with showing_progress() as progress:
        found, report = read_paths(paths, options, progress, loads=loads)
    shown = {name: table for name, table in found.items() if name != "ownership_inputs"}
    for index, (name, table) in enumerate(shown.items()):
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
        failure
        for name, table in found.items()
        for failure in failures(name, table, "structure", but="sector_is_known")
    ]
    warnings = failures("filings", found["filings"], "plausibility") if "filings" in found else []
    warnings += report.unit_gaps
    if "filings" in found and (unplaced := found["filings"]["sector"].null_count()):
        warnings.append(
            f"{unplaced:,} filings have no sector. Unless the home knows it, add a column or pass --sector."
        )
    problems = report.faults + report.set_aside + report.conflicts + invalid
    for line in (
        *report.accounts,
        *report.notices,
        *(f"Warning: {warning}" for warning in warnings),
        *report.tally()[: bool(report.readings)],
    ):
        complain(line)
    if refused := bool(report.problems() or invalid):
        remedy = (
            ", or pass --skip-bad" if report.faults and not invalid and not report.conflicts else ""
        )
        complain(f"A run would load nothing. Correct the following{remedy}.")
    for line in problems:
        complain(line)
    return not refused
