"""How a suite is declared. Importing this does not import Great Expectations, which is slow.

Where one of Great Expectations' own expectations fits a table's columns, it judges those columns.
Otherwise Polars works out a measure, such as the gap between two sums, and it judges that.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from transforms.wording import first_that_holds

# Only the rows in which this column is known, and is not 0 or is above 0.
Where = tuple[str, Literal["!=", ">"]]


@dataclass(frozen=True)
class Expectation:
    """One call on Great Expectations: the name of an expectation, and its arguments."""

    kind: str
    arguments: Mapping[str, Any]
    columns: tuple[str, ...]
    where: Where | None = None


@dataclass(frozen=True)
class Check:
    """What must hold of each row, and the message for one that fails.

    `applies` says which rows can be checked. `fails` is the same test in Polars, for a notebook,
    where no suite is run. `measure`, if any, becomes a column with the check's name. `figure` names
    the column of `records` that a finding is mainly about.
    """

    name: str
    description: str
    expectations: tuple[Expectation, ...]
    applies: pl.Expr
    fails: pl.Expr
    message: pl.Expr
    measure: pl.Expr | None = None
    severity: str | pl.Expr = "warning"
    amount: pl.Expr | None = None
    figure: pl.Expr | None = None
    records: str = "filing_records"

    def of_size(self, amount: pl.Expr) -> "Check":
        """With the dollars at stake, by which its findings are ranked."""
        return replace(self, amount=amount.abs())

    def about(self, figure: str | pl.Expr, records: str = "filing_records") -> "Check":
        """With the input column whose file and page its findings point to."""
        named = pl.lit(figure) if isinstance(figure, str) else figure
        return replace(self, figure=named, records=records)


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

    @property
    def key(self) -> str:
        """As Dagster writes it, such as `filings:structure`."""
        return f"{self.table}:{self.name}"


@dataclass(frozen=True)
class Outcome:
    """What came of a suite: its rows of `validation`, and a draft finding for each row that failed."""

    validation: pl.DataFrame
    failures: pl.DataFrame

    @property
    def passed(self) -> bool:
        return self.failures.is_empty()

    @property
    def blocks(self) -> bool:
        return not self.passed and bool(self.validation["blocking"].any())


def _judged(name: str, measure: pl.Expr) -> tuple[str, pl.Expr | None]:
    """The column to judge, and its formula unless the rows have it already."""
    return (measure.meta.output_name(), None) if measure.meta.is_column() else (name, measure)


def between(
    name: str,
    description: str,
    measure: pl.Expr | Sequence[str],
    message: pl.Expr,
    low: float | None = None,
    high: float | None = None,
    *,
    strict: bool = False,
    severity: str = "warning",
) -> Check:
    """A measure, or each of several columns, is within bounds. The bounds pass, unless `strict`."""
    if isinstance(measure, pl.Expr):
        column, formula = _judged(name, measure)
        columns, values = [column], [measure]
    else:
        columns, values, formula = list(measure), [pl.col(column) for column in measure], None
    bounds = {"min_value": low, "max_value": high, "strict_min": strict, "strict_max": strict}
    expectations = (
        Expectation("ExpectColumnValuesToBeBetween", {"column": one, **bounds}, (one,))
        for one in columns
    )
    ends = (-math.inf if low is None else low, math.inf if high is None else high)
    inside = (value.is_between(*ends, closed="none" if strict else "both") for value in values)
    applies = pl.any_horizontal(value.is_not_null() for value in values)
    return Check(
        name,
        description,
        tuple(expectations),
        applies,
        ~pl.all_horizontal(inside),
        message,
        formula,
        severity,
    )


def agree(
    name: str, description: str, first: pl.Expr, second: pl.Expr, allowed: pl.Expr, message: pl.Expr
) -> Check:
    """Two amounts differ by no more than `allowed`."""
    return between(name, description, (first - second).abs() - allowed, message, high=0)


def compare(
    name: str,
    description: str,
    first: str,
    sign: Literal[">", ">=", "=="],
    second: str,
    message: pl.Expr,
    where: Where | None = None,
) -> Check:
    """One column against another, in the rows that have both."""
    arguments: dict[str, Any] = {
        "column_A": first,
        "column_B": second,
        "ignore_row_if": "either_value_is_missing",
    }
    kind = "ExpectColumnPairValuesToBeEqual"
    if sign != "==":
        kind, arguments["or_equal"] = "ExpectColumnPairValuesAToBeGreaterThanB", sign == ">="
    one, other = pl.col(first), pl.col(second)
    holds = {">": one > other, ">=": one >= other, "==": one == other}[sign]
    applies = holds.is_not_null()
    if where:
        applies &= (pl.col(where[0]) != 0 if where[1] == "!=" else pl.col(where[0]) > 0).fill_null(
            False
        )
    expectation = Expectation(kind, arguments, (first, second), where)
    return Check(name, description, (expectation,), applies, applies & ~holds, message)


def one_of(
    name: str, description: str, measure: pl.Expr, values: list[Any], message: pl.Expr
) -> Check:
    column, formula = _judged(name, measure)
    expectation = Expectation(
        "ExpectColumnValuesToBeInSet", {"column": column, "value_set": values}, (column,)
    )
    return Check(
        name,
        description,
        (expectation,),
        measure.is_not_null(),
        ~measure.is_in(values),
        message,
        formula,
    )


def known(name: str, description: str, measure: pl.Expr | Sequence[str], message: pl.Expr) -> Check:
    """A measure, or each of several columns, is not empty."""
    if isinstance(measure, pl.Expr):
        column, formula = _judged(name, measure)
        columns, empty = [column], measure.is_null()
    else:
        columns, formula, empty = list(measure), None, pl.any_horizontal(pl.col(measure).is_null())
    expectations = tuple(
        Expectation("ExpectColumnValuesToNotBeNull", {"column": one}, (one,)) for one in columns
    )
    return Check(name, description, expectations, empty.is_not_null(), empty, message, formula)


def unique(name: str, description: str, key: tuple[str, ...], message: pl.Expr) -> Check:
    if len(key) == 1:
        expectation = Expectation("ExpectColumnValuesToBeUnique", {"column": key[0]}, key)
    else:
        arguments = {"column_list": list(key), "ignore_row_if": "any_value_is_missing"}
        expectation = Expectation("ExpectCompoundColumnsToBeUnique", arguments, key)
    whole = pl.all_horizontal(pl.col(key).is_not_null())
    return Check(
        name, description, (expectation,), whole, whole & pl.struct(key).is_duplicated(), message
    )


def first_known(*names: str) -> pl.Expr:
    """The name of the first of these columns that a row has."""
    return first_that_holds({name: pl.col(name).is_not_null() for name in names})


def float_noise(*amounts: pl.Expr) -> pl.Expr:
    """What adding these amounts in binary can lose."""
    return pl.sum_horizontal(amount.abs() for amount in amounts) * 1e-11 + 1e-6
