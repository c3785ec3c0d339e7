"""Which function makes each asset. A function's parameters name the assets that it reads.

An asset that the registry knows is a table of the warehouse; any other is a working result. A
large table is yielded in parts, and reaches later assets as a lazy frame.
"""

from collections.abc import Callable
from typing import Any

import polars as pl

from pipelines import records, studies
from pipelines.build import Build
from pipelines.ingest.kinds import KINDS, Kind
from transforms import bands, history, implied_charge, merge
from transforms.admission import industry as admission_industry
from transforms.admission import table as admission
from transforms.frames import stack
from transforms.rbc import impact, position, volatility
from transforms.rules import listing
from transforms.studies.results import StudyTables
from transforms.valuation import carve_out, cash_flow, runoff, sources

Step = Callable[..., Any]


def _records_of(kind: Kind) -> Step:
    def step(archive: records.Loaded, loads: pl.DataFrame) -> pl.DataFrame:
        return records.records(archive, kind)

    return step


def _loads(archive: records.Loaded, build: Build) -> pl.DataFrame:
    return records.loads_table(build.loads, {load.load_id: it for load, it in archive})


def _rejected_rows(archive: records.Loaded) -> pl.DataFrame:
    return records.rejected_rows(archive)


def _of_studies(table: str) -> Step:
    def step(study_runs: list[StudyTables]) -> pl.DataFrame:
        return stack((getattr(it, table) for it in study_runs), table)

    return step


STEPS: dict[str, Step] = {
    "loads": _loads,
    "rejected_rows": _rejected_rows,
    **{kind.records: _records_of(kind) for kind in KINDS.values()},
    "filings": merge.filings,
    "schedules": lambda schedule_records: merge.merged(schedule_records, "schedules"),
    "runoff_inputs": lambda runoff_records: merge.merged(runoff_records, "runoff_inputs"),
    "carve_out_inputs": lambda carve_out_records: merge.merged(
        carve_out_records, "carve_out_inputs"
    ),
    "cash_flow_inputs": lambda cash_flow_records: merge.merged(
        cash_flow_records, "cash_flow_inputs"
    ),
    "payout_patterns": lambda payout_records: merge.merged(payout_records, "payout_patterns"),
    "runoff": runoff.runoff,
    "runoff_limits": runoff.runoff_limits,
    "carve_out_years": carve_out.carve_out_years,
    "carve_out": carve_out.carve_out,
    "cash_flows": cash_flow.cash_flows,
    "cash_flow_surplus": lambda cash_flows: cash_flows.values,
    "cash_flow_years": lambda cash_flows: cash_flows.years,
    "cash_flow_summary": cash_flow.cash_flow_summary,
    "dta_sources": sources.dta_sources,
    "rules": listing.rules,
    "industry_history": history.industry_history,
    "implied_charge": implied_charge.implied_charge,
    "company_ratios": bands.company_ratios,
    "capitalization_bands": bands.capitalization_bands,
    "band_exclusions": bands.band_exclusions,
    "admission_facts": admission.admission_facts,
    "admission": lambda admission_facts: admission.by_regime(
        admission_facts, admission_facts.rulebook.regimes
    ),
    "schedule_workings": admission.schedule_workings,
    "admission_by_regime": admission_industry.admission_by_regime,
    "binding_limits": admission_industry.binding_limits,
    "nonadmitted_by_cause": admission_industry.nonadmitted_by_cause,
    "rbc_position": position.rbc_position,
    "rbc_impact": impact.by_charge_rule,
    "rbc_covariance": impact.rbc_covariance,
    "charge_totals": impact.charge_totals,
    "charge_by_band": impact.charge_by_band,
    "action_level_moves": impact.action_level_moves,
    "implied_charge_curve": impact.implied_charge_curve,
    "surplus_volatility": volatility.surplus_volatility,
    "study_runs": studies.study_runs,
    **{
        it: _of_studies(it)
        for it in ("studies", "study_variants", "study_results", "study_summary")
    },
}
WORKING_GROUPS = {
    "cash_flows": "valuation",
    "admission_facts": "admission",
    "rbc_position": "rbc",
    "study_runs": "studies",
}
