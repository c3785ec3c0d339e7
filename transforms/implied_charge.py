"""What the admission limits cost, stated as an RBC charge: appendix 2 of the Academy's report."""

import polars as pl

from transforms.arithmetic import known_sum, ratio
from transforms.frames import conform
from transforms.populations import with_consolidated

TERMS = ("tac", "acl", "dta_admitted", "dta_nonadmitted")


def with_implied_charge(frame: pl.DataFrame) -> pl.DataFrame:
    """Add the three ratios and the charge to a frame that has the four terms."""
    tac, acl, admitted, nonadmitted = (pl.col(name) for name in TERMS)
    company_action_level = 2 * acl
    total = admitted + nonadmitted
    reported = ratio(tac, company_action_level)
    return frame.with_columns(
        dta_total=total,
        tac_without_dta=tac - admitted,
        ratio_without_dta=ratio(tac - admitted, company_action_level),
        ratio_reported=reported,
        ratio_full_dta=ratio(tac + nonadmitted, company_action_level),
        implied_charge=pl.when(total > 0).then(ratio(nonadmitted, reported * total)),
    )


def implied_charge(filings: pl.DataFrame, ownership: pl.DataFrame | None = None) -> pl.DataFrame:
    usable = pl.all_horizontal(pl.col(TERMS).is_not_null()) & (pl.col("acl") > 0)
    capital = {name: (name, pl.col("usable")) for name in ("tac", "acl")}
    sums = (
        with_consolidated(
            filings.with_columns(usable=usable), ownership, [*TERMS, "usable"], capital
        )
        .group_by("population", "sector", "year")
        .agg(
            pl.col("synthetic").any(),
            *(known_sum(pl.col(name).filter("usable")).alias(name) for name in TERMS),
            filers=pl.col("usable").sum(),
            left_out=pl.col("usable").not_().sum(),
        )
        .sort("population", "sector", "year")
    )
    return conform(with_implied_charge(sums), "implied_charge")
