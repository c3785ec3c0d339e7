"""SSAP No. 101, paragraph 11, step by step. SSAP No. 10 and 10R are the same with other terms.

Read each formula as one in Excel, filled down a sheet with a row for each filer:

    col("acl")                    the filer's ACL; working_columns.toml explains every name
    when(a).then(b).otherwise(c)  IF(a, b, c)
    lesser(a, b), positive(a)     MIN(a, b) and MAX(a, 0)
    both("dtl")                   the ordinary and the capital amount together

A formula that meets an unknown amount gives an unknown one, never 0.
"""

from polars import Expr, coalesce, col, lit, when

from transforms.admission import from_note9, tiers
from transforms.admission.machinery.schedule_lookup import ScheduleLookup
from transforms.admission.shocks import WhatIf
from transforms.arithmetic import Step, above, both, lesser, positive, ratio
from transforms.columns import CHARACTERS
from transforms.rules.regime import Limits


def admission(
    regime: Limits, what_if: WhatIf, schedules: ScheduleLookup, own_tier_applies: Expr
) -> list[Step]:
    """The whole paragraph, in order."""
    return [
        adjusted_surplus(regime),
        # 11.a
        window(regime, what_if),
        against_taxes_paid(schedules),
        # 11.b
        *tier(regime, own_tier_applies),
        horizon(what_if),
        *realizable(schedules, what_if),
        *surplus_limit(what_if),
        *against_future_income(),
        # 11.c
        *against_dtls(),
        *result(),
        *what_binds(),
    ]


def adjusted_surplus(regime: Limits) -> Step:
    """Surplus less the net admitted DTA, EDP and goodwill, from the first source that has it."""
    sources = {
        "balance_sheet": col("surplus_on_sheet"),
        "filed_surplus": col("filed_adjusted_surplus"),
        "filed_limit": col("surplus_behind_limit"),
    }
    if regime.surplus_basis == "prior":
        sources = {
            "prior_statement": col("prior_adjusted_surplus"),
            "filed_limit": col("surplus_behind_limit"),
            "balance_sheet": col("surplus_on_sheet"),
            "filed_surplus": col("filed_adjusted_surplus"),
        }
    return {
        "adjusted_surplus": coalesce(sources.values()) - col("surplus_loss"),
        "surplus_source": coalesce(
            when(amount.is_not_null()).then(lit(name)) for name, amount in sources.items()
        ),
    }


# Step (a)


def window(regime: Limits, what_if: WhatIf) -> Step:
    """The years of reversals that count in step (a), where tax law lets them go back."""
    if what_if.carryback_years is None:
        return {"window_years": lit(float(regime.carryback_years))}
    return {"window_years": what_if.carryback_years}


def against_taxes_paid(schedules: ScheduleLookup) -> Step:
    """Paragraph 11.a: the tax on reversals within the window that could be refunded."""
    return {
        f"carryback_{character}": schedules.carryback(
            character, without_schedule=from_note9.carryback(character)
        )
        for character in CHARACTERS
    }


# Step (b)


def gate_ratio(carryback: Expr) -> Step:
    """Paragraph 11.b: the ratio that decides the tier, as the two amounts that are divided.

    With RBC:      (TAC less the net admitted DTA) / ACL
    Without RBC:   (adjusted gross DTA less step (a)) / adjusted surplus
    Guaranty, or TAC or ACL not given: the filed ratio, which a loss lowers as it lowers surplus
    """
    with_rbc, without_rbc = col("filer_gate") == "rbc", col("filer_gate") == "no_rbc"
    share_lost = (
        when(col("tac_loss") == 0).then(0.0).otherwise(ratio(col("tac_loss"), col("year_end_base")))
    )
    return {
        "gate_top": when(with_rbc)
        .then(col("tac_before_dta") - col("tac_loss"))
        .when(without_rbc)
        .then(col("adjusted_gross_dta") - carryback)
        .otherwise(col("filed_ratio_pct") * (1 - share_lost)),
        "gate_bottom": when(with_rbc)
        .then(col("acl"))
        .when(without_rbc)
        .then(col("year_end_base") - col("surplus_loss"))
        .otherwise(100.0 * col("acl_scale")),
    }


def tier(regime: Limits, own_tier_applies: Expr) -> list[Step]:
    """Paragraph 11.b: above 300%, three years and 15%; from 200%, one year and 10%; else nothing.

    The regime's file has these figures. Where TAC or ACL is missing and the filed ratio does not
    bear out the filed limit, the tier behind that limit stands for the gate.
    """
    if not regime.gated:
        return [{"tier": tiers.ONLY_TIER}, tiers.terms(regime)]
    by_ratio = tiers.tier_of_ratio(regime, col("gate_top"), col("gate_bottom"))
    by_limit = col("filer_gate") == "own_tier"
    return [
        gate_ratio(both("carryback")),
        {
            "gate": col("filer_gate"),
            "gate_ratio": when(~by_limit).then(ratio(col("gate_top"), col("gate_bottom"))),
            "tier": when(~by_limit).then(by_ratio).when(own_tier_applies).then(col("own_tier")),
        },
        tiers.terms(regime),
    ]


def _term_of_tier(name: str, in_study: Expr | None) -> Expr:
    """A study's own term replaces that of the widest tier, and caps those of the others."""
    if in_study is None:
        return col(name)
    return when(col("tier_is_widest") | (col(name) > in_study)).then(in_study).otherwise(col(name))


def horizon(what_if: WhatIf) -> Step:
    """Paragraph 11.b.i: the years of future income that count."""
    return {"horizon_years": _term_of_tier("tier_years", what_if.horizon_years)}


def realizable(schedules: ScheduleLookup, what_if: WhatIf) -> list[Step]:
    """Paragraph 11.b.i: the tax that the DTA saves within the horizon, beyond step (a)."""
    saved = {
        f"realizable_{character}": schedules.realizable(
            character, without_schedule=from_note9.realizable(character)
        )
        for character in CHARACTERS
    }
    # The DTA on a study's loss is realizable only if the study says so.
    on_loss = col("loss_dta") * (what_if.loss_is_realizable & (col("horizon_years") > 0))
    return [saved, {"realizable_capital": col("realizable_capital") + on_loss}]


def surplus_limit(what_if: WhatIf) -> list[Step]:
    """Paragraph 11.b.ii: a share of adjusted surplus, not below 0."""
    share = col("limit_share")
    limit = when(share == 0).then(0.0).otherwise(positive(share * col("adjusted_surplus")))
    return [
        {"limit_share": _term_of_tier("tier_share", what_if.limit_share)},
        {"surplus_limit": limit},
    ]


def against_future_income() -> list[Step]:
    """Paragraph 11.b: the lesser of the realizable DTA and the limit. Capital goes first."""

    def within(realizable: Expr, limit: Expr) -> Expr:
        """With nothing realizable, it does not matter whether the limit is known."""
        return when(realizable == 0).then(0.0).otherwise(lesser(realizable, limit))

    limit_left = col("surplus_limit") - col("future_capital")
    return [
        {"future_capital": within(col("realizable_capital"), col("surplus_limit"))},
        {"future_ordinary": within(col("realizable_ordinary"), limit_left)},
    ]


# Step (c)


def _left(character: str, step_b: str = "future") -> Expr:
    """The adjusted gross DTA that steps (a) and (b) leave."""
    taken = col(f"carryback_{character}") + col(f"{step_b}_{character}")
    return positive(col(f"adjusted_{character}") - taken)


def against_dtls() -> list[Step]:
    """Paragraph 11.c: a capital DTA against capital DTLs only, an ordinary one against either."""
    dtl_left = col("dtl") - col("dtl_offset_capital")
    return [
        {"dtl_offset_capital": lesser(_left("capital"), col("dtl_capital"))},
        {"dtl_offset_ordinary": lesser(_left("ordinary"), dtl_left)},
    ]


# The result


def result() -> list[Step]:
    """The three steps less the DTL. Below zero, that is a net DTL."""
    admitted = col("admitted_before_dtl")
    return [
        {
            "carryback": both("carryback"),
            "future": both("future"),
            "dtl_offset": both("dtl_offset"),
        },
        {"admitted_before_dtl": col("carryback") + col("future") + col("dtl_offset")},
        {
            "net_admitted": admitted - col("dtl"),
            "nonadmitted": positive(col("adjusted_gross_dta") - admitted),
        },
    ]


def what_binds() -> list[Step]:
    """Split the non-admitted DTA: what the horizon alone would leave, and what the limit adds."""
    ordinary, capital = _left("ordinary", "realizable"), _left("capital", "realizable")
    offset = lesser(ordinary + lesser(capital, col("dtl_capital")), col("dtl"))
    by_horizon = lesser(positive(ordinary + capital - offset), col("nonadmitted"))
    binding = (
        when(col("horizon_years") == 0)
        .then(lit("gate"))
        .when(above(both("realizable"), col("surplus_limit")))
        .then(lit("surplus_limit"))
        .otherwise(lit("horizon"))
    )
    return [
        {"nonadmitted_by_horizon": by_horizon, "binding_limit": binding},
        {"nonadmitted_by_limit": col("nonadmitted") - col("nonadmitted_by_horizon")},
    ]


def corridor() -> Step:
    """Would one more dollar of DTL cost surplus? Not while it offsets non-admitted DTA."""
    whole, dtl = col("adjusted_gross_dta"), col("dtl")
    left = whole - col("carryback") - col("future")
    name = (
        when(above(dtl, whole))
        .then(lit("net_dtl"))
        .when(above(dtl, left))
        .then(lit("dtl_bites"))
        .when(dtl.is_not_null() & left.is_not_null())
        .then(lit("sheltered"))
    )
    return {"corridor": name, "headroom": positive(left - dtl)}
