"""Where years on both sides of 2010 stand together, show the later ones on the earlier basis too."""

from collections.abc import Iterable
from dataclasses import replace

from pipelines.present.report.exhibit import Exhibit
from pipelines.present.report.measures import MEASURES
from transforms.core.allowance import FIRST_YEAR_APART

_WHY = (
    "Through 2009 the non-admitted DTA holds the valuation allowance, and from 2010 it does not. "
    "Compare across those years by the figures with the allowance."
)
_MEASURES = ("dta_nonadmitted_with_allowance", "implied_charge_with_allowance")


def spans_2010(years: Iterable[int]) -> bool:
    return len({year >= FIRST_YEAR_APART for year in years}) == 2


def like_for_like(exhibit: Exhibit) -> Exhibit:
    """With the rows on the basis of 2009, the count of those that could not be put on it, and why."""
    names = [name for name in _MEASURES if name in exhibit.rows[0]]
    if any(row.get("filers_without_allowance") for row in exhibit.rows):
        names.append("filers_without_allowance")
    measures = [*exhibit.measures, *(MEASURES[name] for name in names)]
    return replace(exhibit, measures=measures, remark=_WHY)
