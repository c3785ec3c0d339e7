"""The results that are made again on demand, each by a function whose parameters name what it reads.

A report on some companies works out its totals again. A later run makes the three shared
workings again, which is quicker than keeping them.
"""

import inspect
from collections.abc import Callable
from typing import Any

from transforms import bands, history, implied_charge
from transforms.admission import industry, table
from transforms.groups import totals
from transforms.rbc import impact, position
from transforms.valuation import cash_flow

_FUNCTIONS: tuple[Callable[..., Any], ...] = (
    history.industry_history,
    implied_charge.implied_charge,
    totals.group_totals,
    bands.capitalization_bands,
    bands.band_exclusions,
    industry.admission_by_regime,
    industry.binding_limits,
    industry.nonadmitted_by_cause,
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
