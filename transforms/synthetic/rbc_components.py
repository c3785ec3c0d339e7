"""Invented RBC components for some filers, scaled to give their ACL."""

import numpy as np
import polars as pl

from transforms.rbc.formula import formula_acl, formula_terms
from transforms.rules import Rulebook

_SHARE = 0.1


def with_rbc_components(
    random: np.random.Generator, rows: pl.DataFrame, rulebook: Rulebook
) -> pl.DataFrame:
    company = rows["cocode"].rle_id().to_numpy()
    chosen, weights = pl.lit(random.random(company[-1] + 1)[company] < _SHARE), {}
    for sector in ("life", "pc", "health"):
        formula = getattr(rulebook.rbc.formula, sector)
        for name in (
            *formula.outside,
            *(component for term in formula.terms for component in term),
        ):
            weight = random.uniform(0.2, 1, company[-1] + 1)[company] * (
                0.2 if name in formula.outside else 1
            )
            weights[f"rbc_{name}"] = pl.when(chosen, pl.col("sector") == sector).then(
                pl.lit(weight)
            )
    rows = rows.with_columns(**weights).with_columns(**formula_terms(rulebook.rbc))
    return rows.with_columns((pl.col(list(weights)) * pl.col("acl") / formula_acl()).round())
