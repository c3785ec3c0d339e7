"""Arithmetic in which unknown stays unknown.

Polars sums nothing to 0, skips nulls in a minimum and divides by zero to infinity. Each of
these would turn a missing figure into a wrong one.
"""

import polars as pl

Amount = pl.Expr | float
# Named formulas, like new columns on a worksheet with a row for each filer. A formula may read
# what the steps before its own have named.
Step = dict[str, pl.Expr]
# 3 x 100.01 is not 300.03 in binary. These cover that, and are under a cent at a trillion.
_NOISE, _RELATIVE_NOISE = 1e-6, 2e-15


def both(line: str) -> pl.Expr:
    """Ordinary plus capital."""
    return pl.col(f"{line}_ordinary") + pl.col(f"{line}_capital")


def known_sum(amount: pl.Expr) -> pl.Expr:
    """The sum of the known values, or unknown where there is none."""
    return pl.when(amount.count() > 0).then(amount.sum())


def ratio(top: pl.Expr, bottom: pl.Expr) -> pl.Expr:
    """A quotient, unknown unless the divisor is positive."""
    return pl.when(bottom > 0).then(top / bottom)


def lesser(first: pl.Expr, second: Amount) -> pl.Expr:
    """The smaller amount, unknown if either is."""
    smaller = first.clip(upper_bound=second)
    return pl.when(second.is_not_null()).then(smaller) if isinstance(second, pl.Expr) else smaller


def positive(amount: pl.Expr) -> pl.Expr:
    """The amount, or 0 where it is negative."""
    return amount.clip(lower_bound=0.0)


def above(amount: pl.Expr, other: pl.Expr) -> pl.Expr:
    """Whether an amount passes another, as it would in decimal arithmetic."""
    return amount > other + (other.abs() * _RELATIVE_NOISE + _NOISE)


def reaches(amount: pl.Expr, multiple: Amount, base: pl.Expr) -> pl.Expr:
    """Whether amount / base is at least `multiple`, for a positive base, without dividing."""
    return amount + _NOISE >= base * (multiple * (1 - _RELATIVE_NOISE))


def passes(amount: pl.Expr, multiple: Amount, base: pl.Expr) -> pl.Expr:
    """Whether amount / base is above `multiple`, likewise."""
    return amount - _NOISE > base * (multiple * (1 + _RELATIVE_NOISE))
