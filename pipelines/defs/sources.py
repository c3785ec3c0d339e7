"""What was loaded: each file's records as they were read, and the rules."""

import warnings
from collections.abc import Iterator

import dagster as dg
import polars as pl
from dagster import ResourceParam

from pipelines.ingest.intake import records
from pipelines.ingest.intake.records import Loaded
from pipelines.ingest.kinds import KINDS
from pipelines.staging.plan import Plan
from transforms.rules import Rulebook, listing


@dg.asset(output_required=False)
def archive(plan: ResourceParam[Plan]) -> Iterator[dg.Output[int]]:
    """The loaded files, kept unchanged. A run with nothing to build stops here."""
    if not plan.is_done:
        with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
            output = dg.Output(len(plan.readings), data_version=dg.DataVersion(plan.inputs_version))
        yield output


@dg.asset(deps=[archive])
def loads(plan: ResourceParam[Plan], readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.loads_table(plan.loads, {load.load_id: reading for load, reading in readings})


@dg.asset(deps=[archive])
def rejected_rows(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.rejected_rows(readings)


@dg.asset(deps=[archive])
def rules(rulebook: ResourceParam[Rulebook]) -> pl.DataFrame:
    return listing.rules(rulebook)


@dg.asset(deps=[loads])
def filing_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["filings"])


@dg.asset(deps=[loads])
def schedule_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["schedules"])


@dg.asset(deps=[loads])
def ownership_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["ownership_inputs"])


@dg.asset(deps=[loads])
def component_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["dta_components"])


@dg.asset(deps=[loads])
def runoff_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["runoff_inputs"])


@dg.asset(deps=[loads])
def carve_out_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["carve_out_inputs"])


@dg.asset(deps=[loads])
def cash_flow_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["cash_flow_inputs"])


@dg.asset(deps=[loads])
def payout_records(readings: ResourceParam[Loaded]) -> pl.DataFrame:
    return records.records(readings, KINDS["payout_patterns"])
