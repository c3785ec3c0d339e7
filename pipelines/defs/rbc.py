"""What each charge rule does to risk-based capital, and how exposed each company is."""

import dagster as dg
import polars as pl
from dagster import ResourceParam

from pipelines.staging.store import Staging
from transforms import companies as latest
from transforms.admission.facts import Facts
from transforms.rbc import impact, position, volatility
from transforms.rules import Rulebook


@dg.asset
def rbc_position(admission_facts: Facts, filings: pl.DataFrame) -> Facts:
    """The admission facts, with each filer's filed DTA, margins and RBC components."""
    return position.rbc_position(admission_facts, filings)


@dg.asset
def rbc_impact(rbc_position: Facts, staging: ResourceParam[Staging]) -> pl.LazyFrame:
    return staging.in_parts("rbc_impact", impact.by_charge_rule(rbc_position))


@dg.asset
def rbc_covariance(rbc_position: Facts) -> pl.DataFrame:
    return impact.rbc_covariance(rbc_position)


@dg.asset
def charge_totals(rbc_impact: pl.LazyFrame, rulebook: ResourceParam[Rulebook]) -> pl.DataFrame:
    return impact.charge_totals(rbc_impact, rulebook)


@dg.asset
def charge_by_band(rbc_impact: pl.LazyFrame) -> pl.DataFrame:
    return impact.charge_by_band(rbc_impact)


@dg.asset
def action_level_moves(rbc_impact: pl.LazyFrame) -> pl.DataFrame:
    return impact.action_level_moves(rbc_impact)


@dg.asset
def implied_charge_curve(
    implied_charge: pl.DataFrame, rulebook: ResourceParam[Rulebook]
) -> pl.DataFrame:
    return impact.implied_charge_curve(implied_charge, rulebook)


@dg.asset
def surplus_volatility(rbc_position: Facts) -> pl.DataFrame:
    return volatility.surplus_volatility(rbc_position)


@dg.asset
def companies(
    company_years: pl.DataFrame,
    admission: pl.LazyFrame,
    surplus_volatility: pl.DataFrame,
    rbc_impact: pl.LazyFrame,
) -> pl.DataFrame:
    return latest.companies(company_years, admission, surplus_volatility, rbc_impact)
