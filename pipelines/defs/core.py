"""The records merged into one row a key, who owns whom, and who each company is in a year."""

import dagster as dg
import polars as pl

from pipelines.ingest.intake import records
from transforms.composition import components
from transforms.core import company_years as identity
from transforms.core import merge
from transforms.core import ownership as owners


@dg.asset
def filings(filing_records: pl.DataFrame, component_records: pl.DataFrame) -> pl.DataFrame:
    return records.merged_filings(filing_records, component_records)


@dg.asset
def schedules(schedule_records: pl.DataFrame) -> pl.DataFrame:
    return merge.merged(schedule_records, "schedules")


@dg.asset
def dta_components(component_records: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    return components.dta_components(component_records, filings)


@dg.asset
def ownership_inputs(ownership_records: pl.DataFrame) -> pl.DataFrame:
    return owners.ownership_inputs(ownership_records)


@dg.asset
def ownership(ownership_records: pl.DataFrame, filing_records: pl.DataFrame) -> pl.DataFrame:
    return owners.ownership(ownership_records, filing_records)


@dg.asset
def company_years(filings: pl.DataFrame, ownership_records: pl.DataFrame) -> pl.DataFrame:
    return identity.company_years(filings, ownership_records)
