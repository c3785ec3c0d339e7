"""What a DTA is worth, by the projections that were loaded, and where it comes from."""

import dagster as dg
import polars as pl
from dagster import ResourceParam

from transforms.core import merge
from transforms.rules import Rulebook
from transforms.valuation import carve_out as canadian
from transforms.valuation import cash_flow, sources
from transforms.valuation import runoff as blocks
from transforms.valuation.cash_flow import CashFlows


@dg.asset
def runoff_inputs(runoff_records: pl.DataFrame) -> pl.DataFrame:
    return merge.merged(runoff_records, "runoff_inputs")


@dg.asset
def runoff(runoff_inputs: pl.DataFrame) -> pl.DataFrame:
    return blocks.runoff(runoff_inputs)


@dg.asset
def runoff_limits(runoff: pl.DataFrame) -> pl.DataFrame:
    return blocks.runoff_limits(runoff)


@dg.asset
def carve_out_inputs(carve_out_records: pl.DataFrame) -> pl.DataFrame:
    return merge.merged(carve_out_records, "carve_out_inputs")


@dg.asset
def carve_out_years(carve_out_inputs: pl.DataFrame) -> pl.DataFrame:
    return canadian.carve_out_years(carve_out_inputs)


@dg.asset
def carve_out(carve_out_years: pl.DataFrame) -> pl.DataFrame:
    return canadian.carve_out(carve_out_years)


@dg.asset
def cash_flow_inputs(cash_flow_records: pl.DataFrame) -> pl.DataFrame:
    return merge.merged(cash_flow_records, "cash_flow_inputs")


@dg.asset
def cash_flows(cash_flow_inputs: pl.DataFrame) -> CashFlows:
    """Each scenario's projection: its values, and its fund year by year."""
    return cash_flow.cash_flows(cash_flow_inputs)


@dg.asset
def cash_flow_surplus(cash_flows: CashFlows) -> pl.DataFrame:
    return cash_flows.values


@dg.asset
def cash_flow_years(cash_flows: CashFlows) -> pl.DataFrame:
    return cash_flows.years


@dg.asset
def cash_flow_summary(cash_flow_surplus: pl.DataFrame) -> pl.DataFrame:
    return cash_flow.cash_flow_summary(cash_flow_surplus)


@dg.asset
def payout_patterns(payout_records: pl.DataFrame) -> pl.DataFrame:
    return merge.merged(payout_records, "payout_patterns")


@dg.asset
def dta_sources(
    filings: pl.DataFrame,
    payout_patterns: pl.DataFrame,
    rulebook: ResourceParam[Rulebook],
    dta_components: pl.DataFrame,
) -> pl.DataFrame:
    return sources.dta_sources(filings, payout_patterns, rulebook, dta_components)
