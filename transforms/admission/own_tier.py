"""The window, horizon and share behind a filer's own Note 9: what it used, right or wrong.

The filed realizable DTA is for the filer's horizon, so we must know that horizon before we can
scale the amount to another. The printed ratio is a poor guide, since filers print it on several
bases. The printed limit is a better one: 150 on an adjusted surplus of 1,000 is the 15% tier.
"""

import polars as pl
from polars import col, when

from transforms.admission import tiers
from transforms.admission.machinery.grid import worked_out
from transforms.admission.paragraph_11 import gate_ratio
from transforms.admission.shocks import NO_SHOCK
from transforms.arithmetic import Step, both
from transforms.rules import Rulebook
from transforms.rules.regime import Limits

# A filed limit is a tier's if it is within this share of itself, or within one printed unit.
_LIMIT_TOLERANCE = 0.01
_UNKNOWN: Step = {
    "own_window": pl.lit(None, pl.Float64),
    "own_horizon": pl.lit(None, pl.Float64),
    "own_share": pl.lit(None, pl.Float64),
    "own_tier": pl.lit(None, pl.UInt8),
    "own_horizon_source": pl.lit(None, pl.String),
}


def _tier_of_limit(regime: Limits, base: pl.Expr) -> pl.Expr:
    """The tier whose share of `base` is the filed limit; the nearest, if rounding allows several."""
    limit = col("filed_surplus_limit")
    allowed = pl.max_horizontal(_LIMIT_TOLERANCE * limit, col("printed_unit"))
    gaps = {
        number: when(is_filers_list).then((limit - tier.limit_share * base).abs())
        for is_filers_list, listed in tiers.numbered(regime)
        for number, tier in listed
    }
    smallest = pl.min_horizontal(gaps.values())
    nearest = pl.coalesce(
        when(gap == smallest).then(pl.lit(number, pl.UInt8)) for number, gap in gaps.items()
    )
    return when((base > 0) & (limit > 0) & (smallest <= allowed)).then(nearest)


def _limit_shows_no_tier() -> pl.Expr:
    """Whether a filed limit of 0 means that the gate was closed.

    It may also be a line left blank. So it does not count where the filer took something in step
    (b), or had nothing to take and prints a ratio.
    """
    has_base = (col("surplus_on_sheet") > 0) | (col("filed_adjusted_surplus") > 0)
    took_some = (both("filed_future") > 0).fill_null(False)
    wanted_some = (both("filed_realizable") > 0).fill_null(False)
    left_blank = took_some | (~wanted_some & col("tier_by_ratio").is_not_null())
    return has_base & (col("filed_surplus_limit") == 0) & ~left_blank


def _own_tier(regime: Limits) -> list[Step]:
    """From the filed limit; failing that from the filed ratio, and then from our own gate."""
    by_limit, by_ratio, ratio = col("tier_by_limit"), col("tier_by_ratio"), col("filed_ratio_pct")
    by_gate = tiers.tier_of_ratio(regime, col("gate_top"), col("gate_bottom"))
    gate_needs_ratio = col("filer_gate").is_in(["filed_ratio", "guaranty"])
    ratio_misleads = by_limit.is_not_null() & by_limit.ne_missing(by_ratio)
    return [
        NO_SHOCK,
        gate_ratio(both("own_carryback")),
        {"tier_by_ratio": when(ratio != 0).then(tiers.tier_of_ratio(regime, ratio, pl.lit(100.0)))},
        {
            "tier_by_limit": pl.coalesce(
                _tier_of_limit(regime, col("surplus_on_sheet")),
                _tier_of_limit(regime, col("filed_adjusted_surplus")),
                when(_limit_shows_no_tier()).then(tiers.NO_TIER),
            )
        },
        {
            "own_tier": pl.coalesce(by_limit, by_ratio, by_gate),
            "own_horizon_source": pl.coalesce(
                when(by_limit.is_not_null()).then(pl.lit("filed_limit")),
                when(by_ratio.is_not_null()).then(pl.lit("filed_ratio")),
                when(by_gate.is_not_null()).then(pl.lit("gate")),
            ),
            "filer_gate": when(gate_needs_ratio & ratio_misleads)
            .then(pl.lit("own_tier", tiers.GATES))
            .otherwise("filer_gate"),
        },
    ]


def with_own_terms(filers: pl.LazyFrame, in_force: str, rulebook: Rulebook) -> pl.LazyFrame:
    """For filers that all have this regime in force."""
    regime = rulebook.regime(in_force)
    if not isinstance(regime, Limits):
        return filers.with_columns(**_UNKNOWN)
    steps = [{"own_tier": tiers.ONLY_TIER, "own_horizon_source": pl.lit("regime")}]
    if regime.gated:
        steps = _own_tier(regime)
    found = worked_out(filers, [*steps, tiers.terms(regime, "own_tier")])
    found = found.with_columns(
        own_window=float(regime.carryback_years), own_horizon="tier_years", own_share="tier_share"
    ).select(*filers.collect_schema().names(), *_UNKNOWN)
    if not regime.election:
        return found
    others = with_own_terms(
        filers.filter(~col("elects_in_force")), regime.election.otherwise, rulebook
    )
    return pl.concat([found.filter("elects_in_force"), others])
