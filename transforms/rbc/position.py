"""Each filer's capital position as filed, which charges and studies start from."""

from dataclasses import replace

import polars as pl

from transforms.admission.engine import admit
from transforms.admission.facts import Facts, both
from transforms.arithmetic import positive
from transforms.rbc.charges import Terms, with_charge
from transforms.rbc.formula import formula_acl, formula_terms
from transforms.rbc.levels import trend_terms
from transforms.rules.charge import BySector
from transforms.rules.regime import IN_FORCE

# The charges that filed ACLs hold, and the regime that naic_2009 measures the DTA against.
CHARGES_IN_FORCE = ("naic_2009", "naic_current")
NARROWER = "ssap10"


def narrower_dta(dta: pl.Expr) -> dict[str, pl.Expr]:
    """From rows admitted beside the narrower regime. Under that regime itself, nothing is added."""
    is_narrower = pl.col("applied_regime") == NARROWER
    return {
        "dta_narrower": pl.when(is_narrower)
        .then(dta)
        .otherwise(positive(pl.col("beside:net_admitted"))),
        "narrower_estimated": ~is_narrower & pl.col("beside:rescaled"),
    }


def _as_filed(facts: Facts) -> pl.DataFrame:
    dta = pl.coalesce("dta_admitted", positive(pl.col("filed_net")))
    ours = admit(facts, IN_FORCE, beside=NARROWER).select(
        "filing_row",
        "horizon_years",
        **narrower_dta(dta),
        dta=dta,
        dta_carryback=pl.coalesce(both("filed_carryback"), "carryback"),
        dta_future=pl.coalesce(both("filed_future"), "future"),
        steps_are_filed=(both("filed_carryback") + both("filed_future")).is_not_null(),
        not_elected=pl.col("applied_regime") == NARROWER,
        baseline_net=pl.coalesce("net_admitted", "filed_net"),
        baseline_estimated="estimated",
    )
    return ours.collect(engine="in-memory").sort("filing_row").drop("filing_row")


def _charge_in_force(facts: Facts) -> pl.Expr:
    rules = {name: facts.rulebook.charges[name] for name in CHARGES_IN_FORCE}
    return pl.coalesce(
        pl.when(pl.col("year").is_between(it.from_year or 0, it.to_year or 9999)).then(pl.lit(name))
        for name, it in rules.items()
    )


def _with_held_charge(facts: Facts) -> pl.DataFrame:
    """What the charge then in force put into the filed ACL, and whether the filing gives that exactly."""
    law, rules = facts.rulebook.rbc, facts.rulebook.charges
    older = rules[CHARGES_IN_FORCE[0]]
    assert isinstance(older, BySector)
    sector, in_force = pl.col("sector"), pl.col("charge_in_force")
    in_r3 = (in_force == CHARGES_IN_FORCE[0]) & (sector == "pc") & pl.col("has_components")
    # The filed R3 holds that charge too.
    r3 = (
        pl.when(in_r3)
        .then(positive(pl.col("rbc_r3") - older.pc_factor * pl.col("dta")))
        .otherwise("rbc_r3")
    )
    frame = facts.frame.with_columns(rbc_r3=r3).with_columns(**formula_terms(law))
    rows = frame.lazy().with_columns(acl_base="acl", tac_moved="tac")
    old, current = (
        with_charge(rows, Terms(rules[name]), facts)
        .select("acl_added", "charge_estimated")
        .collect(engine="in-memory")
        for name in CHARGES_IN_FORCE
    )
    is_old, is_current = (in_force == name for name in CHARGES_IN_FORCE)
    exact_old = (
        pl.when(sector == "life")
        .then(pl.col("not_elected") | (pl.col("dta") == 0))
        .otherwise(~old["charge_estimated"])
    )
    return frame.with_columns(
        acl_held=pl.when(is_old).then(old["acl_added"]).when(is_current).then(current["acl_added"]),
        held_exactly=pl.when(is_old)
        .then(exact_old)
        .when(is_current)
        .then(pl.col("steps_are_filed") & ~pl.lit(current["charge_estimated"]))
        .fill_null(False),
    )


def rbc_position(admission_facts: Facts, filings: pl.DataFrame) -> Facts:
    """The admission facts, with each filer's filed DTA, margins and RBC components."""
    facts, law = admission_facts, admission_facts.rulebook.rbc
    frame = (
        facts.frame.hstack(_as_filed(facts))
        .join(trend_terms(filings, law), on=["cocode", "year"], how="left", maintain_order="left")
        .with_columns(**formula_terms(law), charge_in_force=_charge_in_force(facts))
        .with_columns(formula_acl=formula_acl(), has_components=formula_acl().is_not_null())
    )
    return replace(facts, frame=_with_held_charge(replace(facts, frame=frame)))


def acl_before_charge(rule: str) -> dict[str, pl.Expr]:
    """The filed ACL, less the charge in force where that is known exactly. When that same rule is
    applied again, its estimate comes out too, since it would otherwise count twice."""
    acl, held = pl.col("acl"), pl.col("acl_held")
    removable = (held < acl) & (pl.col("held_exactly") | (pl.col("charge_in_force") == rule))
    basis = (
        pl.when(removable & pl.col("held_exactly"))
        .then(pl.lit("charge_removed"))
        .when(removable)
        .then(pl.lit("estimate_removed"))
        .otherwise(pl.lit("as_filed"))
    )
    return {"acl_base": pl.when(removable).then(acl - held).otherwise(acl), "acl_basis": basis}
