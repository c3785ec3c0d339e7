"""The charge rules. Each reads `dta` (admitted, not below 0), its parts, and `tac_moved`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from transforms.admission.facts import Facts
from transforms.arithmetic import lesser, positive, ratio, reaches
from transforms.rbc.formula import added_inside, added_outside, term_with
from transforms.rules.charge import (
    Basel,
    ByComponent,
    BySector,
    ByStep,
    ByTiming,
    Charge,
    Graded,
    Inside,
    NoCharge,
    Placed,
)

_dta, _charge = pl.col("dta"), pl.col("charge")
_ex_dta = pl.col("tac_moved") - _dta - pl.col("intangible")


@dataclass(frozen=True)
class Terms:
    """A rule, with any of its numbers replaced by a column of a study's variants."""

    rule: Charge
    varied: Mapping[str, pl.Expr] = field(default_factory=dict)
    with_limits: bool = True

    def __getitem__(self, name: str) -> pl.Expr:
        if name in self.varied:
            return self.varied[name]
        return pl.lit(getattr(self.rule, name), pl.Float64)


def graded_factor(ex_dta_ratio: pl.Expr, terms: Terms) -> pl.Expr:
    """Straight lines between the three anchor points, and level beyond them."""

    def fall(start: str, end: str) -> pl.Expr:
        way = (ex_dta_ratio - terms[f"{start}_ratio"]) / (
            terms[f"{end}_ratio"] - terms[f"{start}_ratio"]
        )
        return way.clip(0, 1) * (terms[f"{end}_factor"] - terms[f"{start}_factor"])

    return positive(terms["low_factor"] + fall("low", "middle") + fall("middle", "high"))


def _graded(rows: pl.LazyFrame, terms: Terms) -> pl.LazyFrame:
    counts = pl.when(pl.col("acl_base") > 0).then(
        reaches(_ex_dta, terms["low_ratio"], pl.col("acl_base"))
    )
    covered = positive(_dta - pl.col("dta_carryback").fill_null(0))
    floor = terms["floor_with_limits" if terms.with_limits else "floor_without_limits"] * covered
    graded, strong = pl.col("factor") * _dta, pl.col("dta_counts")
    return (
        rows.with_columns(dta_counts=counts)
        .with_columns(factor=pl.when(strong).then(graded_factor(pl.col("ex_dta_ratio"), terms)))
        .with_columns(charge=pl.max_horizontal(graded, floor) * strong, tac_removed=_dta * ~strong)
    )


def _by_sector(rows: pl.LazyFrame, terms: Terms) -> pl.LazyFrame:
    life, pc = (pl.col("sector") == "life"), (pl.col("sector") == "pc")
    pc_factor = (
        pl.when("has_components").then(terms["pc_factor"]).otherwise(terms["pc_factor_outside"])
    )
    added = positive(_dta - pl.col("dta_narrower"))
    return rows.with_columns(
        charge=pl.when(life)
        .then(terms["life_factor"] * added)
        .when(pc)
        .then(pc_factor * _dta)
        .otherwise(0.0),
        charge_estimated=(life & pl.col("narrower_estimated")) | (pc & ~pl.col("has_components")),
    )


def _by_step(rows: pl.LazyFrame, terms: Terms) -> pl.LazyFrame:
    own, carryback = pl.col("files_own_return"), pl.col("dta_carryback")
    factor = (
        pl.when(own).then(terms["own_return_carryback_factor"]).otherwise(terms["carryback_factor"])
    )
    return rows.with_columns(
        charge=terms["future_factor"] * pl.col("dta_future") + factor * carryback,
        charge_estimated=own.is_null() & (carryback > 0),
    )


def _carryforwards() -> pl.Expr:
    """Filings do not say which part of the DTA is admitted, so carryforwards are taken to go first."""
    return lesser(positive(pl.col("dta_carryforwards")), _dta)


def _by_timing(rows: pl.LazyFrame, factors: list[float], facts: Facts) -> pl.LazyFrame:
    """The admitted DTA is the earliest to reverse. Without a schedule it is spread evenly over the horizon."""

    def reversed_by(year: int) -> pl.Expr:
        evenly = _dta * ratio(pl.lit(year), pl.col("horizon_years").clip(1))
        return lesser(pl.coalesce(facts.lookup.reversed_by(year), evenly), _dta)

    reached = [pl.lit(0.0), *map(reversed_by, range(1, len(factors))), _dta]
    parts = (
        factor * (end - start)
        for factor, start, end in zip(factors, reached, reached[1:], strict=False)
    )
    return rows.with_columns(
        charge=sum(parts, pl.lit(0.0)), charge_estimated=~pl.col("scheduled") & (len(factors) > 1)
    )


def _amounts(rows: pl.LazyFrame, terms: Terms, facts: Facts) -> pl.LazyFrame:
    match terms.rule:
        case NoCharge():
            return rows.with_columns(charge=0.0)
        case Graded():
            return _graded(rows, terms)
        case BySector():
            return _by_sector(rows, terms)
        case ByStep():
            return _by_step(rows, terms)
        case ByComponent():
            persisting = terms["persisting_factor"] * (_dta - _carryforwards())
            return rows.with_columns(
                charge=persisting + terms["carryforward_factor"] * _carryforwards()
            )
        case ByTiming():
            return _by_timing(rows, terms.rule.yearly_factors or [], facts)
        case Basel():
            return rows.with_columns(
                charge=terms["sovereign_factor"] * (_dta - _carryforwards()),
                tac_removed=_carryforwards(),
            )


def _added_to_acl(rule: Charge, facts: Facts) -> pl.Expr:
    law = facts.rulebook.rbc
    outside = added_outside(_charge, facts.frame["has_components"].any())
    if isinstance(rule, BySector):
        in_r3 = (pl.col("sector") == "pc") & pl.col("has_components")
        return pl.when(in_r3).then(added_inside(_charge, pl.col("rbc_r3"))).otherwise(outside)
    if not isinstance(rule, Placed) or rule.placement == "outside":
        return outside
    if rule.placement == "acl":
        return _charge
    return added_inside(_charge, term_with(law, rule.inside or Inside()))


def with_charge(rows: pl.LazyFrame, terms: Terms, facts: Facts) -> pl.LazyFrame:
    """Add `charge`, `tac_removed`, `acl_added`, `tac_after` and `acl_after`. The rows have `acl_before_charge`."""
    rows = rows.with_columns(
        ex_dta_ratio=ratio(_ex_dta, pl.col("acl_base")),
        factor=pl.lit(None, pl.Float64),
        tac_removed=0.0,
        charge_estimated=False,
    )
    # With no DTA, what a rule lacks does not matter.
    nothing = pl.when(_dta == 0).then(0.0)
    rows = _amounts(rows, terms, facts).with_columns(
        pl.coalesce(name, nothing) for name in ("charge", "tac_removed")
    )
    acl_after = pl.when("acl_stays").then("acl").otherwise(pl.col("acl_base") + pl.col("acl_added"))
    return rows.with_columns(acl_added=_added_to_acl(terms.rule, facts)).with_columns(
        tac_after=pl.col("tac_moved") - pl.col("tac_removed"),
        acl_after=pl.when(pl.col("acl_base") > 0).then(acl_after),
        charge_estimated=pl.col("charge_estimated").fill_null(False)
        & (_charge > 0).fill_null(False),
    )
