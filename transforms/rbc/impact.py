"""What each charge rule does to the filers, on the DTA as filed."""

from collections.abc import Iterator

import polars as pl

from transforms.admission.facts import Facts
from transforms.arithmetic import ratio
from transforms.bands import band
from transforms.frames import Table, conform, schema
from transforms.implied_charge import with_implied_charge
from transforms.populations import sector_totals
from transforms.rbc.charges import Terms, graded_factor, with_charge
from transforms.rbc.formula import added_inside, added_outside, term_with
from transforms.rbc.levels import level_labels, with_level
from transforms.rbc.position import acl_before_charge
from transforms.rules import Rulebook
from transforms.rules.charge import BySector, Charge, Inside, Placed

_CURVE = [step / 4 for step in range(4, 41)]
_SUMMED = ("tac_before", "acl_before", "tac_after", "acl_after")


def by_charge_rule(rbc_position: Facts) -> Iterator[pl.DataFrame]:
    law = rbc_position.rulebook.rbc
    filed = rbc_position.frame.lazy().with_columns(
        tac_moved="tac", tac_before="tac", acl_before="acl"
    )
    filed = (
        with_level(filed, "before", law)
        .with_columns(
            **level_labels("before", law),
            band=band(pl.col("tac"), pl.col("acl")),
            ratio_before=ratio(pl.col("tac"), pl.col("acl")),
        )
        .collect(engine="in-memory")
        .lazy()
    )
    for name, rule in rbc_position.rulebook.charges.items():
        if rule.unstated:
            continue
        rows = filed.with_columns(**acl_before_charge(name, all_as_filed=pl.lit(True)))
        rows = with_charge(rows, Terms(rule), rbc_position)
        rows = with_level(rows, "after", law).with_columns(
            **level_labels("after", law),
            charge_rule=pl.lit(name),
            dta_admitted="dta",
            estimated="charge_estimated",
            ratio_after=ratio(pl.col("tac_after"), pl.col("acl_after")),
        )
        typed = (pl.col(column).cast(kind) for column, kind in schema("rbc_impact").items())
        yield rows.select(typed).collect(engine="in-memory")


def rbc_covariance(rbc_position: Facts) -> pl.DataFrame:
    """Weights are marginal: what a first dollar of charge adds to RBC after covariance, twice ACL."""
    step = pl.col("formula_acl") * 1e-7
    inside = added_inside(step, term_with(rbc_position.rulebook.rbc, Inside()))
    rows = rbc_position.frame.filter("has_components").with_columns(
        weight_outside=ratio(2 * added_outside(step), step).round(6),
        weight_inside=ratio(2 * inside, step).round(6),
    )
    return conform(rows, "rbc_covariance")


def _totals(rbc_impact: Table, key: list[str]) -> pl.DataFrame:
    known = pl.all_horizontal(pl.col("ratio_before", "ratio_after", "charge").is_not_null())
    amounts = ("dta_admitted", "charge", "tac_removed", "acl_added", *_SUMMED)
    sums = sector_totals(
        rbc_impact.lazy().filter(level="company").drop_nulls(key),
        key,
        filers=known,
        filers_estimated=known & pl.col("estimated"),
        left_out=~known,
        **{name: pl.when(known).then(name) for name in amounts},
    )
    before, after = (
        ratio(pl.col(f"tac_{side}"), pl.col(f"acl_{side}")) for side in ("before", "after")
    )
    return sums.with_columns(ratio_before=before, ratio_after=after, ratio_change=after - before)


def _placement(rule: Charge) -> str:
    if isinstance(rule, Placed):
        return rule.placement
    return "by_sector" if isinstance(rule, BySector) else "none"


def charge_totals(rbc_impact: Table, rulebook: Rulebook) -> pl.DataFrame:
    placements = {name: _placement(rule) for name, rule in rulebook.charges.items()}
    totals = _totals(rbc_impact, ["charge_rule", "sector", "year"]).with_columns(
        placement=pl.col("charge_rule").replace_strict(placements, return_dtype=pl.String)
    )
    return conform(totals, "charge_totals")


def charge_by_band(rbc_impact: Table) -> pl.DataFrame:
    return conform(_totals(rbc_impact, ["charge_rule", "sector", "year", "band"]), "charge_by_band")


def action_level_moves(rbc_impact: Table) -> pl.DataFrame:
    key = ["charge_rule", "sector", "year", "action_level_before", "action_level_after"]
    unknown = (pl.col("trend_test_before") == "unknown") | (pl.col("trend_test_after") == "unknown")
    rows = rbc_impact.lazy().filter(level="company").drop_nulls(key)
    return conform(
        sector_totals(rows, key, filers=pl.lit(1), trend_unknown=unknown), "action_level_moves"
    )


def implied_charge_curve(implied_charge: pl.DataFrame, rulebook: Rulebook) -> pl.DataFrame:
    """Each population's ACL is moved until its ratio without the DTA is each point's."""
    point, academy = pl.col("ratio_to_acl"), Terms(rulebook.charges["academy_2010"])
    rows = implied_charge.filter(pl.col("tac_without_dta") > 0, pl.col("dta_total") > 0).join(
        pl.DataFrame({"ratio_to_acl": _CURVE}), how="cross", maintain_order="left_right"
    )
    rows = with_implied_charge(rows.with_columns(acl=pl.col("tac_without_dta") / point))
    factor = pl.when(point >= academy["low_ratio"]).then(graded_factor(point, academy))
    # The factor is added to ACL in full, and only half of the implied charge reaches ACL.
    rows = rows.with_columns(factor=factor, implied_charge_on_acl=pl.col("implied_charge") / 2)
    return conform(rows, "implied_charge_curve")
