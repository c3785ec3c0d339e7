"""The assets that gather all the others: findings, changes, the warehouse and the report."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from expectations.suite import Outcome
from pipelines.assets.plan import LastPublication, Stamp
from pipelines.assets.step import Step, table_step
from pipelines.assets.stored import Files
from pipelines.assets.worker import WORKER
from pipelines.home.catalog import now
from pipelines.home.folder import REPORTS, WAREHOUSE, format_version
from pipelines.ingest.intake import records
from pipelines.present.comparison import published_tables
from pipelines.present.report import write_report
from pipelines.version import VERSION
from transforms.changes import COMPARED, changes, not_compared
from transforms.columns import tables
from transforms.errors import Refusal
from transforms.findings import ranked_findings
from transforms.frames import empty, schema, stack

if TYPE_CHECKING:
    from pipelines.assets.results import Inputs

STAMP = "publication_stamp"


def _findings(
    readings: records.Loaded, filings: pl.DataFrame, dismissals: dict[str, str], *outcomes: Outcome
) -> pl.DataFrame:
    found = pl.concat([records.remarks(readings), *(one.failures for one in outcomes)])
    return ranked_findings(found, filings, dismissals)


def _validation(*outcomes: Outcome) -> pl.DataFrame:
    return stack((one.validation for one in outcomes), "validation").sort(
        "table_name", "check_name"
    )


def _changes(inputs: "Inputs") -> pl.DataFrame:
    last: LastPublication | None = inputs["last_publication"]
    if not last:
        return empty("changes")
    moved = {name for name in COMPARED if last.table_versions.get(name) != inputs.version(name)}
    # The summaries are small, and say whether the figures are synthetic.
    names = [
        name for name in COMPARED if name in moved or not name.startswith(("filing", "schedule"))
    ]
    try:
        old = published_tables(last.home, last.publication.publication_id, names)
    except Refusal:
        return not_compared(last.publication.publication_id)
    return changes(old, {name: inputs[name] for name in names}, last.same_method)


def _stamp(stamp: Stamp) -> pl.DataFrame:
    row = (stamp.number, datetime.fromisoformat(stamp.time or now()), VERSION, format_version())
    return pl.DataFrame([row], schema("publication"), orient="row")


def _warehouse(inputs: "Inputs") -> Files:
    return Files({WAREHOUSE: inputs.finished_warehouse()})


def _report(warehouse: Files, report_year: int | None) -> Files:
    folder = warehouse.paths[WAREHOUSE].parent / "report"
    write_report(warehouse.paths[WAREHOUSE], folder, report_year, WORKER.executor())
    return Files({name: folder / name for name in REPORTS})


def audit_steps(checks: Sequence[Step]) -> Iterator[Step]:
    warnings = (check.name for check in checks if not check.blocking)
    yield table_step("findings", _findings, "readings", "filings", "dismissals", *warnings)
    yield table_step("validation", _validation, *(check.name for check in checks))
    yield table_step("changes", _changes, "last_publication", *COMPARED, lazily=True)
    about = tables()["publication"]
    yield Step(
        STAMP,
        _stamp,
        ("stamp",),
        about.group,
        "The next publication's number and time.",
        "publication",
        after=("archive",),
    )


def output_steps(published: Sequence[Step]) -> Iterator[Step]:
    step = partial(Step, group="publish")
    yield step(
        "warehouse",
        _warehouse,
        tuple(one.name for one in published),
        description="A new DuckDB file with every table, built aside.",
        lazily=True,
    )
    yield step(
        "report",
        _report,
        ("warehouse", "report_year"),
        description="The page, the validation results and the workbook, from the new warehouse alone.",
    )
