"""The views in SQL, the finished warehouse, its report, and the one asset that publishes."""

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import dagster as dg
import polars as pl
from dagster import ResourceParam

from pipelines.defs.resources import Session
from pipelines.home.catalog import now
from pipelines.home.files import digest
from pipelines.home.folder import REPORTS, format_version
from pipelines.present.report import write_report
from pipelines.staging import publisher
from pipelines.staging.plan import Stamp
from pipelines.staging.sql_views import OUR_VIEWS, SqlView, views_read
from pipelines.staging.store import Staging
from pipelines.version import VERSION, code_versions
from pipelines.worker import WORKER
from transforms.columns import Table, by_layer, tables
from transforms.frames import schema

# Where dtabridge serve offers the report, for the runs that it starts.
URL_VARIABLE = "DTABRIDGE_REPORT_URL"


def _sql_view(name: str) -> dg.AssetsDefinition:
    @dg.asset(name=name, deps=views_read(OUR_VIEWS[name], tables()), kinds={"sql"})
    def view() -> SqlView:
        return SqlView(OUR_VIEWS[name])

    return view


sql_views = [_sql_view(name) for name in OUR_VIEWS]


@dg.asset(deps=["archive"])
def publication_stamp(stamp: ResourceParam[Stamp]) -> pl.DataFrame:
    row = (stamp.number, datetime.fromisoformat(stamp.time or now()), VERSION, format_version())
    return pl.DataFrame([row], schema("publication"), orient="row")


def assets_of_all_tables(table_of: Mapping[str, Table]) -> list[dg.AssetsDefinition]:
    """`table_of` has each asset's table, which a home's own views add to."""
    rows = [
        (table.name, table.layer, table.meaning, ", ".join(table.key) or None, table.start_here)
        for table in by_layer(table_of.values())
    ]

    @dg.asset(deps=["archive"], group_name="publish", code_version=digest(repr(rows).encode()))
    def contents() -> pl.DataFrame:
        return pl.DataFrame(rows, schema("contents"), orient="row")

    @dg.asset(deps=list(table_of), group_name="publish", kinds={"duckdb"})
    def warehouse(staging: ResourceParam[Staging]) -> Path:
        """The staging file, with every table in it."""
        return staging.finished_warehouse()

    return [contents, warehouse]


@dg.asset(deps=["warehouse"], code_version=code_versions().presentation)
def report(session: ResourceParam[Session], report_year: ResourceParam[int | None]) -> Path:
    """The page, the validation results and the workbook, from the new warehouse alone."""
    folder, warehouse = session.staging.new_report(), session.staging.finished_warehouse()
    write_report(session.draft.home, warehouse, folder, report_year, WORKER.executor())
    return folder


@dg.asset(deps=[report])
def publication(session: ResourceParam[Session]) -> dg.MaterializeResult[Any]:
    """Publishes, if anything is new and every other asset is current and has passed its blocking checks."""
    draft, url = session.draft, os.environ.get(URL_VARIABLE)
    is_new = not draft.last_publication_stands()
    if is_new:
        publisher.publish(draft, session.staging)
    # Under dtabridge serve the links can be followed. Otherwise they are paths to copy.
    links = {
        name: dg.MetadataValue.url(f"{url}/{name}")
        if url
        else dg.MetadataValue.path(draft.home.report / name)
        for name in REPORTS
    }
    about: dict[str, Any] = {
        "number": draft.catalog.publications()[-1].publication_id,
        "is new": is_new,
        "warehouse": dg.MetadataValue.path(draft.home.warehouse),
    }
    return dg.MaterializeResult(metadata=about | links)
