"""Where each filer ends up under a study's settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from transforms.admission.engine import WhatIf, admit
from transforms.admission.facts import Facts, gather_facts
from transforms.arithmetic import positive
from transforms.rbc.charges import Terms, with_charge
from transforms.rbc.levels import with_level
from transforms.rbc.position import NARROWER, acl_before_charge, narrower_dta
from transforms.rules.charge import BySector
from transforms.rules.regime import IN_FORCE, FixedShare, Limits
from transforms.studies.spec import LOSSES, Settings, charge_rule

# Enough to keep the cores busy, and few enough to keep memory flat.
_ROWS_AT_ONCE = 1_500_000
_TAX_RATE = "shocks.tax_rate"


@dataclass(frozen=True)
class Population:
    """The filers of a study. `position` holds a row for each of `filings`, in the same order."""

    filings: pl.DataFrame
    position: Facts

    def facts(self, tax_rate: float | None, longest_horizon: int) -> Facts:
        if tax_rate is None and self.position.projection.covers(longest_horizon):
            return self.position
        facts = gather_facts(
            self.filings, self.position.schedules, self.position.rulebook, tax_rate, longest_horizon
        )
        position = self.position.frame
        # The position's R3 is without the charge that the filed one holds, and it has the blocks.
        own = facts.frame.drop("rbc_r3", "block_reserve", "block_difference", "economic_reserve")
        return replace(
            facts,
            frame=own.hstack(
                position.select(it for it in position.columns if it not in own.columns)
            ),
        )


def _is_column(key: str, value: object) -> bool:
    """Numbers vary within one query. A name, a list or a tax rate makes a query of its own."""
    return isinstance(value, int | float) and key != _TAX_RATE


def _what_if(settings: Settings) -> WhatIf:
    def varied(key: str) -> pl.Expr | None:
        return pl.col(key) if key in settings else None

    bases = (pl.lit(1.0), positive(pl.col("surplus")), positive(pl.col("admitted_assets")))
    losses = (
        pl.when(pl.col(key) == 0).then(0.0).otherwise(pl.col(key) * base)
        for key, base in zip(LOSSES, bases, strict=True)
        if key in settings
    )
    realizable = "shocks.loss_is_realizable"
    return WhatIf(
        loss=next(losses, pl.lit(0.0)),
        loss_is_realizable=pl.col(realizable) > 0 if realizable in settings else pl.lit(False),
        carryback_years=varied("admission.carryback_years"),
        horizon_years=varied("admission.horizon_years"),
        limit_share=varied("admission.limit_share"),
    )


def _moved(rows: pl.LazyFrame, settings: Settings, facts: Facts) -> pl.LazyFrame:
    """The filed figures move by the change from our own baseline, so that a difference between
    our recomputation and the filing is never taken for an effect."""
    name = settings.get("regime", IN_FORCE)
    regime = facts.rulebook.regimes[name]
    has_election = isinstance(regime, Limits) and regime.election is not None
    same_rule = (
        pl.lit(True)
        if name == IN_FORCE
        else (pl.col("regime_in_force") == name) & (not has_election)
    )
    overridden = any(key.startswith("admission.") for key in settings)
    untouched = (
        pl.lit(False)
        if overridden
        else same_rule & (pl.col("loss") == 0) & (pl.col("rate_scale") == 1)
    )
    change = pl.col("net_change")

    def moved(filed: str, ours: str) -> pl.Expr:
        return pl.when("untouched").then(filed).otherwise(ours)

    dta = (
        pl.when(change == 0)
        .then("dta")
        .otherwise(positive(pl.coalesce("filed_net", "baseline_net") + change))
    )
    return (
        rows.with_columns(untouched=untouched)
        .with_columns(
            net_change=pl.when("untouched")
            .then(0.0)
            .otherwise(pl.col("net_admitted") - pl.col("baseline_net"))
        )
        .with_columns(
            dta=dta,
            dta_carryback=moved("dta_carryback", "carryback"),
            dta_future=moved("dta_future", "future"),
            surplus_moved=change - pl.col("loss"),
            tac_moved=pl.col("tac") + change - pl.col("loss"),
            estimated=(
                pl.any_horizontal("estimated", "baseline_estimated")
                | (pl.col("from_balance_sheet") & ~pl.col("untaxed"))
            )
            & ~pl.col("untouched"),
        )
    )


def _outcome(facts: Facts, settings: Settings, variants: pl.DataFrame) -> pl.LazyFrame:
    rulebook, name = facts.rulebook, settings.get("regime", IN_FORCE)
    rule = charge_rule(settings, rulebook)
    if rule:
        facts = replace(
            facts, frame=facts.frame.with_columns(**acl_before_charge(settings["charge_rule"]))
        )
    beside = NARROWER if isinstance(rule, BySector) else None
    rows = _moved(admit(facts, name, _what_if(settings), variants, beside), settings, facts)
    if beside:
        rows = rows.with_columns(**narrower_dta(pl.col("dta")))
    if rule:
        regime = rulebook.regimes[name]
        varied = {
            it.removeprefix("charge."): pl.col(it)
            for it in variants.columns
            if it.startswith("charge.")
        }
        terms = Terms(
            rule, varied, with_limits=not (isinstance(regime, FixedShare) and regime.share == 1)
        )
        rows = with_charge(rows, terms, facts).with_columns(
            estimated=pl.col("estimated") | pl.col("charge_estimated")
        )
    else:
        rows = rows.with_columns(
            tac_after="tac_moved",
            acl_after="acl",
            charge=pl.lit(None, pl.Float64),
            acl_basis=pl.lit("as_filed"),
        )
    return with_level(rows, "after", rulebook.rbc)


def outcomes(population: Population, variants: Sequence[Settings]) -> Iterator[pl.LazyFrame]:
    """A row for each filer and `variant`, counted from 1, in batches."""
    alike: dict[str, list[int]] = defaultdict(list)
    for number, settings in enumerate(variants):
        alike[
            repr([settings.get(_TAX_RATE), *(it for it in settings.items() if not _is_column(*it))])
        ].append(number)
    longest = max(
        max(it.get("admission.horizon_years", 0), len(it.get("charge.yearly_factors", ())))
        for it in variants
    )
    at_once = max(_ROWS_AT_ONCE // max(population.filings.height, 1), 1)
    rate, facts = None, None
    for _, numbers in sorted(alike.items()):
        first = variants[numbers[0]]
        if facts is None or first.get(_TAX_RATE) != rate:
            rate = first.get(_TAX_RATE)
            facts = population.facts(rate, longest)
        table = pl.DataFrame(
            {"variant": [it + 1 for it in numbers]}
            | {
                key: [float(variants[it][key]) for it in numbers]
                for key, value in first.items()
                if _is_column(key, value)
            }
        )
        for batch in table.iter_slices(at_once):
            yield _outcome(facts, first, batch)
