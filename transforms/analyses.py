"""Which function makes each result from the inputs. A function's parameters name what it reads.

A run makes an asset of each. A report on a subset, a preview and a notebook call them directly.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from transforms import bands, companies, history, implied_charge
from transforms.admission import industry as admission_industry
from transforms.admission import table as admission
from transforms.admission.facts import Facts
from transforms.composition import movement
from transforms.core.company_years import company_years
from transforms.groups import totals
from transforms.rbc import impact, position, volatility
from transforms.valuation import carve_out, cash_flow, runoff, sources


def _admission(admission_facts: Facts) -> Iterator[pl.DataFrame]:
    return admission.by_regime(admission_facts, admission_facts.rulebook.regimes)


ANALYSES: dict[str, Callable[..., Any]] = {
    "company_years": company_years,
    "runoff": runoff.runoff,
    "runoff_limits": runoff.runoff_limits,
    "carve_out_years": carve_out.carve_out_years,
    "carve_out": carve_out.carve_out,
    "cash_flows": cash_flow.cash_flows,
    "cash_flow_surplus": lambda cash_flows: cash_flows.values,
    "cash_flow_years": lambda cash_flows: cash_flows.years,
    "cash_flow_summary": cash_flow.cash_flow_summary,
    "dta_sources": sources.dta_sources,
    "industry_history": history.industry_history,
    "implied_charge": implied_charge.implied_charge,
    "group_totals": totals.group_totals,
    "dta_rollforward": movement.dta_rollforward,
    "dta_dependence": movement.dta_dependence,
    "company_ratios": lambda company_years: bands.company_ratios(company_years),
    "capitalization_bands": lambda company_ratios: bands.capitalization_bands(company_ratios),
    "band_exclusions": bands.band_exclusions,
    "admission_facts": admission.admission_facts,
    "admission": _admission,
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
    "companies": companies.companies,
}


def analysed(name: str, result_of: Callable[[str], Any]) -> Any:
    make = ANALYSES[name]
    return make(*map(result_of, inspect.signature(make).parameters))
