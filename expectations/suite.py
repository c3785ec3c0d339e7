"""How a suite is declared. Importing this does not import Great Expectations, which is slow."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

# The runner adds this column to the rows that it checks.
ROW_NUMBER = "_row_number"


@dataclass(frozen=True)
class Check:
    """One expectation on one measure, and the message for each row that fails it.

    A row whose measure is unknown is not checked, unless the expectation is about just that.
    """

    name: str
    description: str
    measure: pl.Expr
    expectation: str
    message: pl.Expr
    arguments: Mapping[str, Any] = field(default_factory=dict)
    severity: str = "warning"

    def fails(self) -> pl.Expr:
        """The same test in Polars, for a notebook, where no suite is run."""
        measure, given = self.measure, self.arguments
        if "value_set" in given:
            return ~measure.is_in(given["value_set"])
        if "min_value" in given:
            low, high = (given[it] for it in ("min_value", "max_value"))
            ends = (-math.inf if low is None else low, math.inf if high is None else high)
            return ~measure.is_between(*ends, closed="none" if given["strict_min"] else "both")
        return measure.is_duplicated() if "Unique" in self.expectation else measure.is_null()


@dataclass(frozen=True)
class Suite:
    """Checks on the frame that `rows` makes from the tables that its parameters name.

    Without `rows` they are on the table itself. A blocking suite stops the publication; any
    other warns into `findings`.
    """

    table: str
    name: str
    blocking: bool
    checks: tuple[Check, ...]
    rows: Callable[..., pl.DataFrame] | None = None


@dataclass(frozen=True)
class Outcome:
    """`failures` has the columns of `findings`, a row for each row that failed."""

    suite: Suite
    check: Check
    rows_checked: int
    failures: pl.DataFrame

    @property
    def passed(self) -> bool:
        return self.failures.is_empty()


def between(
    name: str,
    description: str,
    measure: pl.Expr,
    message: pl.Expr,
    low: float | None = None,
    high: float | None = None,
    *,
    strict: bool = False,
    severity: str = "warning",
) -> Check:
    """The bounds themselves pass, unless `strict`."""
    arguments = {"min_value": low, "max_value": high, "strict_min": strict, "strict_max": strict}
    expectation = "ExpectColumnValuesToBeBetween"
    return Check(
        name, description, measure.cast(pl.Float64), expectation, message, arguments, severity
    )


def agree(
    name: str, description: str, first: pl.Expr, second: pl.Expr, allowed: pl.Expr, message: pl.Expr
) -> Check:
    """Two amounts differ by no more than `allowed`."""
    return between(name, description, (first - second).abs() - allowed, message, high=0)


def one_of(
    name: str, description: str, measure: pl.Expr, values: list[Any], message: pl.Expr
) -> Check:
    return Check(
        name, description, measure, "ExpectColumnValuesToBeInSet", message, {"value_set": values}
    )


def known(name: str, description: str, measure: pl.Expr, message: pl.Expr) -> Check:
    # Only whether it is null matters, and pandas takes numbers faster than text.
    present = pl.when(measure.is_not_null()).then(1.0)
    return Check(name, description, present, "ExpectColumnValuesToNotBeNull", message)


def unique(name: str, description: str, key: tuple[str, ...], message: pl.Expr) -> Check:
    # The number of the first row with the same key stands for the key, exactly and cheaply.
    first_row = pl.col(ROW_NUMBER).min().over(key)
    return Check(name, description, first_row, "ExpectColumnValuesToBeUnique", message)


def float_noise(*amounts: pl.Expr) -> pl.Expr:
    """What adding these amounts in binary can lose."""
    return pl.sum_horizontal(amount.abs() for amount in amounts) * 1e-11 + 1e-6
