"""What Dagster shows of an asset and of a check."""

import os
from typing import Any

import dagster as dg
import polars as pl

from expectations.suite import Outcome
from pipelines.assets.step import Step
from pipelines.home.folder import REPORTS, Home
from transforms.columns import tables
from transforms.frames import Table

# Where dtabridge serve offers the report, for the runs that it starts.
URL_VARIABLE = "DTABRIDGE_REPORT_URL"
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 12


def column_schema(table: str | None) -> dict[str, Any]:
    if not (declared := tables().get(table or "")):
        return {}
    columns = [
        dg.TableColumn(one.name, one.sql_type, one.comment) for one in declared.columns.values()
    ]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def _as_table(frame: pl.DataFrame) -> dg.TableMetadataValue:
    # Table metadata is shown as text, where Markdown would act on a company's name.
    rows = (
        {name: None if cell is None else str(cell) for name, cell in row.items()}
        for row in frame.iter_rows(named=True)
    )
    schema = dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return dg.MetadataValue.table([dg.TableRecord(dict(row)) for row in rows], schema)


def preview(frame: Table) -> dg.TableMetadataValue:
    top = frame.lazy().head(_PREVIEW_ROWS).collect()
    names = [column.name for column in top if column.count()][:_PREVIEW_COLUMNS]
    if "synthetic" in top.columns and True in top["synthetic"].to_list():
        names = list(dict.fromkeys(["synthetic", *names]))
    return _as_table(top.select(pl.selectors.by_name(names)))


def check_result(check: Step, outcome: Outcome) -> dg.AssetCheckResult:
    counts = outcome.validation.select(
        expects="description", checked="rows_checked", failed="rows_failed"
    )
    metadata = {"expectations": _as_table(counts)}
    if not outcome.passed:
        first = outcome.failures.group_by("check_name", maintain_order=True).head(10)
        metadata["first_failures"] = _as_table(first.select("cocode", "year", "message"))
    return dg.AssetCheckResult(
        check_name=check.check_name,
        passed=outcome.passed,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )


def report_links(home: Home) -> dict[str, Any]:
    """Under dtabridge serve they can be followed; otherwise they are paths to copy."""
    if url := os.environ.get(URL_VARIABLE):
        return {name: dg.MetadataValue.url(f"{url}/{name}") for name in REPORTS}
    return {name: dg.MetadataValue.path(home.report / name) for name in REPORTS}
