"""The checks that follow from the registry alone."""

import polars as pl

from expectations.suite import Check, Suite, between, known, one_of, unique
from transforms.columns import FIRST_YEAR, LAST_YEAR, tables


def row_name(table: str) -> pl.Expr:
    key = tables()[table].key
    return pl.concat_str(
        (pl.col(name).cast(pl.String).fill_null("?") for name in key), separator=", "
    )


def key_checks(table: str) -> tuple[Check, ...]:
    key, row = tables()[table].key, row_name(table)
    return (
        unique(
            f"{table}_key_is_unique",
            f"One row for each {', '.join(key)}",
            key,
            pl.format("{} stands more than once.", row),
        ),
        known(
            f"{table}_key_is_known",
            f"Every row has its {', '.join(key)}",
            key,
            pl.format("{} lacks a part of its key.", row),
        ),
    )


def input_checks(table: str) -> tuple[Check, ...]:
    """Years in range, and only the declared values in columns that have some."""
    checks, row = [], row_name(table)
    for name in tables()[table].inputs:
        column = tables()[table].columns[name]
        if column.unit == "year":
            span = f"from {FIRST_YEAR} to {LAST_YEAR}"
            message = pl.format(
                "{}: the {} is not {}. Correct it.", row, pl.lit(name), pl.lit(span)
            )
            checks.append(
                between(
                    f"{table}_{name}_is_in_range",
                    f"The {name} is {span}",
                    pl.col(name),
                    message,
                    FIRST_YEAR,
                    LAST_YEAR,
                )
            )
        elif column.values:
            allowed = f"one of {', '.join(column.values)}"
            message = pl.format('{}: "{}" is not {}.', row, name, pl.lit(allowed))
            checks.append(
                one_of(
                    f"{table}_{name}_is_allowed",
                    f"The {name} is {allowed}",
                    pl.col(name),
                    list(column.values),
                    message,
                )
            )
    return tuple(checks)


def structure(table: str, *more: Check) -> Suite:
    return Suite(table, "structure", True, (*key_checks(table), *input_checks(table), *more))
