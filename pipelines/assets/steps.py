"""Which function makes each of our assets. A function's parameters name what it reads.

A large table is yielded in parts, and reaches later assets as a lazy frame.
"""

from collections.abc import Iterator
from functools import partial

import polars as pl

from expectations.runner import needs, run_suite
from expectations.suite import Outcome, Suite
from expectations.suites import SUITES
from pipelines.assets.step import Step, table_step, working_step
from pipelines.assets.worker import WORKER
from pipelines.home.catalog import Load
from pipelines.ingest import records
from pipelines.ingest.kinds import COMPONENTS, FILINGS, KINDS, OWNERSHIP
from transforms import bands, history, implied_charge, merge
from transforms.admission import industry as admission_industry
from transforms.admission import table as admission
from transforms.admission.facts import Facts
from transforms.composition import components, movement
from transforms.groups import ownership, totals
from transforms.rbc import impact, position, volatility
from transforms.rules import listing
from transforms.valuation import carve_out, cash_flow, runoff, sources

ARCHIVE = "archive"


def _archive(all_loads: tuple[Load, ...]) -> pl.DataFrame:
    """The loaded files, kept unchanged. A run with nothing new stops here."""
    return pl.DataFrame({"file": [load.file for load in all_loads if load.status == "active"]})


def _loads(all_loads: tuple[Load, ...], readings: records.Loaded) -> pl.DataFrame:
    return records.loads_table(all_loads, {load.load_id: reading for load, reading in readings})


def _admission(admission_facts: Facts) -> Iterator[pl.DataFrame]:
    return admission.by_regime(admission_facts, admission_facts.rulebook.regimes)


def _inputs() -> Iterator[Step]:
    yield working_step(ARCHIVE, _archive, "sources")
    yield table_step("loads", _loads, after=(ARCHIVE,))
    yield table_step("rejected_rows", records.rejected_rows, "readings", after=(ARCHIVE,))
    yield table_step("rules", listing.rules, after=(ARCHIVE,))
    for kind in KINDS.values():
        unmerged = partial(records.records, kind=kind)
        yield table_step(kind.records, unmerged, f"readings of {kind.name}", after=("loads",))
        if kind not in (FILINGS, OWNERSHIP, COMPONENTS):
            yield table_step(kind.name, partial(merge.merged, table=kind.name), kind.records)
    yield table_step("filings", records.merged_filings)
    yield table_step("ownership_inputs", ownership.ownership_inputs)
    yield table_step("ownership", ownership.ownership)
    yield table_step("dta_components", components.dta_components)


_ANALYSES = (
    table_step("runoff", runoff.runoff),
    table_step("runoff_limits", runoff.runoff_limits),
    table_step("carve_out_years", carve_out.carve_out_years),
    table_step("carve_out", carve_out.carve_out),
    working_step("cash_flows", cash_flow.cash_flows, "valuation"),
    table_step("cash_flow_surplus", lambda cash_flows: cash_flows.values),
    table_step("cash_flow_years", lambda cash_flows: cash_flows.years),
    table_step("cash_flow_summary", cash_flow.cash_flow_summary),
    table_step("dta_sources", sources.dta_sources),
    table_step("industry_history", history.industry_history),
    table_step("implied_charge", implied_charge.implied_charge),
    table_step("group_totals", totals.group_totals),
    table_step("dta_rollforward", movement.dta_rollforward),
    table_step("dta_dependence", movement.dta_dependence),
    table_step("company_ratios", bands.company_ratios),
    table_step("capitalization_bands", bands.capitalization_bands),
    table_step("band_exclusions", bands.band_exclusions),
    working_step("admission_facts", admission.admission_facts, "admission"),
    table_step("admission", _admission),
    table_step("schedule_workings", admission.schedule_workings),
    table_step("admission_by_regime", admission_industry.admission_by_regime),
    table_step("binding_limits", admission_industry.binding_limits),
    table_step("nonadmitted_by_cause", admission_industry.nonadmitted_by_cause),
    working_step("rbc_position", position.rbc_position, "rbc"),
    table_step("rbc_impact", impact.by_charge_rule),
    table_step("rbc_covariance", impact.rbc_covariance),
    table_step("charge_totals", impact.charge_totals),
    table_step("charge_by_band", impact.charge_by_band),
    table_step("action_level_moves", impact.action_level_moves),
    table_step("implied_charge_curve", impact.implied_charge_curve),
    table_step("surplus_volatility", volatility.surplus_volatility),
)


def _check(suite: Suite) -> Step:
    def make(*tables: object) -> Outcome:
        return run_suite(suite, dict(zip(needs(suite), tables, strict=True)), WORKER.call)

    return Step(
        f"{suite.table}.{suite.name}",
        make,
        tuple(needs(suite)),
        description="\n".join(f"- {check.description}" for check in suite.checks),
        checks=suite.table,
        check_name=suite.name,
        blocking=suite.blocking,
    )


STEPS = (*_inputs(), *_ANALYSES, *map(_check, SUITES))
