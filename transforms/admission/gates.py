"""Which horizon and limit a filer gets."""

from collections.abc import Sequence

import polars as pl

from transforms.arithmetic import passes, ratio, reaches
from transforms.rules.regime import Limits, Tier

GATES = pl.Enum(["rbc", "filed_ratio", "guaranty", "no_rbc", "election"])


def gate_of_filer() -> pl.Expr:
    """A filer whose ACL is just missing has RBC all the same; one with an ACL of 0 has none."""
    sector, acl = pl.col("sector"), pl.col("acl")
    return (
        pl.when((acl > 0) & pl.col("tac_without_dta").is_not_null())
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


def gate_terms(gate: pl.Expr, carryback: pl.Expr, loss: pl.Expr) -> dict[str, pl.Expr]:
    """The two amounts whose quotient is the gate's ratio."""
    surplus = pl.col("current_surplus")
    # A filed ratio comes without its terms. After a loss, it is taken to fall as surplus does.
    filed = pl.col("filed_ratio_pct") * pl.when(loss == 0).then(1).otherwise(
        1 - ratio(loss, surplus)
    )
    return {
        "gate_top": pl.when(gate == "rbc")
        .then(pl.col("tac_without_dta") - loss)
        .when(gate == "no_rbc")
        .then(pl.col("adjusted_gross_dta") - carryback)
        .otherwise(filed),
        "gate_bottom": pl.when(gate == "rbc")
        .then("acl")
        .when(gate == "no_rbc")
        .then(surplus - loss)
        .otherwise(100.0),
    }


def _fits(tier: Tier) -> pl.Expr:
    top, bottom = pl.col("gate_top"), pl.col("gate_bottom")
    tests = {
        "ratio_above": lambda edge: passes(top, edge, bottom),
        "ratio_from": lambda edge: reaches(top, edge, bottom),
        "ratio_below": lambda edge: ~reaches(top, edge, bottom),
        "ratio_up_to": lambda edge: ~passes(top, edge, bottom),
    }
    return pl.all_horizontal(True, *(tests[name](edge) for name, edge in tier.bounds.items()))


def _first_fit(tiers: Sequence[Tier], offset: int) -> pl.Expr:
    number = pl.lit(0 if tiers else None, pl.UInt8)
    for index, tier in reversed(list(enumerate(tiers, offset))):
        number = pl.when(_fits(tier)).then(pl.lit(index, pl.UInt8)).otherwise(number)
    return number


def tier_number(regime: Limits, gate: pl.Expr) -> pl.Expr:
    """Counted from 1 through the regime's three lists; 0 where no tier fits."""
    if not regime.gated:
        return pl.lit(1, pl.UInt8)
    guaranty = 1 + len(regime.tiers)
    number = (
        pl.when(gate == "guaranty")
        .then(_first_fit(regime.guaranty_tiers, guaranty))
        .when(gate == "no_rbc")
        .then(_first_fit(regime.no_rbc_tiers, guaranty + len(regime.guaranty_tiers)))
        .otherwise(_first_fit(regime.tiers, 1))
    )
    return pl.when(pl.col("gate_top").is_not_null() & pl.col("gate_bottom").is_not_null()).then(
        number
    )


def tier_value(regime: Limits, name: str, instead: pl.Expr | None = None) -> pl.Expr:
    """`name` in each row's `tier`. `instead` replaces it in the first tier, and caps the others."""
    lists = (regime.tiers, regime.guaranty_tiers, regime.no_rbc_tiers)
    values = pl.Series([0.0, *(float(getattr(tier, name)) for tiers in lists for tier in tiers)])
    value = pl.lit(values).gather(pl.col("tier"))
    if instead is None:
        return value
    first = pl.Series([False, *(index == 0 for tiers in lists for index in range(len(tiers)))])
    return (
        pl.when(pl.lit(first).gather(pl.col("tier")) | (value > instead))
        .then(instead)
        .otherwise(value)
    )
