"""Where each filer ends up under one variant: shock, admission, TAC, charge, action level."""

import polars as pl
from polars import col, lit, when

from transforms.admission.facts import Facts
from transforms.admission.machinery.grid import Grid, worked_out
from transforms.admission.regimes import admit
from transforms.admission.shocks import WhatIf
from transforms.arithmetic import Step, positive
from transforms.rbc.charges import Terms, with_charge
from transforms.rbc.position import NARROWER, acl_before_charge, change_from_baseline, narrower_dta
from transforms.rules.charge import BySector, Charge
from transforms.rules.regime import IN_FORCE, FixedShare, Limits, OffsetOnly, Regime
from transforms.studies.spec import LOSSES, Settings, charge_rule


def _what_if(settings: Settings, is_owner: bool) -> WhatIf:
    """Each number that the study states is a column of its grid."""

    def stated(key: str) -> pl.Expr | None:
        return col(key) if key in settings else None

    # An owner's share is of what it has besides its subsidiaries, which take their own.
    held = col("holdings") if is_owner else lit(0.0)
    bases = (lit(1.0), positive(col("surplus") - held), positive(col("admitted_assets") - held))
    losses = (
        when(col(key) == 0).then(0.0).otherwise(col(key) * base)
        for key, base in zip(LOSSES, bases, strict=True)
        if key in settings
    )
    realizable = "shocks.loss_is_realizable"
    return WhatIf(
        loss=next(losses, lit(0.0)),
        loss_is_realizable=col(realizable) > 0 if realizable in settings else lit(False),
        acl_tax_share=stated("shocks.acl_tax_share"),
        carryback_years=stated("admission.carryback_years"),
        horizon_years=stated("admission.horizon_years"),
        limit_share=stated("admission.limit_share"),
        is_owner=is_owner,
    )


def _admits_all(regime: Regime) -> bool:
    return isinstance(regime, FixedShare) and regime.share == 1


def _changes_nothing(settings: Settings, regime: Regime) -> pl.Expr:
    """Whether the variant is, for this filer, the rule in force with no shock to its DTA."""
    if any(key.startswith("admission.") for key in settings):
        return lit(False)
    no_shock = (col("loss") == 0) & (col("rate_scale") == 1) & (col("acl_scale") == 1)
    no_shock &= (col("surplus_loss") == 0) & (col("tac_loss") == 0) & (col("reached_acl") == 0)
    name: str = settings.get("regime", IN_FORCE)
    if name == IN_FORCE:
        return no_shock
    # Named on its own, a regime with an election takes every silent filer to elect.
    has_election = isinstance(regime, Limits) and regime.election is not None
    return no_shock & (col("regime_in_force") == name) & (not has_election)


def _dta_after(settings: Settings, regime: Regime) -> list[Step]:
    """The filed DTA moves as our own figure does. Under the two bounds, it becomes that figure."""
    is_bound = _admits_all(regime) or isinstance(regime, OffsetOnly)
    untouched, change = col("untouched"), col("net_change")
    estimated = col("estimated") | (col("from_balance_sheet") & ~col("untaxed"))
    if is_bound:
        moves = when(untouched).then(0.0).otherwise(col("net_admitted") - col("starting_net"))
    else:
        moves = pl.coalesce(change_from_baseline(), when(untouched).then(0.0))
        estimated |= col("baseline_estimated")

    def step_after(step: str) -> pl.Expr:
        filed, ours, baseline = col(f"dta_{step}"), col(step), col(f"baseline_{step}")
        if is_bound:
            return when(untouched).then(filed).otherwise(ours)
        moved = positive(filed + (ours - baseline))
        return when(untouched).then(filed).otherwise(pl.coalesce(moved, ours))

    same_steps = pl.all_horizontal(
        col(step).eq_missing(col(f"baseline_{step}")) for step in ("carryback", "future")
    )
    return [
        {"untouched": _changes_nothing(settings, regime)},
        {"net_change": moves},
        {
            "dta": when(change == 0).then("dta").otherwise(positive(col("starting_net") + change)),
            "dta_carryback": step_after("carryback"),
            "dta_future": step_after("future"),
            "dta_is_as_filed": untouched | ((change == 0) & same_steps).fill_null(False),
            "surplus_moved": change - col("surplus_loss"),
            "tac_moved": col("tac") + change - col("tac_loss"),
            "estimated": estimated & ~untouched,
        },
    ]


def _charged(rows: pl.LazyFrame, rule: Charge, settings: Settings, facts: Facts) -> pl.LazyFrame:
    name, regime = settings["charge_rule"], facts.rulebook.regimes[settings.get("regime", IN_FORCE)]
    varied = {
        key.removeprefix("charge."): col(key)
        for key, value in settings.items()
        if key.startswith("charge.") and isinstance(value, int | float)
    }
    usual = facts.rulebook.charges[name]
    usual_factors = [
        factor == getattr(usual, key)
        for key, factor in varied.items()
        if getattr(usual, key, None) is not None
    ]
    usual_placement = getattr(rule, "placement", None) == getattr(usual, "placement", None)
    as_filed = pl.all_horizontal("dta_is_as_filed", usual_placement, *usual_factors)
    rows = rows.with_columns(**acl_before_charge(name, as_filed))
    if isinstance(rule, BySector):
        rows = rows.with_columns(**narrower_dta())
    terms = Terms(rule, varied, with_limits=not _admits_all(regime))
    return with_charge(rows, terms, facts).with_columns(
        estimated=col("estimated") | col("charge_estimated")
    )


def outcome(facts: Facts, settings: Settings, grid: Grid, is_owner: bool = False) -> pl.LazyFrame:
    """A row for each filer and each combination of the grid's numbers.

    `settings` gives the names, and says which numbers are stated. `facts` is at its tax rate.
    """
    name, rule = settings.get("regime", IN_FORCE), charge_rule(settings, facts.rulebook)
    beside = NARROWER if isinstance(rule, BySector) else None
    rows = admit(facts, name, _what_if(settings, is_owner), grid, beside)
    if not is_owner:
        rows = rows.with_columns(
            reached_surplus=0.0, reached_tac=0.0, reached_acl=0.0, reached_estimated=False
        )
    rows = worked_out(rows, _dta_after(settings, facts.rulebook.regimes[name]))
    if rule:
        return _charged(rows, rule, settings, facts)
    return rows.with_columns(
        tac_after="tac_moved",
        acl_after="acl",
        charge=lit(None, pl.Float64),
        acl_basis=lit("as_filed"),
    )
