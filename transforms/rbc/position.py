"""Each filer's capital position as filed, which charges and studies start from."""

from dataclasses import replace

import polars as pl
from polars import col, when

from transforms.admission.facts import Facts
from transforms.admission.machinery.grid import worked_out
from transforms.admission.regimes import admit
from transforms.arithmetic import Step, both, lesser, positive
from transforms.core.keys import FILING
from transforms.rbc.charges import Terms, with_charge
from transforms.rbc.formula import formula_acl, formula_terms
from transforms.rbc.levels import trend_terms
from transforms.rules.charge import BySector
from transforms.rules.regime import IN_FORCE

# The charges that filed ACLs hold, and the regime that naic_2009 measures the DTA against.
OLDER_CHARGE, CURRENT_CHARGE = "naic_2009", "naic_current"
NARROWER = "ssap10"


def narrower_dta() -> Step:
    """From rows admitted beside the narrower regime. Under that regime itself, nothing is added."""
    is_narrower = col("applied_regime") == NARROWER
    return {
        "dta_narrower": when(is_narrower)
        .then("dta")
        .otherwise(positive(col("beside:net_admitted"))),
        "narrower_estimated": ~is_narrower & col("beside:period_is_estimated"),
    }


def _starting_net() -> pl.Expr:
    """The net DTA that surplus holds: the filed one, or ours for a filer that has not filed one.

    A filer that reports no DTA and leaves net_dtl blank holds the net DTL that its Note 9 shows.
    """
    silent_on_dtl = (col("dta_admitted") == 0) & col("net_dtl").is_null()
    in_note = pl.coalesce("note9_net", "net_admitted", col("adjusted_gross_dta") - col("dtl"), 0.0)
    return (
        when(silent_on_dtl & ~col("untaxed"))
        .then(lesser(in_note, 0.0))
        .otherwise(pl.coalesce("filed_net", "net_admitted"))
    )


def _as_filed(facts: Facts) -> pl.DataFrame:
    """The filed DTA and its steps, beside our own baseline under the rule in force."""
    start, taxed = col("starting_net"), ~col("untaxed")
    whole_net = col("adjusted_gross_dta") - col("dtl")

    def with_dta(name: str) -> pl.Expr:
        return pl.coalesce(when("is_preparer").then(col(f"{name}_before_dta") + col("dta")), name)

    known = pl.coalesce("filed_net", when("is_preparer").then(start))
    steps: list[Step] = [
        {"starting_net": _starting_net()},
        {
            "dta": pl.coalesce("dta_admitted", positive(known)),
            "dta_carryback": pl.coalesce(both("filed_carryback"), "carryback"),
            "dta_future": pl.coalesce(both("filed_future"), "future"),
        },
        {
            **narrower_dta(),
            "surplus": with_dta("surplus"),
            "tac": with_dta("tac"),
            "steps_are_filed": (both("filed_carryback") + both("filed_future")).is_not_null(),
            "not_elected": col("applied_regime") == NARROWER,
            "baseline_net": pl.coalesce("net_admitted", start),
            "baseline_carryback": pl.coalesce("carryback", "dta_carryback"),
            "baseline_future": pl.coalesce("future", "dta_future"),
            "baseline_estimated": col("estimated"),
            "baseline_whole_net": whole_net,
            "baseline_dtl": col("dtl"),
            "room_to_rise": when(taxed).then(positive(whole_net - start)),
            "room_to_fall": when(taxed).then(positive(start + col("dtl"))),
        },
    ]
    rows = worked_out(admit(facts, IN_FORCE, beside=NARROWER), steps).sort("filing_row")
    names = [name for step in steps for name in step]
    return rows.select("horizon_years", *names).collect(engine="in-memory")


def change_from_baseline() -> pl.Expr:
    """How far the filed net DTA moves: as far as our own figure does.

    So a difference between our figure and the filing is never taken for an effect. The result
    stays between minus the DTL and the adjusted gross DTA less the DTL, or as far outside them as
    the filing already was.
    """
    whole_net = col("adjusted_gross_dta") - col("dtl")
    most = col("room_to_rise") + (whole_net - col("baseline_whole_net"))
    least = (col("baseline_dtl") - col("dtl")) - col("room_to_fall")
    return (col("net_admitted") - col("baseline_net")).clip(least, most)


def _charge_in_force(facts: Facts, older: BySector) -> pl.Expr:
    year, current = col("year"), facts.rulebook.charges[CURRENT_CHARGE]
    older_from = when(col("sector") == "pc").then(older.pc_from_year).otherwise(older.from_year)
    return (
        when(year >= current.from_year)
        .then(pl.lit(CURRENT_CHARGE))
        .when(year >= older_from)
        .then(pl.lit(OLDER_CHARGE))
    )


def _with_held_charge(facts: Facts) -> pl.DataFrame:
    """What the charge then in force put into the filed ACL, and whether the filing gives that exactly."""
    law, rules = facts.rulebook.rbc, facts.rulebook.charges
    older = rules[OLDER_CHARGE]
    assert isinstance(older, BySector)
    is_older, is_current = (
        col("charge_in_force") == name for name in (OLDER_CHARGE, CURRENT_CHARGE)
    )
    # The filed R3 holds that charge too.
    r3 = (
        when(is_older & (col("sector") == "pc") & col("has_components"))
        .then(positive(col("rbc_r3") - older.pc_factor * col("dta")))
        .otherwise("rbc_r3")
    )
    frame = (
        facts.frame.with_columns(charge_in_force=_charge_in_force(facts, older))
        .with_columns(rbc_r3=r3)
        .with_columns(**formula_terms(law))
    )
    rows = frame.lazy().with_columns(acl_base="acl", tac_moved="tac", acl_stays=False)
    old, current = (
        with_charge(rows, Terms(rules[name]), facts)
        .select("acl_added", "charge_estimated")
        .collect(engine="in-memory")
        for name in (OLDER_CHARGE, CURRENT_CHARGE)
    )
    exact_old = (
        when(col("sector") == "life")
        .then(col("not_elected") | (col("dta") == 0))
        .otherwise(~old["charge_estimated"])
    )
    return frame.with_columns(
        acl_held=when(is_older).then(old["acl_added"]).when(is_current).then(current["acl_added"]),
        held_exactly=when(is_older)
        .then(exact_old)
        .when(is_current)
        .then(col("steps_are_filed") & ~pl.lit(current["charge_estimated"]))
        .fill_null(False),
    )


def rbc_position(admission_facts: Facts, filings: pl.DataFrame) -> Facts:
    """The admission facts, with each filer's filed DTA, margins and RBC components."""
    facts, law = admission_facts, admission_facts.rulebook.rbc
    frame = (
        facts.frame.with_columns(_as_filed(facts))
        .join(trend_terms(filings, law), on=FILING, how="left", maintain_order="left")
        .with_columns(**formula_terms(law))
        .with_columns(formula_acl=formula_acl(), has_components=formula_acl().is_not_null())
    )
    return replace(facts, frame=_with_held_charge(replace(facts, frame=frame)))


def acl_before_charge(rule: str, all_as_filed: pl.Expr) -> Step:
    """The filed ACL, less the charge in force where that is known exactly.

    When that same rule is applied again, its estimate comes out too, since it would otherwise
    count twice. If the rule's factors and the DTA are `all_as_filed`, ACL does not move at all.
    """
    acl, held = col("acl"), col("acl_held")
    in_force = (col("charge_in_force") == rule).fill_null(False)
    removable = (held < acl) & (col("held_exactly") | in_force)
    basis = (
        when(removable & col("held_exactly"))
        .then(pl.lit("charge_removed"))
        .when(removable)
        .then(pl.lit("estimate_removed"))
        .otherwise(pl.lit("as_filed"))
    )
    could_be_in_force = rule in (OLDER_CHARGE, CURRENT_CHARGE)
    return {
        "acl_base": when(removable).then(acl - held).otherwise(acl),
        "acl_basis": basis,
        "acl_stays": in_force & all_as_filed if could_be_in_force else pl.lit(False),
    }
