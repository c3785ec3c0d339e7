"""Amounts, ratios and tests as text, for messages and labels."""

from collections.abc import Mapping

import polars as pl


def dollars(amount: pl.Expr | str) -> pl.Expr:
    """1234567.8 as 1,234,568. An amount under 1,000 keeps its cents."""
    value = pl.col(amount) if isinstance(amount, str) else amount
    digits = value.abs().round(0, "half_away_from_zero").cast(pl.Int128, strict=False)
    grouped = pl.format("{:,}", digits)
    small = value.abs().round(2).cast(pl.String).str.strip_suffix(".0")
    sign = pl.when(value <= -0.005).then(pl.lit("-")).otherwise(pl.lit(""))
    return (sign + pl.when(value.abs() < 1000).then(small).otherwise(grouped)).fill_null("unknown")


def with_dollars(text: str, *amounts: pl.Expr | str) -> pl.Expr:
    """Fill each {} of the text with an amount in dollars, and each {name} with that column."""
    return pl.format(text, *map(dollars, amounts))


def percent(fraction: pl.Expr | str) -> pl.Expr:
    value = pl.col(fraction) if isinstance(fraction, str) else fraction
    return ((value * 100).round(1).cast(pl.String) + "%").fill_null("unknown")


def first_that_holds(tests: Mapping[str, pl.Expr]) -> pl.Expr:
    """The label of the first test that holds, or unknown where none does."""
    return pl.coalesce(pl.when(holds).then(pl.lit(label)) for label, holds in tests.items())
