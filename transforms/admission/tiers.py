"""Which of a regime's tiers a ratio falls in.

A regime has three lists of tiers: for filers with RBC, for guaranty insurers without it, and for
others without it. A tier's number counts from 1 through all three, and 0 is no tier: nothing is
admitted against future income.
"""

import polars as pl

from transforms.arithmetic import Step, passes, reaches
from transforms.rules.regime import Limits, Tier

GATES = pl.Enum(["rbc", "filed_ratio", "own_tier", "guaranty", "no_rbc", "election"])
NO_TIER, ONLY_TIER = pl.lit(0, pl.UInt8), pl.lit(1, pl.UInt8)
NumberedTiers = list[tuple[int, Tier]]


def gate_of_filer() -> pl.Expr:
    """A filer whose ACL is just missing has RBC all the same; one with an ACL of 0 has none."""
    sector, acl = pl.col("sector"), pl.col("acl")
    return (
        pl.when((acl > 0) & pl.col("tac_before_dta").is_not_null())
        .then(pl.lit("rbc"))
        .when(acl > 0)
        .then(pl.lit("filed_ratio"))
        .when(sector == "guaranty")
        .then(pl.lit("guaranty"))
        .when((sector == "title") | (acl == 0))
        .then(pl.lit("no_rbc"))
        .otherwise(pl.lit("filed_ratio"))
        .cast(GATES)
    )


def numbered(regime: Limits) -> list[tuple[pl.Expr, NumberedTiers]]:
    """Each of the three lists, after the test of whether it is the filer's."""
    guaranty, no_rbc = pl.col("filer_gate") == "guaranty", pl.col("filer_gate") == "no_rbc"
    first_guaranty = 1 + len(regime.tiers)
    first_no_rbc = first_guaranty + len(regime.guaranty_tiers)
    return [
        (~guaranty & ~no_rbc, list(enumerate(regime.tiers, 1))),
        (guaranty, list(enumerate(regime.guaranty_tiers, first_guaranty))),
        (no_rbc, list(enumerate(regime.no_rbc_tiers, first_no_rbc))),
    ]


def _fits(tier: Tier, top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    tests = {
        "ratio_above": lambda edge: passes(top, edge, bottom),
        "ratio_from": lambda edge: reaches(top, edge, bottom),
        "ratio_below": lambda edge: ~reaches(top, edge, bottom),
        "ratio_up_to": lambda edge: ~passes(top, edge, bottom),
    }
    return pl.all_horizontal(True, *(tests[name](edge) for name, edge in tier.bounds.items()))


def tier_of_ratio(regime: Limits, top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    """The first tier that top / bottom fits. Unknown if the regime has no list for the filer."""
    by_list = []
    for is_filers_list, tiers in numbered(regime):
        if tiers:
            found = NO_TIER
            for number, tier in reversed(tiers):
                fits = _fits(tier, top, bottom)
                found = pl.when(fits).then(pl.lit(number, pl.UInt8)).otherwise(found)
            by_list.append(pl.when(is_filers_list).then(found))
    return pl.when(top.is_not_null() & bottom.is_not_null()).then(pl.coalesce(by_list))


def have_same_edges(first: Limits, second: Limits) -> bool:
    """Whether a filer in a tier of one regime is in the tier of that number in the other."""

    def edges(regime: Limits) -> list[list[dict[str, float]]]:
        return [[tier.bounds for tier in tiers] for tiers in regime.tier_lists]

    return edges(first) == edges(second)


def terms(regime: Limits, number: str = "tier") -> Step:
    """Look up the horizon and the share of the tier whose number stands in that column."""
    rows = [(0.0, 0.0, False)]
    for tiers in regime.tier_lists:
        rows += [(tier.horizon_years, tier.limit_share, tier is tiers[0]) for tier in tiers]
    kinds = {"tier_years": pl.Float64, "tier_share": pl.Float64, "tier_is_widest": pl.Boolean}
    table = pl.DataFrame(rows, kinds, orient="row")
    return {column.name: pl.lit(column).gather(pl.col(number)) for column in table}
