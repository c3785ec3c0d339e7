"""The asset graph: archive, tables, findings, warehouse, publication."""

import os
from datetime import datetime
from typing import Any

import dagster as dg
import polars as pl

from expectations.runner import validation_table, warnings_table
from expectations.suites import SUITES
from pipelines import records
from pipelines.build import Build
from pipelines.graph.source_assets import archive, arrivals, rulebook
from pipelines.graph.steps import STEPS
from pipelines.graph.table_assets import described, table_asset, working_asset
from pipelines.publish import publish
from pipelines.report import warm_up, write_report
from pipelines.serve.report_server import URL_VARIABLE
from pipelines.storage.history import compared_tables
from pipelines.storage.home import REPORTS, WAREHOUSE, format_version
from pipelines.storage.warehouse import SQL_VIEWS, create_view
from pipelines.version import VERSION
from transforms.changes import COMPARED, changes
from transforms.columns import tables
from transforms.findings import named_findings
from transforms.frames import schema

_VALIDATED = {suite.table for suite in SUITES}
_STORED = [*(name for name in STEPS if name in tables()), "findings", "validation", "changes"]


def _findings(archive: records.Loaded, filings: pl.DataFrame, build: Build) -> pl.DataFrame:
    return named_findings(
        pl.concat([records.remarks(archive), warnings_table(build.outcomes)]), filings
    )


def _changes(build: Build, **new: pl.DataFrame) -> pl.DataFrame:
    last = build.previous
    old = compared_tables(build.home, last.publication_id) if last else None
    return changes(old, new, same_method=not last or last.method == build.method)


def _validation(build: Build) -> pl.DataFrame:
    if build.other:  # It has validated all that there is.
        build.other.submit(warm_up)
    return validation_table(build.outcomes)


@dg.asset(
    group_name="publish",
    kinds={"duckdb"},
    deps=_STORED,
    required_resource_keys={"build"},
)
def warehouse(context: dg.AssetExecutionContext) -> dg.MaterializeResult[Any]:
    """A new DuckDB file with every table, built aside from the published one."""
    build: Build = context.resources.build
    row = (build.number, datetime.fromisoformat(build.started_at), VERSION, format_version())
    build.writer.add("publication", pl.DataFrame([row], schema("publication"), orient="row"))
    counts = build.writer.finish()
    build.finish_step()
    return dg.MaterializeResult(metadata={"tables": len(counts), "dagster/row_count": sum(counts)})


@dg.asset(group_name="publish", deps=["warehouse", *SQL_VIEWS], required_resource_keys={"build"})
def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult[Any]:
    """The page, the validation results and the workbook, from the new warehouse alone."""
    build: Build = context.resources.build
    count = write_report(
        build.folder / WAREHOUSE, build.folder / "report", build.report_year, build.other
    )
    build.finish_step()
    return dg.MaterializeResult(metadata={"tables": count, **_links(build)})


def _links(build: Build) -> dict[str, Any]:
    """Under dtabridge serve they can be followed; otherwise they are paths to copy."""
    if url := os.environ.get(URL_VARIABLE):
        return {name: dg.MetadataValue.url(f"{url}/{name}") for name in REPORTS}
    return {name: dg.MetadataValue.path(build.home.report / name) for name in REPORTS}


def _view_asset(name: str) -> Any:
    @dg.asset(**described(name), kinds={"sql"}, deps=["warehouse"])
    def view(context: dg.AssetExecutionContext) -> dg.MaterializeResult[Any]:
        rows = create_view(context.resources.build.folder / WAREHOUSE, name)
        return dg.MaterializeResult(metadata={"dagster/row_count": rows})

    return view


@dg.asset(**described("publication"), deps=["report"])
def publication(context: dg.AssetExecutionContext) -> dg.MaterializeResult[Any]:
    build: Build = context.resources.build
    publish(build)
    path = dg.MetadataValue.path(build.home.warehouse)
    return dg.MaterializeResult(
        metadata={
            "number": build.number,
            "warehouse": path,
            **_links(build),
            "dagster/row_count": 1,
        }
    )


ASSETS = [
    arrivals,
    archive,
    rulebook,
    *(
        (table_asset if name in tables() else working_asset)(name, step)
        for name, step in STEPS.items()
    ),
    table_asset("findings", _findings, after=_VALIDATED),
    table_asset("validation", _validation, after=_VALIDATED),
    table_asset("changes", _changes, reading=COMPARED),
    warehouse,
    *map(_view_asset, SQL_VIEWS),
    report,
    publication,
]
STEP_COUNT = len(_STORED) + 2
