"""The results that are made again on demand, each by a function whose parameters name what it reads.

A report on some companies works out its totals again, and one on an older publication its
`company_years` and `companies` too. A later run makes the three shared workings again, which is
quicker than keeping them.
"""

import inspect
from collections.abc import Callable
from typing import Any

from transforms import bands, companies, history, implied_charge
from transforms.admission import causes, industry, table
from transforms.core import company_years
from transforms.groups import totals
from transforms.rbc import impact, position
from transforms.valuation import cash_flow

_FUNCTIONS: tuple[Callable[..., Any], ...] = (
    company_years.company_years,
    companies.companies,
    history.industry_history,
    implied_charge.implied_charge,
    totals.group_totals,
    bands.capitalization_bands,
    bands.band_exclusions,
    industry.admission_by_regime,
    industry.binding_limits,
    industry.nonadmitted_by_cause,
    causes.nonadmitted_by_band,
    impact.charge_totals,
    impact.charge_by_band,
    impact.action_level_moves,
    impact.implied_charge_curve,
    table.admission_facts,
    position.rbc_position,
    cash_flow.cash_flows,
)
ANALYSES = {function.__name__: function for function in _FUNCTIONS}


def analysed(name: str, result_of: Callable[[str], Any]) -> Any:
    """The bands' edges are no table, and keep their default."""
    names = inspect.signature(ANALYSES[name]).parameters.keys() - {"edges"}
    return ANALYSES[name](**{parameter: result_of(parameter) for parameter in names})
