"""How hard an unrealized loss hits each filer, found by running admission again."""

from dataclasses import replace

import polars as pl

from transforms.admission.facts import Facts
from transforms.admission.regimes import admit
from transforms.admission.shocks import WhatIf
from transforms.arithmetic import positive, ratio, reaches
from transforms.frames import conform, empty
from transforms.rbc.levels import LEVELS, level_by_ratio, level_name
from transforms.rbc.position import change_from_baseline
from transforms.rules.regime import IN_FORCE

# Each round narrows the search to one of this many parts, so that the last is within cents.
_PARTS, _ROUNDS = 12, 10
_FIRST_LOSS = 1e-6
_KEPT = ("filing_row", "loss", "surplus_loss", "net_change", "horizon_years", "limit_share")


def _admitted(facts: Facts, what_if: WhatIf, cases: pl.DataFrame) -> pl.LazyFrame:
    return admit(facts, IN_FORCE, what_if, [cases]).with_columns(net_change=change_from_baseline())


def _first_dollars(facts: Facts) -> pl.DataFrame:
    """The position with no loss, and the fall in surplus for each dollar of a very small one."""
    cases = pl.DataFrame(
        {
            "case": [0, 1, 2],
            "small": [0.0, _FIRST_LOSS, _FIRST_LOSS],
            "realizes": [False, False, True],
        }
    )
    what_if = WhatIf(pl.col("small") * pl.col("surplus").abs(), pl.col("realizes"))
    rows = (
        _admitted(facts, what_if, cases)
        .select("case", "estimated", *_KEPT)
        .collect(engine="in-memory")
    )
    still, lost, realized = (rows.filter(case=case).sort("filing_row") for case in range(3))

    def fall(after: pl.DataFrame) -> pl.Expr:
        fallen = pl.lit(after["surplus_loss"] - after["net_change"])
        return ratio(fallen, pl.lit(after["loss"])).round(6) + 0.0

    tax_share = pl.when("untaxed").then(0.0).otherwise("rate")
    surplus_share = pl.lit(lost["surplus_loss"] / lost["loss"])
    return facts.frame.with_columns(
        horizon_still=still["horizon_years"],
        share_still=still["limit_share"],
        estimated=still["estimated"],
        fall_with_limits=fall(lost),
        fall_if_realizable=fall(realized),
        fall_without_limits=positive(surplus_share - tax_share).round(6),
    )


def _least_loss(facts: Facts, reached: pl.Expr) -> pl.Series:
    """For each row, the least loss up to `high` at which `reached` holds. Once it does, it stays so."""
    points = pl.DataFrame({"part": [part / _PARTS for part in range(1, _PARTS + 1)]})
    frame = facts.frame.with_columns(low=0.0)
    low, high = pl.col("low"), pl.col("high")
    # The last point is `high` itself, so that what was reached stays reached despite rounding.
    what_if = WhatIf(high - (high - low) * (1 - pl.col("part")))
    for _ in range(_ROUNDS):
        tried = _admitted(replace(facts, frame=frame), what_if, points)
        first = (
            tried.group_by("search")
            .agg(first=pl.when(reached).then("loss").min())
            .collect(engine="in-memory")
        )
        found = pl.lit(first.sort("search")["first"])
        frame = frame.with_columns(low=found - (high - low) / _PARTS, high=found)
    return frame["high"].round(2).round_sig_figs(9)


def surplus_volatility(rbc_position: Facts) -> pl.DataFrame:
    latest = rbc_position.frame.filter(pl.col("baseline_net").is_not_null(), pl.col("surplus") > 0)
    latest = latest.filter(pl.col("year") == pl.col("year").max().over("cocode"))
    if latest.is_empty():
        return empty("surplus_volatility")
    law, tac, acl = rbc_position.rulebook.rbc, pl.col("tac"), pl.col("acl")
    edges = pl.Series([*(getattr(law.action_levels, name) for name in LEVELS[1:]), None])
    level = level_by_ratio(tac, acl, law)
    filers = _first_dollars(replace(rbc_position, frame=latest)).with_columns(
        next_action_level=level_name(pl.when(level < len(LEVELS) - 1).then(level + 1)),
        edge=pl.lit(edges).gather(level.cast(pl.UInt8)),
        # At most the tax on a loss is ever regained.
        high=1.01
        * pl.max_horizontal(tac, pl.sum_horizontal("surplus", "avr"))
        / (1 - pl.col("rate")),
    )
    searches = pl.concat(
        filers.with_columns(for_tier=for_tier) for for_tier in (True, False)
    ).with_row_index("search")
    narrower = (pl.col("horizon_years") < pl.col("horizon_still")) | (
        pl.col("limit_share") < pl.col("share_still")
    )
    weaker = ~reaches(tac - pl.col("loss") + pl.col("net_change"), pl.col("edge"), acl)
    losses = _least_loss(
        replace(rbc_position, frame=searches), pl.when("for_tier").then(narrower).otherwise(weaker)
    )
    found = filers.with_columns(
        loss_to_lower_tier=pl.when(~pl.col("untaxed")).then(losses.head(filers.height)),
        loss_to_action_level=losses.tail(filers.height),
    )
    return conform(found, "surplus_volatility")
