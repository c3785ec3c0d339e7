"""Apply a regime to all filers at once. Each method fills the same result columns."""

from dataclasses import dataclass, field, replace

import polars as pl

from transforms.admission import by_value, gates, steps
from transforms.admission.facts import Facts, both
from transforms.arithmetic import above, lesser, positive, ratio, reaches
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

_PARTS = [
    f"{step}_{it}"
    for step in ("carryback", "realizable", "future", "dtl_offset")
    for it in CHARACTERS
]
AMOUNTS = (
    *_PARTS,
    "carryback",
    "future",
    "dtl_offset",
    "admitted_before_dtl",
    "net_admitted",
    "nonadmitted",
    "nonadmitted_by_horizon",
    "nonadmitted_by_limit",
)
_TERMS = ("window_years", "horizon_years", "limit_share")
# What a method that has nothing to say about a column leaves there.
_BLANK = {
    **{
        name: pl.lit(None, pl.Float64)
        for name in (
            *AMOUNTS,
            *_TERMS,
            "gate_ratio",
            "adjusted_surplus",
            "surplus_limit",
            "net_without_election",
        )
    },
    **{
        name: pl.lit(None, pl.String)
        for name in ("applied_regime", "surplus_source", "binding_limit")
    },
    **{
        name: pl.lit(False)
        for name in ("rescaled", "from_balance_sheet", "reads_steps", "from_projection")
    },
    "gate": pl.lit(None, gates.GATES),
}


@dataclass(frozen=True)
class WhatIf:
    """A study's changes, as constants or as columns of its variants."""

    loss: pl.Expr = field(default_factory=lambda: pl.lit(0.0))
    loss_is_realizable: pl.Expr = field(default_factory=lambda: pl.lit(False))
    carryback_years: pl.Expr | None = None
    horizon_years: pl.Expr | None = None
    limit_share: pl.Expr | None = None


@dataclass(frozen=True)
class _Run:
    """`in_force` is the regime in force for every row of this run."""

    facts: Facts
    what_if: WhatIf
    in_force: str
    elects: pl.Expr


def _unchanged(run: _Run) -> _Run:
    """For a regime that is only measured against: it sees the shock, but not a study's terms."""
    return replace(run, what_if=WhatIf(loss_is_realizable=run.what_if.loss_is_realizable))


def _kept(rows: pl.LazyFrame, prefix: str) -> pl.LazyFrame:
    """Set the results so far aside, to work out another regime on the same rows."""
    return rows.with_columns(pl.col(name).alias(prefix + name) for name in _BLANK).with_columns(
        **_BLANK
    )


def _surplus_base(regime: Limits) -> dict[str, pl.Expr]:
    sources = {"balance_sheet": "surplus_on_sheet", "filed_surplus": "filed_adjusted_surplus"}
    if regime.surplus_basis == "prior":
        sources = {
            "prior_statement": "prior_adjusted_surplus",
            "filed_limit": "implied_surplus",
        } | sources
    else:
        sources["filed_limit"] = "implied_surplus"
    named = (pl.when(pl.col(it).is_not_null()).then(pl.lit(name)) for name, it in sources.items())
    return {
        "adjusted_surplus": pl.coalesce(list(sources.values())) - pl.col("loss"),
        "surplus_source": pl.coalesce(named),
    }


def _guardrail(rows: pl.LazyFrame, name: str, regime: Limits, run: _Run) -> pl.LazyFrame:
    """Work out the narrower regime first: its DTA is in the ratio that the wider one asks for."""
    assert regime.election
    rows = _kept(_apply(rows, regime.election.otherwise, _unchanged(run)), f"{name}:")
    capital = pl.col("tac_without_dta") - pl.col("loss") + positive(pl.col(f"{name}:net_admitted"))
    life = pl.col("sector").is_in(["life", "fraternal"])
    needed = pl.when(life).then(regime.election.life_ratio).otherwise(regime.election.other_ratio)
    acl = pl.col("acl")
    return rows.with_columns(
        qualifies=run.elects & pl.when(acl > 0).then(reaches(capital, needed, acl)),
        gate=pl.when(run.elects).then(pl.lit("election", gates.GATES)),
        gate_ratio=pl.when(run.elects).then(ratio(capital, acl)),
        net_without_election=pl.col(f"{name}:net_admitted"),
    )


def _limits(rows: pl.LazyFrame, name: str, regime: Limits, run: _Run) -> pl.LazyFrame:
    what_if, projection = run.what_if, run.facts.projection

    def if_qualified(**terms: pl.Expr) -> dict[str, pl.Expr]:
        if not regime.election:
            return terms
        qualifies = pl.col("qualifies")
        return {
            it: pl.when(qualifies).then(term).when(~qualifies).then(f"{name}:{it}")
            for it, term in terms.items()
        }

    if regime.election:
        rows = _guardrail(rows, name, regime, run)
    window = (
        pl.lit(float(regime.carryback_years))
        if what_if.carryback_years is None
        else what_if.carryback_years
    )
    rows = rows.with_columns(
        **if_qualified(window_years=window, applied_regime=pl.lit(name), **_surplus_base(regime))
    )
    rows = steps.carryback(rows, projection)
    gate = pl.col("filer_gate")
    if regime.gated:
        rows = rows.with_columns(**gates.gate_terms(gate, both("carryback"), pl.col("loss")))
        rows = rows.with_columns(
            gate=gate, gate_ratio=ratio(pl.col("gate_top"), pl.col("gate_bottom"))
        )
    rows = rows.with_columns(tier=gates.tier_number(regime, gate)).with_columns(
        **if_qualified(
            horizon_years=gates.tier_value(regime, "horizon_years", what_if.horizon_years),
            limit_share=gates.tier_value(regime, "limit_share", what_if.limit_share),
        )
    )
    rows = steps.realizable(rows, projection, pl.col("loss_dta") * what_if.loss_is_realizable)
    rows = rows.pipe(steps.future).pipe(steps.offset).pipe(steps.totals)
    horizon, nonadmitted = pl.col("horizon_years"), pl.col("nonadmitted")
    by_horizon = pl.col("nonadmitted_by_horizon")
    other_period = pl.col("window_differs") | ((horizon != pl.col("own_horizon")) & (horizon > 0))
    return rows.with_columns(
        nonadmitted_by_horizon=lesser(steps.nonadmitted_without_limit(), nonadmitted)
    ).with_columns(
        nonadmitted_by_limit=nonadmitted - by_horizon,
        binding_limit=pl.when(horizon == 0)
        .then(pl.lit("gate"))
        .when(above(both("realizable"), pl.col("surplus_limit")))
        .then(pl.lit("surplus_limit"))
        .otherwise(pl.lit("horizon")),
        rescaled=pl.when("scheduled")
        .then(horizon >= pl.col("income_ends"))
        .otherwise(other_period)
        .fill_null(False),
        reads_steps=~pl.col("scheduled"),
    )


def _bound(rows: pl.LazyFrame, net_from_sheet: pl.Expr) -> pl.LazyFrame:
    """The two bounds can be read from the Assets page alone."""
    whole = pl.col("filed_total") + pl.col("loss_dta")
    lacking = pl.col("net_admitted").is_null()
    return rows.with_columns(
        from_balance_sheet=lacking,
        net_admitted=pl.coalesce("net_admitted", net_from_sheet),
        nonadmitted=pl.when(lacking).then(whole - net_from_sheet).otherwise("nonadmitted"),
    )


def _value_admitted(rows: pl.LazyFrame, run: _Run, values: dict[str, pl.Expr]) -> pl.LazyFrame:
    """Admit a stated amount of each character. Step (a) is shown apart where it is known."""
    rows = steps.carryback(
        rows.with_columns(window_years=float(run.facts.projection.longest)), run.facts.projection
    )
    carried = {it: lesser(pl.col(f"carryback_{it}"), values[it]) for it in CHARACTERS}
    admitted = values["ordinary"] + values["capital"]
    rows = rows.with_columns(
        **{f"carryback_{it}": carried[it] for it in CHARACTERS},
        **{f"future_{it}": values[it] - carried[it] for it in CHARACTERS},
        **{f"dtl_offset_{it}": values[it] * 0 for it in CHARACTERS},
    )
    return steps.totals(rows).with_columns(
        admitted_before_dtl=admitted,
        net_admitted=admitted - pl.col("dtl"),
        nonadmitted=positive(pl.col("adjusted_gross_dta") - admitted),
    )


def _fixed_share(rows: pl.LazyFrame, regime: FixedShare, run: _Run) -> pl.LazyFrame:
    values = {
        "ordinary": pl.col("adjusted_ordinary") * regime.share,
        "capital": pl.col("shocked_capital") * regime.share,
    }
    rows = _value_admitted(rows, run, values).with_columns(binding_limit=pl.lit("share"))
    return _bound(rows, pl.col("filed_total") + pl.col("loss_dta")) if regime.share == 1 else rows


def _offset_only(rows: pl.LazyFrame) -> pl.LazyFrame:
    nothing = {f"{step}_{it}": 0.0 for step in ("carryback", "future") for it in CHARACTERS}
    rows = (
        rows.with_columns(**nothing, binding_limit=pl.lit("offset_only"))
        .pipe(steps.offset)
        .pipe(steps.totals)
    )
    whole = pl.coalesce("filed_total", pl.col("filed_net") * pl.col("rate_scale")) + pl.col(
        "loss_dta"
    )
    return _bound(rows, lesser(whole, 0.0))


def _asset_adequacy(rows: pl.LazyFrame, regime: AssetAdequacy) -> pl.LazyFrame:
    """The rest of the DTA still offsets DTLs."""
    values = by_value.adequate(regime.margin)
    steps_a_and_b = {f"carryback_{it}": pl.lit(0.0) for it in CHARACTERS} | {
        f"future_{it}": values[it] for it in CHARACTERS
    }
    rows = rows.with_columns(
        **steps_a_and_b, binding_limit=pl.lit("adequacy"), from_projection=True
    )
    return rows.pipe(steps.offset).pipe(steps.totals)


def _least_of(rows: pl.LazyFrame, name: str, regime: LeastOf, run: _Run) -> pl.LazyFrame:
    rows = _apply(rows, regime.least_of[0], run)
    for other in regime.least_of[1:]:
        rows = _apply(_kept(rows, f"{name}:"), other, run)
        first, second = pl.col(f"{name}:net_admitted"), pl.col("net_admitted")
        keep_first = first.is_null() | (first <= second)
        rows = rows.with_columns(
            pl.when(keep_first).then(f"{name}:{it}").otherwise(it).alias(it) for it in _BLANK
        )
    return rows


def _apply(rows: pl.LazyFrame, name: str, run: _Run) -> pl.LazyFrame:
    regime = run.facts.rulebook.regime(name)
    rows = rows.with_columns(applied_regime=pl.lit(name))
    match regime:
        case ByYear():
            return _apply(rows, run.in_force, replace(run, elects=pl.col("elects_in_force")))
        case Limits():
            return _limits(rows, name, regime, run)
        case FixedShare():
            return _fixed_share(rows, regime, run)
        case OffsetOnly():
            return _offset_only(rows)
        case Discounted():
            realizes = pl.col("loss_dta") * run.what_if.loss_is_realizable
            rows, values = by_value.discounted(
                rows.with_columns(realizable_loss_dta=realizes), run.facts, regime.discount_rate
            )
            return _value_admitted(rows, run, values).with_columns(
                binding_limit=pl.lit("discounting")
            )
        case AssetAdequacy():
            return _asset_adequacy(rows, regime)
        case LeastOf():
            return _least_of(rows, name, regime, run)


def _with_loss(rows: pl.LazyFrame, what_if: WhatIf) -> pl.LazyFrame:
    """An unrealized loss adds a capital DTA. Surplus and TAC lose it where they are used."""
    added = pl.col("loss_dta")
    return (
        rows.with_columns(loss=what_if.loss)
        .with_columns(loss_dta=pl.col("loss") * pl.col("rate"))
        .with_columns(
            pl.col("gross_dta", "adjusted_gross_dta") + added,
            shocked_capital=pl.col("adjusted_capital") + added,
            **_BLANK,
        )
    )


def _judged(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Fraternals have no DTA. For the rest, say how firm the figure is."""
    untaxed, reads_steps = pl.col("untaxed"), pl.col("reads_steps")
    assumed = pl.col("assumes_steps") | (pl.col("assumes_future") & (pl.col("horizon_years") > 0))
    guessed_ratio = (pl.col("loss") != 0) & (
        (pl.col("gate") == "filed_ratio") | (pl.col("gate") == "guaranty")
    )
    estimated = pl.any_horizontal(
        "rescaled", "assumes_balances", reads_steps & assumed, guessed_ratio
    ).fill_null(False)
    return rows.with_columns(
        *(pl.when(untaxed).then(0.0).otherwise(name).alias(name) for name in AMOUNTS),
        estimated=estimated & ~untaxed & ~pl.col("from_balance_sheet"),
    )


def admit(
    facts: Facts,
    name: str,
    what_if: WhatIf | None = None,
    variants: pl.DataFrame | None = None,
    beside: str | None = None,
) -> pl.LazyFrame:
    """The facts with the results beside them, in no set order, and for each variant if given.

    The results of the regime `beside` stand in columns that start with "beside:".
    """
    rulebook, what_if = facts.rulebook, what_if or WhatIf()
    rulebook.regime(name)
    parts = {IN_FORCE: facts.frame.lazy()}
    if rulebook.reaches(name, IN_FORCE):
        names = facts.frame["regime_in_force"].unique().sort().to_list() or ["no_dta"]
        parts = {it: facts.frame.lazy().filter(regime_in_force=it) for it in names}
    results = []
    for in_force, rows in parts.items():
        if variants is not None:
            rows = variants.lazy().join(rows, how="cross", maintain_order="left_right")
        run = _Run(facts, what_if, in_force, pl.col("elects_10r").fill_null(True))
        shocked = _with_loss(rows, what_if)
        if beside:
            shocked = _kept(_apply(shocked, beside, _unchanged(run)), "beside:")
        results.append(_apply(shocked, name, run).select(shocked.collect_schema().names()))
    return _judged(pl.concat(results, how="vertical_relaxed"))
