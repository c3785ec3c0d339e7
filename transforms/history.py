"""The DTA by sector and year: appendices 3 to 5 of the Academy's report."""

import polars as pl

from transforms.arithmetic import known_sum, ratio
from transforms.core.allowance import with_allowance
from transforms.core.keys import FILER_YEAR
from transforms.core.merge import filer_key
from transforms.frames import conform
from transforms.populations import with_consolidated
from transforms.rules import Rulebook
from transforms.rules.tax_law import in_year

_SUMMED = (
    "dta_admitted",
    "dta_nonadmitted",
    "dta_nonadmitted_with_allowance",
    "net_dtl",
    "admitted_assets",
    "surplus",
    "unrealized_change",
)
_CAPITAL = ("admitted_assets", "surplus")
RATIOS = {
    "admitted_share": ("dta_admitted", "dta_total"),
    "nonadmitted_share": ("dta_nonadmitted", "dta_total"),
    "admitted_to_assets": ("dta_admitted", "admitted_assets"),
    "admitted_to_surplus": ("dta_admitted", "surplus"),
    "nonadmitted_to_surplus": ("dta_nonadmitted", "surplus"),
    "total_to_surplus": ("dta_total", "surplus"),
}


def _ratio_of_sums(name: str, top: str, bottom: str) -> list[pl.Expr]:
    both = pl.col(top).is_not_null() & pl.col(bottom).is_not_null()
    base = f"base of {name}" if bottom in _CAPITAL else bottom
    above, below = (known_sum(pl.col(term).filter(both)) for term in (top, base))
    return [
        ratio(above, below).alias(name),
        above.alias(f"{name}_top"),
        below.alias(f"{name}_bottom"),
        both.sum().alias(f"{name}_filers"),
    ]


def _with_totals(filings: pl.DataFrame) -> pl.DataFrame:
    """Each filer's total DTA, and its change where the year before has one too."""
    rows = filings.with_columns(
        filer_key(), dta_total=pl.col("dta_admitted") + pl.col("dta_nonadmitted")
    )
    earlier = rows.select("filer", pl.col("year") + 1, earlier="dta_total")
    matched = rows.join(earlier, on=FILER_YEAR, how="left", maintain_order="left")
    return matched.with_columns(own_change=pl.col("dta_total") - pl.col("earlier"))


def industry_history(
    filings: pl.DataFrame, rulebook: Rulebook, ownership: pl.DataFrame | None = None
) -> pl.DataFrame:
    # A ratio has its own members, those that give both of its terms, and so its own base.
    terms = {name: (name, pl.col(name).is_not_null()) for name in _CAPITAL} | {
        f"base of {name}": (bottom, (pl.col(top) + pl.col(bottom)).is_not_null())
        for name, (top, bottom) in RATIOS.items()
        if bottom in _CAPITAL
    }
    total, rate = pl.col("dta_total"), pl.col("tax_rate")
    names = [*_SUMMED, "dta_total", "own_change", "lacks_allowance"]
    sums = (
        with_consolidated(_with_totals(with_allowance(filings)), ownership, names, terms)
        .group_by("population", "sector", "year")
        .agg(
            pl.col("synthetic").any(),
            *(known_sum(pl.col(name)).alias(name) for name in (*_SUMMED, "dta_total")),
            *(part for name, terms in RATIOS.items() for part in _ratio_of_sums(name, *terms)),
            filers=pl.len(),
            filers_without_allowance=pl.col("lacks_allowance").sum(),
            dta_change_matched=known_sum(pl.col("own_change")),
            dta_change_matched_filers=pl.col("own_change").count(),
            dta_admitted_filers=pl.col("dta_admitted").count(),
            dta_nonadmitted_filers=pl.col("dta_nonadmitted").count(),
            dta_total_filers=total.count(),
            dta_unpaired=pl.coalesce("dta_admitted", "dta_nonadmitted")
            .filter(total.is_null())
            .sum(),
        )
        .sort("population", "sector", "year")
    )
    history = sums.with_columns(tax_rate=in_year(rulebook.tax_law.deferred_rate)).with_columns(
        tax_on_unrealized=pl.col("unrealized_change") * rate / (1 - rate),
        dta_change=pl.when(pl.col("year").diff() == 1)
        .then(total.diff())
        .over("population", "sector"),
    )
    return conform(history, "industry_history")
