"""Arithmetic in which unknown stays unknown.

Polars sums nothing to 0, skips nulls in a minimum and divides by zero to infinity. Each of
these would turn a missing figure into a wrong one.
"""

import polars as pl

Amount = pl.Expr | float


def known_sum(amount: pl.Expr) -> pl.Expr:
    """The sum of the known values, or unknown where there is none."""
    return pl.when(amount.count() > 0).then(amount.sum())


def ratio(top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    """A quotient, unknown unless the divisor is positive."""
    return pl.when(bottom > 0).then(top / bottom)


def lesser(first: pl.Expr, second: Amount) -> pl.Expr:
    """The smaller amount, unknown if either is."""
    return pl.when(first <= second).then(first).when(first > second).then(second)


def positive(amount: pl.Expr) -> pl.Expr:
    return amount.clip(lower_bound=0.0)


def _noise(threshold: pl.Expr) -> pl.Expr:
    # 3 x 100.01 is not 300.03 in binary. This covers that, and is under a cent at a trillion.
    return threshold.abs() * 2e-15 + 1e-6


def at_least(amount: pl.Expr, threshold: pl.Expr) -> pl.Expr:
    """Whether an amount reaches a threshold, as it would in decimal arithmetic."""
    return amount >= threshold - _noise(threshold)


def above(amount: pl.Expr, threshold: pl.Expr) -> pl.Expr:
    """Whether an amount passes a threshold, as it would in decimal arithmetic."""
    return amount > threshold + _noise(threshold)
