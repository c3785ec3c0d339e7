"""The Academy's industry tables, the groups, and what the DTA is made of."""

import dagster as dg
import polars as pl
from dagster import ResourceParam

from transforms import bands, history
from transforms import implied_charge as implied
from transforms.composition import movement
from transforms.groups import totals
from transforms.rules import Rulebook


@dg.asset
def industry_history(
    filings: pl.DataFrame, rulebook: ResourceParam[Rulebook], ownership: pl.DataFrame
) -> pl.DataFrame:
    return history.industry_history(filings, rulebook, ownership)


@dg.asset
def implied_charge(filings: pl.DataFrame, ownership: pl.DataFrame) -> pl.DataFrame:
    return implied.implied_charge(filings, ownership)


@dg.asset
def company_ratios(company_years: pl.DataFrame) -> pl.DataFrame:
    return bands.company_ratios(company_years)


@dg.asset
def capitalization_bands(company_ratios: pl.DataFrame) -> pl.DataFrame:
    return bands.capitalization_bands(company_ratios)


@dg.asset
def band_exclusions(company_ratios: pl.DataFrame) -> pl.DataFrame:
    return bands.band_exclusions(company_ratios)


@dg.asset
def group_totals(
    company_years: pl.DataFrame,
    filings: pl.DataFrame,
    ownership: pl.DataFrame,
    ownership_records: pl.DataFrame,
) -> pl.DataFrame:
    return totals.group_totals(company_years, filings, ownership, ownership_records)


@dg.asset
def dta_rollforward(filings: pl.DataFrame, dta_components: pl.DataFrame) -> pl.DataFrame:
    return movement.dta_rollforward(filings, dta_components)


@dg.asset
def dta_dependence(filings: pl.DataFrame) -> pl.DataFrame:
    return movement.dta_dependence(filings)
