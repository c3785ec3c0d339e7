"""What a reviewer reads: the findings, each check's result, and what moved since the last publication."""

from collections.abc import Callable, Set

import dagster as dg
import polars as pl
from dagster import ResourceParam

from expectations.suite import Outcome
from pipelines.ingest.intake import records
from pipelines.ingest.intake.records import Loaded
from pipelines.present.comparison import published_tables
from pipelines.present.report import warm_up
from pipelines.staging.plan import LastPublication
from pipelines.staging.store import Staging
from pipelines.worker import WORKER
from transforms import changes as moves
from transforms.errors import Refusal
from transforms.finding_ids import Dismissals
from transforms.finding_sources import RECORD_KEYS
from transforms.findings import drafts, ranked_findings
from transforms.frames import empty, stack

# Dagster hands no check's result to an asset, so a resource does, and these assets go after the checks.
Outcomes = ResourceParam[Callable[[], list[Outcome]]]
_LAST = {"dagster/priority": -3}
_LARGE = ("filing_records", "schedule_records", "filings")


def assets_after_checks(checked: Set[str]) -> list[dg.AssetsDefinition]:
    """`checked` are the assets that the checks read, which a home's own suites add to."""

    @dg.asset(
        deps={*checked, *RECORD_KEYS} - {"findings", "filings"}, group_name="audit", op_tags=_LAST
    )
    def findings(
        filings: pl.DataFrame,
        outcomes: Outcomes,
        readings: ResourceParam[Loaded],
        dismissals: ResourceParam[Dismissals],
        staging: ResourceParam[Staging],
    ) -> pl.DataFrame:
        # With the last check done, the worker's next job is the report.
        WORKER.meanwhile(warm_up)
        found = [records.remarks(readings), *(outcome.failures for outcome in outcomes())]
        return ranked_findings(drafts(*found), filings, dismissals, staging.read)

    @dg.asset(deps=checked - {"validation"}, group_name="audit", op_tags=_LAST)
    def validation(outcomes: Outcomes) -> pl.DataFrame:
        rows = stack((outcome.validation for outcome in outcomes()), "validation")
        return rows.sort("table_name", "check_name")

    return [findings, validation]


@dg.asset(deps=moves.COMPARED)
def changes(
    last_publication: ResourceParam[LastPublication | None], staging: ResourceParam[Staging]
) -> pl.DataFrame:
    if not (last := last_publication):
        return empty("changes")
    unmoved = [name for name in _LARGE if last.table_versions.get(name) == staging.versions[name]]
    names = [name for name in moves.COMPARED if name not in unmoved]
    try:
        old = published_tables(last.home, last.number, names)
    except Refusal:
        return moves.not_compared(last.number)
    return moves.changes(old, {name: staging.read(name) for name in names}, last.same_method)
