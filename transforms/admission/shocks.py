"""What a study may change before admission runs: a loss, the tax rate, and a regime's terms."""

from dataclasses import dataclass, field

from polars import Expr, col, lit, when

from transforms.arithmetic import Step, lesser, positive, ratio
from transforms.columns import CHARACTERS

NO_SHOCK: Step = {
    "loss": lit(0.0),
    "surplus_loss": lit(0.0),
    "tac_loss": lit(0.0),
    "acl_scale": lit(1.0),
}
_AT_THE_RATE = (
    *(f"adjusted_{character}" for character in CHARACTERS),
    *(f"dtl_{character}" for character in CHARACTERS),
    "gross_dta",
    "valuation_allowance",
    "adjusted_gross_dta",
    "dtl",
    "filed_total",
    "dta_carryforwards",
)


@dataclass(frozen=True)
class WhatIf:
    """A study's changes, as constants or as columns of its grid. None leaves a thing as it is."""

    loss: Expr = field(default_factory=lambda: lit(0.0))
    loss_is_realizable: Expr = field(default_factory=lambda: lit(False))
    acl_tax_share: Expr | None = None
    carryback_years: Expr | None = None
    horizon_years: Expr | None = None
    limit_share: Expr | None = None
    # Whether these filers own others, whose changes reach them.
    is_owner: bool = False


def unrealized_loss(loss: Expr) -> list[Step]:
    """A loss adds a capital DTA, and the asset valuation reserve (AVR) takes it first, after tax.

    A loss of 100 at 21% releases up to 79 of the reserve, so surplus falls by only 21. TAC holds
    the reserve, so it falls by all 100.
    """
    reserve = positive(col("avr")).fill_null(0)
    on_life_blank = col("sector").is_in(["life", "fraternal"])
    return [
        {"loss": loss},
        {"loss_dta": when("untaxed").then(0.0).otherwise(col("loss") * col("rate"))},
        {"avr_release": lesser(col("loss") - col("loss_dta"), reserve)},
        {
            "surplus_loss": col("loss") - col("avr_release"),
            "tac_loss": col("loss"),
            "lacks_avr": (col("loss") > 0) & on_life_blank & col("avr").is_null(),
            "capital_before_loss": col("adjusted_capital"),
            "adjusted_capital": col("adjusted_capital") + col("loss_dta"),
            "adjusted_gross_dta": col("adjusted_gross_dta") + col("loss_dta"),
            "gross_dta": col("gross_dta") + col("loss_dta"),
        },
    ]


def after_tax_acl(share: Expr | None, is_owner: bool) -> list[Step]:
    """Life RBC is after tax, so a lower rate raises the share of ACL that the study names.

    An owner's ACL holds its subsidiaries', which move by themselves.
    """
    held = col("holdings_acl") if is_owner else lit(0.0)
    if share is None:
        return [{"acl_scale": lit(1.0)}]
    growth = (1 - col("rate")) / (1 - col("filed_rate")) - 1
    return [
        {"acl_scale": when(col("sector") == "life").then(1 + share * growth).otherwise(1.0)},
        {"acl": col("acl") + positive(col("acl") - held) * (col("acl_scale") - 1)},
    ]


def from_subsidiaries() -> Step:
    """An owner's surplus, TAC and ACL move with its subsidiaries', with no tax and no reserve release."""
    return {
        "surplus_loss": col("surplus_loss") - col("reached_surplus"),
        "tac_loss": col("tac_loss") - col("reached_tac"),
        "acl": when(col("acl") > 0).then(col("acl") + col("reached_acl")).otherwise("acl"),
    }


def new_tax_rate(rate: float) -> list[Step]:
    """Deferred amounts move with the rate. Taxes already paid do not.

    Step (a) and the realizable DTA are rescaled together, and step (a) keeps as much of the new
    total as was filed. From 35% to 21%, a filed 70 and 35 become 63 and 0.
    """
    scale = col("rate_scale")
    filed_steps = {}
    for character in CHARACTERS:
        filed, realizable = col(f"own_carryback_{character}"), col(f"own_realizable_{character}")
        carryback = lesser(filed, (filed + realizable.fill_null(0)) * scale)
        moved = filed * scale - carryback
        filed_steps[f"own_carryback_{character}"] = carryback
        filed_steps[f"own_realizable_{character}"] = positive(realizable * scale + moved)
    same = col("filed_rate") == rate
    return [
        {"rate_scale": when(same).then(1.0).otherwise(ratio(lit(rate), col("filed_rate")))},
        {"rate": lit(rate), **{name: col(name) * scale for name in _AT_THE_RATE}, **filed_steps},
    ]
