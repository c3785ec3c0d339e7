"""The three covariance formulas, and what a charge adds to ACL through them."""

from collections.abc import Callable

import polars as pl

from transforms.arithmetic import positive
from transforms.rules.charge import Covariance, Inside, RbcLaw
from transforms.rules.tax_law import in_year

_outside, _squares = pl.col("rbc_outside"), pl.col("rbc_squares")


def _by_sector(law: RbcLaw, value: Callable[[str, Covariance], pl.Expr]) -> pl.Expr:
    sectors = {"life": ["life", "fraternal"], "pc": ["pc"], "health": ["health"]}
    return pl.coalesce(
        pl.when(pl.col("sector").is_in(names)).then(value(name, getattr(law.formula, name)))
        for name, names in sectors.items()
    )


def _sum(law: RbcLaw, components: list[str]) -> pl.Expr:
    """Unknown if any is. Catastrophe risk was no component in earlier years."""
    before_rcat = pl.when(pl.col("year") < law.formula.catastrophe_from_year).then(0.0)
    parts = (
        pl.coalesce("rbc_rcat", before_rcat) if component == "rcat" else pl.col(f"rbc_{component}")
        for component in components
    )
    return sum(parts, pl.lit(0.0))


def formula_terms(law: RbcLaw) -> dict[str, pl.Expr]:
    """The columns that the functions below read."""

    def squares(_: str, formula: Covariance) -> pl.Expr:
        return sum((_sum(law, term) ** 2 for term in formula.terms), pl.lit(0.0))

    def credit(_: str, formula: Covariance) -> pl.Expr:
        return _sum(law, [formula.against_operational] if formula.against_operational else [])

    return {
        "rbc_outside": _by_sector(law, lambda _, formula: _sum(law, formula.outside)),
        "rbc_squares": _by_sector(law, squares),
        "rbc_credit": _by_sector(law, credit),
        "operational_risk": in_year(law.operational_risk),
    }


def formula_acl(
    more_outside: pl.Expr | float = 0.0, more_squares: pl.Expr | float = 0.0
) -> pl.Expr:
    after_covariance = _outside + more_outside + (_squares + more_squares).sqrt()
    operational = positive(pl.col("operational_risk") * after_covariance - pl.col("rbc_credit"))
    return (after_covariance + operational) / 2


def added_outside(charge: pl.Expr, any_components: bool = True) -> pl.Expr:
    """Half of the charge, with operational risk on it unless the components show that C-4a absorbs that."""
    plainly = charge * (1 + pl.col("operational_risk")) / 2
    return pl.coalesce(formula_acl(charge) - formula_acl(), plainly) if any_components else plainly


def term_with(law: RbcLaw, inside: Inside) -> pl.Expr:
    """The term under the root that holds each sector's chosen component."""
    return _by_sector(
        law,
        lambda name, formula: _sum(
            law, next(t for t in formula.terms if getattr(inside, name) in t)
        ),
    )


def added_inside(charge: pl.Expr, term: pl.Expr) -> pl.Expr:
    """Unknown without the components, unless there is no charge."""
    added = formula_acl(more_squares=charge * (2 * term + charge)) - formula_acl()
    return pl.when(charge == 0).then(0.0).otherwise(added)
