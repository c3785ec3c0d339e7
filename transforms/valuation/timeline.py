"""Expressions along the years of a block."""

import polars as pl


def setting(name: str, default: object = None) -> pl.Expr:
    """A value that holds for a whole block, and may stand on any of its rows."""
    given = pl.col(name).first(ignore_nulls=True).over("block")
    return given if default is None else given.fill_null(pl.lit(default))


def is_given(name: str) -> pl.Expr:
    return pl.col(name).is_not_null().any().over("block")


def later(amount: pl.Expr) -> pl.Expr:
    """The amount in the next row; past the end, all has run off."""
    return amount.shift(-1, fill_value=0.0).over("block")


def so_far(amount: pl.Expr) -> pl.Expr:
    return amount.cum_sum().over("block")


def from_here(amount: pl.Expr) -> pl.Expr:
    """The sum of this row and all later ones."""
    return amount.cum_sum(reverse=True).over("block")


def present_value(flow: pl.Expr, rate: pl.Expr) -> pl.Expr:
    """At the start of each row's year, the value of its flow and all later ones."""
    growth = (1 + rate).cum_prod()
    return ((flow / growth).cum_sum(reverse=True) * growth / (1 + rate)).over("block")
