"""The `nonadmitted_by_band` view: why the DTA of weak and of strong companies does not count."""

from collections.abc import Sequence

import polars as pl
from polars import col, when

from transforms.bands import EDGES, band_names, company_ratios
from transforms.core.allowance import filed_allowance
from transforms.core.keys import FILING
from transforms.frames import Table, conform
from transforms.populations import sector_totals
from transforms.rules.regime import IN_FORCE

NO_BAND = "unknown"


def _our_causes(admission: Table) -> pl.LazyFrame:
    """Each filing's own non-admitted DTA under the rule in force. A closed gate takes all of it."""
    is_closed = col("horizon_years") == 0
    return (
        admission.lazy()
        .filter(regime=IN_FORCE)
        .select(
            *FILING,
            "basis",
            gate=when(is_closed).then("nonadmitted"),
            horizon=when(~is_closed).then("nonadmitted_by_horizon"),
            surplus_limit=when(~is_closed).then("nonadmitted_by_limit"),
        )
    )


def nonadmitted_by_band(
    company_years: pl.DataFrame,
    filings: pl.DataFrame,
    admission: Table,
    edges: Sequence[float] = EDGES,
) -> pl.DataFrame:
    """What was filed and our admission does not explain is `unexplained`, so the parts add up to it."""
    rows = (
        company_ratios(company_years, edges)
        .lazy()
        .with_columns(col("band").fill_null(NO_BAND))
        .join(filings.lazy().select(*FILING, allowance=filed_allowance()), on=FILING, how="left")
        .join(_our_causes(admission), on=FILING, how="left")
        .sort(FILING)
        .collect()
    )
    filed = col("dta_nonadmitted")
    is_summed = filed.is_not_null()
    is_computed = col("basis").is_in(["schedule", "note9", "estimated"]).fill_null(False)
    causes = {
        name: when(is_computed).then(name).fill_null(0)
        for name in ("gate", "horizon", "surplus_limit")
    }
    amounts = causes | {
        "allowance": col("allowance"),
        "unexplained": filed - pl.sum_horizontal(causes.values()),
        "dta_nonadmitted": filed,
    }
    sums = sector_totals(
        rows.lazy(),
        ["year", "sector", "band"],
        companies=is_summed,
        companies_estimated=is_summed & is_computed & (col("basis") == "estimated"),
        companies_without_note9=is_summed & ~is_computed,
        companies_without_allowance=is_summed & col("allowance").is_null(),
        left_out=~is_summed,
        **{name: when(is_summed).then(amount) for name, amount in amounts.items()},
    )
    weakest_first = col("band").cast(pl.Enum([*band_names(edges), NO_BAND]))
    # Rounding keeps binary noise from showing as an amount that is not explained.
    sums = sums.with_columns(col("unexplained").round(4) + 0.0)
    return conform(sums.sort("year", "sector", weakest_first), "nonadmitted_by_band")
