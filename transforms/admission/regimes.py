"""Apply any regime to all filers at once. Each kind of regime fills the same result columns."""

from dataclasses import dataclass, replace

import polars as pl
from polars import col, lit, when

from transforms.admission import by_value, from_note9, paragraph_11, shocks, tiers
from transforms.admission.facts import Facts
from transforms.admission.machinery.grid import Grid, worked_out
from transforms.admission.shocks import WhatIf
from transforms.arithmetic import Step, lesser, positive, ratio, reaches
from transforms.columns import CHARACTERS
from transforms.rules.regime import (
    IN_FORCE,
    AssetAdequacy,
    ByYear,
    Discounted,
    FixedShare,
    LeastOf,
    Limits,
    OffsetOnly,
)

_AMOUNTS = (
    *(
        f"{step}_{character}"
        for step in ("carryback", "realizable", "future", "dtl_offset")
        for character in CHARACTERS
    ),
    "carryback",
    "future",
    "dtl_offset",
    "admitted_before_dtl",
    "net_admitted",
    "nonadmitted",
    "nonadmitted_by_horizon",
    "nonadmitted_by_limit",
)
_TERMS = (
    "window_years",
    "horizon_years",
    "limit_share",
    "gate_ratio",
    "adjusted_surplus",
    "surplus_limit",
    "net_without_election",
)
_LABELS = ("applied_regime", "surplus_source", "binding_limit")
_FLAGS = ("period_is_estimated", "from_balance_sheet", "from_note9_steps", "from_projection")
# Every result column, as a regime that has nothing to say about it leaves it.
_NO_RESULT: Step = {
    **dict.fromkeys((*_AMOUNTS, *_TERMS), lit(None, pl.Float64)),
    **dict.fromkeys(_LABELS, lit(None, pl.String)),
    **dict.fromkeys(_FLAGS, lit(False)),
    "gate": lit(None, tiers.GATES),
}


@dataclass(frozen=True)
class _Case:
    """`in_force` is the regime in force for every filer at hand."""

    facts: Facts
    what_if: WhatIf
    in_force: str
    elects: pl.Expr

    def on_own_terms(self) -> "_Case":
        """For a regime that is only measured against: it sees the loss, but not a study's terms."""
        return replace(self, what_if=WhatIf(loss_is_realizable=self.what_if.loss_is_realizable))


def _set_aside(label: str) -> Step:
    """Keep the results so far as `label:net_admitted` and so on, to work out another regime."""
    return {f"{label}:{name}": col(name) for name in _NO_RESULT} | _NO_RESULT


def _choose(label: str, take_set_aside: pl.Expr) -> Step:
    """Each filer gets the results that were set aside or the new ones; none if that is unknown."""
    return {
        name: when(take_set_aside)
        .then(f"{label}:{name}")
        .when(~take_set_aside)
        .then(name)
        .otherwise(blank)
        for name, blank in _NO_RESULT.items()
    }


def _paragraph_11(regime: Limits, case: _Case) -> list[Step]:
    alike = [
        name
        for name, other in case.facts.rulebook.regimes.items()
        if isinstance(other, Limits) and tiers.have_same_edges(other, regime)
    ]
    own_tier_applies = col("regime_in_force").is_in(alike)
    estimated = (
        when("scheduled")
        .then(col("horizon_years") >= col("income_ends"))
        .otherwise(from_note9.window_differs() | from_note9.horizon_differs())
    )
    steps = paragraph_11.admission(regime, case.what_if, case.facts.lookup, own_tier_applies)
    # Marking as soon as the horizon is known spares a grid from doing it again for each limit.
    known = next(number for number, step in enumerate(steps) if "horizon_years" in step) + 1
    marks = {
        "period_is_estimated": estimated.fill_null(False),
        "from_note9_steps": ~col("scheduled"),
    }
    return [*steps[:known], marks, *steps[known:]]


def _with_election(name: str, regime: Limits, case: _Case) -> list[Step]:
    """SSAP No. 10R, paragraph 10.d: the wider terms are for a filer that elects them, and whose
    RBC ratio is high enough with only the DTA that the narrower regime admits."""
    assert regime.election
    narrower_net, acl = col(f"{name}:net_admitted"), col("acl")
    capital = col("tac_before_dta") - col("tac_loss") + positive(narrower_net)
    life = col("sector").is_in(["life", "fraternal"])
    needed = when(life).then(regime.election.life_ratio).otherwise(regime.election.other_ratio)
    qualifies = case.elects & when(acl > 0).then(reaches(capital, needed, acl))
    return [
        *_steps(regime.election.otherwise, case.on_own_terms()),
        _set_aside(name),
        {"applied_regime": lit(name)},
        *_paragraph_11(regime, case),
        _choose(name, ~qualifies),
        {
            "gate": when(case.elects).then(lit("election", tiers.GATES)),
            "gate_ratio": when(case.elects).then(ratio(capital, acl)),
            "net_without_election": narrower_net,
        },
    ]


def _or_from_balance_sheet(net: pl.Expr) -> Step:
    """Without Note 9, the two bounds can be read from the Assets page alone."""
    lacking = col("net_admitted").is_null()
    return {
        "from_balance_sheet": lacking,
        "net_admitted": pl.coalesce("net_admitted", net),
        "nonadmitted": when(lacking)
        .then(col("filed_total") + col("loss_dta") - net)
        .otherwise("nonadmitted"),
    }


def _stated_amounts(case: _Case, amounts: Step, binding: str) -> list[Step]:
    """Admit so much of each character. Step (a) is shown as a part of it, where it is known."""
    lookup, parts = case.facts.lookup, {}
    for character, amount in amounts.items():
        carryback = lesser(col(f"carryback_{character}"), amount)
        parts[f"carryback_{character}"] = carryback
        parts[f"future_{character}"] = amount - carryback
        parts[f"dtl_offset_{character}"] = amount * 0
    admitted = amounts["ordinary"] + amounts["capital"]
    return [
        {"window_years": lit(float(lookup.longest_carryback)), "binding_limit": lit(binding)},
        paragraph_11.against_taxes_paid(lookup),
        parts,
        *paragraph_11.result(),
        {
            "admitted_before_dtl": admitted,
            "net_admitted": admitted - col("dtl"),
            "nonadmitted": positive(col("adjusted_gross_dta") - admitted),
        },
    ]


def _fixed_share(regime: FixedShare, case: _Case) -> list[Step]:
    shares = {character: col(f"adjusted_{character}") * regime.share for character in CHARACTERS}
    steps = _stated_amounts(case, shares, "share")
    if regime.share == 1:
        steps.append(_or_from_balance_sheet(col("filed_total") + col("loss_dta")))
    return steps


def _then_against_dtls(amounts: Step, binding: str) -> list[Step]:
    """Admit so much of each character in place of steps (a) and (b), and then take step (c)."""
    return [
        {f"carryback_{character}": lit(0.0) for character in CHARACTERS},
        {f"future_{character}": amount for character, amount in amounts.items()},
        {"binding_limit": lit(binding)},
        *paragraph_11.against_dtls(),
        *paragraph_11.result(),
    ]


def _offset_only() -> list[Step]:
    whole = pl.coalesce("filed_total", col("filed_net") * col("rate_scale")) + col("loss_dta")
    return [
        *_then_against_dtls(dict.fromkeys(CHARACTERS, lit(0.0)), "offset_only"),
        _or_from_balance_sheet(lesser(whole, 0.0)),
    ]


def _least_of(name: str, regime: LeastOf, case: _Case) -> list[Step]:
    """Where one of the regimes gives no figure, the least is unknown."""
    so_far, new = col(f"{name}:net_admitted"), col("net_admitted")
    keep = so_far.is_null() | (so_far <= new).fill_null(False)
    steps = _steps(regime.least_of[0], case)
    for other in regime.least_of[1:]:
        steps += [_set_aside(name), *_steps(other, case), _choose(name, keep)]
    return steps


def _steps(name: str, case: _Case) -> list[Step]:
    match regime := case.facts.rulebook.regime(name):
        case ByYear():
            return _steps(case.in_force, replace(case, elects=col("elects_in_force")))
        case Limits() if regime.election:
            return _with_election(name, regime, case)
        case LeastOf():
            return _least_of(name, regime, case)
        case Limits():
            steps = _paragraph_11(regime, case)
        case FixedShare():
            steps = _fixed_share(regime, case)
        case OffsetOnly():
            steps = _offset_only()
        case Discounted():
            values = {character: col(f"value_{character}") for character in CHARACTERS}
            steps = [
                *by_value.discounted(case.facts, regime.discount_rate, case.what_if),
                *_stated_amounts(case, values, "discounting"),
            ]
        case AssetAdequacy():
            steps = _then_against_dtls(by_value.adequate(regime.margin), "adequacy")
            steps.append({"from_projection": lit(True)})
    return [{"applied_regime": lit(name)}, *steps]


def _how_firm() -> Step:
    """Fraternals have no DTA. For the rest, say whether the figure is an estimate."""
    steps_are_assumed = (
        col("assumes_steps")
        | (col("assumes_future") & (col("horizon_years") > 0))
        | (col("rate_scale") != 1)
    )
    estimated = pl.any_horizontal(
        "period_is_estimated",
        "assumes_balances",
        col("from_note9_steps") & steps_are_assumed,
        gate_is_estimated(),
    ).fill_null(False)
    return {
        **{name: when("untaxed").then(0.0).otherwise(name) for name in _AMOUNTS},
        "estimated": estimated & ~col("untaxed") & ~col("from_balance_sheet"),
    }


def gate_is_estimated() -> pl.Expr:
    """Whether a shock met a gate whose TAC and ACL are not known."""
    shocked = (col("tac_loss") != 0) | (col("acl_scale") != 1)
    gate = col("gate")
    return shocked & ((gate == "filed_ratio") | (gate == "guaranty") | (gate == "own_tier"))


def admit(
    facts: Facts,
    name: str,
    what_if: WhatIf | None = None,
    grid: Grid = (),
    beside: str | None = None,
) -> pl.LazyFrame:
    """The facts with the regime's results, for each variant of the grid and in no set order.

    The results of the regime `beside` stand in columns that start with "beside:".
    """
    rulebook, what_if = facts.rulebook, what_if or WhatIf()
    rulebook.regime(name)
    parts = {IN_FORCE: facts.frame.lazy()}
    if rulebook.reaches(name, IN_FORCE):
        names = facts.frame["regime_in_force"].unique().sort().to_list() or ["no_dta"]
        parts = {one: facts.frame.lazy().filter(regime_in_force=one) for one in names}
    results = []
    for in_force, filers in parts.items():
        case = _Case(facts, what_if, in_force, col("elects_10r").fill_null(True))
        steps = [
            *shocks.after_tax_acl(what_if.acl_tax_share, what_if.is_owner),
            *shocks.unrealized_loss(what_if.loss),
            _NO_RESULT,
        ]
        if what_if.is_owner:
            steps.append(shocks.from_subsidiaries())
        if beside:
            steps += [*_steps(beside, case.on_own_terms()), _set_aside("beside")]
        # Only these are the same in every part. What a regime needs along the way is left out.
        kept = [*facts.frame.columns, *(column for step in steps for column in step)]
        kept += [column for dimension in grid for column in dimension.columns]
        rows = worked_out(filers, [*steps, *_steps(name, case)], grid)
        results.append(rows.select(*dict.fromkeys(kept)))
    return pl.concat(results, how="vertical_relaxed").with_columns(**_how_firm())
