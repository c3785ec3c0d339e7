"""Make suites, among them that of the checks which follow from the registry alone."""

from collections.abc import Callable, Iterator

import polars as pl

from expectations.suite import Check, Suite, between, known, one_of, unique
from transforms.columns import FIRST_YEAR, LAST_YEAR, tables
from transforms.labels import label, listed_labels

Rows = Callable[..., pl.DataFrame] | None


def blocking(table: str, name: str, *checks: Check, rows: Rows = None) -> Suite:
    """A suite whose failure stops the publication."""
    return Suite(table, name, True, checks, rows)


def warning(table: str, name: str, *checks: Check, rows: Rows = None) -> Suite:
    """A suite whose failures become findings."""
    return Suite(table, name, False, checks, rows)


def row_name(table: str) -> pl.Expr:
    key = tables()[table].key
    return pl.concat_str(
        (pl.col(name).cast(pl.String).fill_null("?") for name in key), separator=", "
    )


def _declared_checks(table: str) -> Iterator[Check]:
    """A whole and unique key, years in range, and only the declared values in columns that have some."""
    key, row = tables()[table].key, row_name(table)
    twice = pl.format("{} stands more than once.", row)
    partial = pl.format("{} lacks a part of its key.", row)
    yield unique(
        f"{table}_key_is_unique", f"There is one row for each {listed_labels(*key)}", key, twice
    )
    yield known(f"{table}_key_is_known", f"Every row has its {listed_labels(*key)}", key, partial)
    for name in tables()[table].inputs:
        column = tables()[table].columns[name]
        if column.unit == "year":
            span = f"from {FIRST_YEAR} to {LAST_YEAR}"
            yield between(
                f"{table}_{name}_is_in_range",
                f"The {label(name)} is {span}",
                pl.col(name),
                pl.format(f"{{}}: the {name} is not {span}. Correct it.", row),
                FIRST_YEAR,
                LAST_YEAR,
            )
        elif column.values:
            allowed = f"one of {', '.join(column.values)}"
            yield one_of(
                f"{table}_{name}_is_allowed",
                f"The {label(name)} is one that we know",
                pl.col(name),
                list(column.values),
                pl.format('{}: "{}" is not {}.', row, name, pl.lit(allowed)),
            )


def structure(table: str, *more: Check, rows: Rows = None) -> Suite:
    return blocking(table, "structure", *_declared_checks(table), *more, rows=rows)
