"""Admission summed over companies."""

import polars as pl

from transforms.arithmetic import positive
from transforms.frames import Table, conform
from transforms.populations import sector_totals

_net, _filed = pl.col("net_admitted"), pl.col("filed_net")
_KEY = ["regime", "sector", "year"]


def _companies(admission: Table) -> pl.LazyFrame:
    return admission.lazy().filter(level="company")


def admission_by_regime(admission: Table) -> pl.DataFrame:
    """A filer without a figure is carried at what it filed."""
    carried, basis = pl.coalesce(_net, _filed), pl.col("basis")
    sums = sector_totals(
        _companies(admission),
        _KEY,
        filers=pl.lit(1),
        filers_estimated=basis == "estimated",
        filers_upper_bound=basis == "balance_sheet",
        filers_insufficient=_net.is_null(),
        filers_unknown=carried.is_null(),
        admitted_dta=positive(carried),
        net_admitted=carried,
        filed_net=_filed,
        difference=pl.col("difference"),
        admitted_estimated=pl.when(basis == "estimated").then(positive(_net)).otherwise(0.0),
        admitted_as_filed=pl.when(_net.is_null()).then(positive(_filed)).otherwise(0.0),
    )
    return conform(sums, "admission_by_regime")


def binding_limits(admission: Table) -> pl.DataFrame:
    rows = _companies(admission).with_columns(pl.col("binding_limit").fill_null("unknown"))
    sums = sector_totals(
        rows,
        [*_KEY, "binding_limit"],
        filers=pl.lit(1),
        filers_estimated=pl.col("basis") == "estimated",
        nonadmitted=pl.col("nonadmitted"),
    )
    return conform(sums, "binding_limits")


def nonadmitted_by_cause(admission: Table) -> pl.DataFrame:
    computed = _net.is_not_null() & (pl.col("basis") != "balance_sheet")
    split = (computed | (pl.col("binding_limit") == "untaxed")).fill_null(False)
    horizon = pl.col("nonadmitted_by_horizon").fill_null(0)
    limit = pl.col("nonadmitted_by_limit").fill_null(0)
    amounts = {
        "valuation_allowance": pl.col("valuation_allowance"),
        "nonadmitted": pl.col("nonadmitted"),
        "nonadmitted_by_horizon": horizon,
        "nonadmitted_by_limit": limit,
        "nonadmitted_by_other": positive(pl.col("nonadmitted") - horizon - limit).round(4),
    }
    sums = sector_totals(
        _companies(admission),
        _KEY,
        filers=split,
        filers_estimated=pl.col("basis") == "estimated",
        left_out=~split,
        **{name: pl.when(split).then(amount) for name, amount in amounts.items()},
    )
    return conform(sums, "nonadmitted_by_cause")
