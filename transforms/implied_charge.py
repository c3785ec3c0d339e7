"""What the admission limits cost, stated as an RBC charge: appendix 2 of the Academy's report."""

import polars as pl

from transforms.arithmetic import known_sum, ratio
from transforms.core.allowance import with_allowance
from transforms.frames import conform
from transforms.populations import with_consolidated

TERMS = ("tac", "acl", "dta_admitted", "dta_nonadmitted")


def _charge(nonadmitted: pl.Expr) -> pl.Expr:
    """The charge sits outside the covariance: it adds to the company action level, twice ACL."""
    total = pl.col("dta_admitted") + nonadmitted
    reported = ratio(pl.col("tac"), 2 * pl.col("acl"))
    return pl.when(total > 0).then(ratio(nonadmitted, reported * total))


def with_implied_charge(frame: pl.DataFrame) -> pl.DataFrame:
    """Add the three ratios and the charge to a frame that has the four terms."""
    tac, acl, admitted, nonadmitted = (pl.col(name) for name in TERMS)
    company_action_level = 2 * acl
    return frame.with_columns(
        dta_total=admitted + nonadmitted,
        tac_without_dta=tac - admitted,
        ratio_without_dta=ratio(tac - admitted, company_action_level),
        ratio_reported=ratio(tac, company_action_level),
        ratio_full_dta=ratio(tac + nonadmitted, company_action_level),
        implied_charge=_charge(nonadmitted),
    )


def implied_charge(filings: pl.DataFrame, ownership: pl.DataFrame | None = None) -> pl.DataFrame:
    usable = pl.all_horizontal(pl.col(TERMS).is_not_null()) & (pl.col("acl") > 0)
    capital = {name: (name, pl.col("usable")) for name in ("tac", "acl")}
    summed = (*TERMS, "dta_nonadmitted_with_allowance")
    rows = with_allowance(filings).with_columns(usable=usable)
    sums = (
        with_consolidated(rows, ownership, [*summed, "usable", "lacks_allowance"], capital)
        .group_by("population", "sector", "year")
        .agg(
            pl.col("synthetic").any(),
            *(known_sum(pl.col(name).filter("usable")).alias(name) for name in summed),
            filers=pl.col("usable").sum(),
            filers_without_allowance=pl.col("lacks_allowance").filter("usable").sum(),
            left_out=pl.col("usable").not_().sum(),
        )
        .sort("population", "sector", "year")
        .with_columns(
            implied_charge_with_allowance=_charge(pl.col("dta_nonadmitted_with_allowance"))
        )
    )
    return conform(with_implied_charge(sums), "implied_charge")
