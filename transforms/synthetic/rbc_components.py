"""Invented RBC components for some filers, scaled to give their ACL."""

from itertools import chain

import numpy as np
import polars as pl

from transforms.rbc.formula import formula_acl, formula_terms
from transforms.rules import Rulebook
from transforms.synthetic.companies import per_company

_SHARE = 0.1


def with_rbc_components(
    random: np.random.Generator, rows: pl.DataFrame, rulebook: Rulebook
) -> pl.DataFrame:
    chosen, weights = per_company(random, rows, 0, 1) < _SHARE, {}
    for sector in ("life", "pc", "health"):
        formula = getattr(rulebook.rbc.formula, sector)
        for name in chain(formula.outside, *formula.terms):
            weight = per_company(random, rows, 0.2, 1) * (0.2 if name in formula.outside else 1)
            weights[f"rbc_{name}"] = pl.when(chosen, pl.col("sector") == sector).then(weight)
    rows = rows.with_columns(**weights).with_columns(**formula_terms(rulebook.rbc))
    return rows.with_columns((pl.col(list(weights)) * pl.col("acl") / formula_acl()).round())
