"""How much of each DTA is admitted under each regime, and why the rest is not."""

import dagster as dg
import polars as pl
from dagster import ResourceParam

from pipelines.staging.store import Staging
from transforms.admission import causes, industry, table
from transforms.admission.facts import Facts
from transforms.rules import Rulebook


@dg.asset
def admission_facts(
    filings: pl.DataFrame,
    schedules: pl.DataFrame,
    runoff: pl.DataFrame,
    rulebook: ResourceParam[Rulebook],
) -> Facts:
    """Each filer's amounts, tax law and schedule, ready for any regime."""
    return table.admission_facts(filings, schedules, runoff, rulebook)


@dg.asset
def admission(admission_facts: Facts, staging: ResourceParam[Staging]) -> pl.LazyFrame:
    return staging.in_parts(
        "admission", table.by_regime(admission_facts, admission_facts.rulebook.regimes)
    )


@dg.asset
def schedule_workings(admission_facts: Facts, admission: pl.LazyFrame) -> pl.DataFrame:
    return table.schedule_workings(admission_facts, admission)


@dg.asset
def admission_by_regime(admission: pl.LazyFrame) -> pl.DataFrame:
    return industry.admission_by_regime(admission)


@dg.asset
def binding_limits(admission: pl.LazyFrame) -> pl.DataFrame:
    return industry.binding_limits(admission)


@dg.asset
def nonadmitted_by_cause(admission: pl.LazyFrame) -> pl.DataFrame:
    return industry.nonadmitted_by_cause(admission)


@dg.asset
def nonadmitted_by_band(
    company_years: pl.DataFrame, filings: pl.DataFrame, admission: pl.LazyFrame
) -> pl.DataFrame:
    return causes.nonadmitted_by_band(company_years, filings, admission)
