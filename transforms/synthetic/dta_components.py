"""Invented components of the DTA, and the part of it that rests on tax planning."""

import numpy as np
import polars as pl
from polars import col

from transforms.arithmetic import positive
from transforms.core.keys import FILING
from transforms.synthetic.companies import per_company

# Enough for a roll-forward. A full history would have a million rows.
_YEARS = 2
# The usual share of each ordinary component. What is left is `other`.
_SHARES = {
    ("asset", "loss_reserve_discount"): {"pc": 0.3, "health": 0.2},
    ("asset", "unearned_premium"): {"pc": 0.35, "health": 0.15},
    ("asset", "policyholder_reserves"): {"life": 0.35},
    ("asset", "acquisition_costs"): {"life": 0.3},
    ("asset", "nonadmitted_receivables"): {"health": 0.25},
    ("asset", "compensation"): {"pc": 0.12, "life": 0.08, "health": 0.15},
    ("liability", "investments"): {"pc": 0.5, "life": 0.45, "health": 0.4},
    ("liability", "deferred_premium"): {"life": 0.3},
}


def with_tax_planning(random: np.random.Generator, rows: pl.DataFrame) -> pl.DataFrame:
    """Few use it for the ordinary DTA, and more for the capital one. It is disclosed from 2012."""

    def lasting(low: float, high: float) -> pl.Expr:
        drawn = per_company(random, rows, low, high)
        return pl.when(col("year") >= 2012).then(positive(drawn).round())

    return rows.with_columns(
        planning_pct_ordinary=lasting(-250, 45), planning_pct_capital=lasting(-200, 100)
    )


def invent_components(random: np.random.Generator, filings: pl.DataFrame) -> pl.DataFrame:
    """They add to the gross DTA and the DTL of each character, to the dollar."""
    rows = filings.filter(col("year") > col("year").max() - _YEARS)
    left = {
        "asset": col("gross_dta_ordinary") - col("dta_carryforwards"),
        "liability": col("dtl_ordinary"),
    }
    amounts = {
        ("asset", "ordinary", "operating_loss_carryforward"): col("dta_carryforwards"),
        ("asset", "capital", "investments"): col("gross_dta_capital"),
        ("liability", "capital", "investments"): col("dtl_capital"),
    }
    whole = dict(left)
    for (side, component), shares in _SHARES.items():
        own = per_company(random, rows, 0.6, 1.2) * pl.lit(random.uniform(0.95, 1.05, rows.height))
        usual = col("sector").replace_strict(shares, default=0.0)
        amounts[side, "ordinary", component] = (whole[side] * usual * own).floor()
        left[side] -= amounts[side, "ordinary", component]
    amounts |= {(side, "ordinary", "other"): amount for side, amount in left.items()}
    parts = (
        rows.select(
            *FILING,
            side=pl.lit(side),
            character=pl.lit(character),
            component=pl.lit(component),
            amount=amount,
        )
        for (side, character, component), amount in amounts.items()
    )
    return pl.concat(parts).filter(col("amount") != 0).sort(*FILING, maintain_order=True)
