"""Run a suite, and name every row that fails it."""

import inspect
from collections.abc import Mapping
from typing import Any

import polars as pl

from expectations.engine import failing_rows
from expectations.suite import ROW_NUMBER, Outcome, Suite
from transforms.frames import complete, schema, stack


def needs(suite: Suite) -> list[str]:
    """The tables that the suite reads."""
    return list(inspect.signature(suite.rows).parameters) if suite.rows else [suite.table]


def run_suite(suite: Suite, tables: Mapping[str, Any]) -> list[Outcome]:
    given = [tables[name] for name in needs(suite)]
    rows: pl.DataFrame = (suite.rows(*given) if suite.rows else given[0]).with_row_index(ROW_NUMBER)
    measures = rows.select(check.measure.alias(check.name) for check in suite.checks)
    checked = {
        check.name: rows.height
        if "NotBeNull" in check.expectation
        else measures[check.name].count()
        for check in suite.checks
    }
    wanted = {it.name: (it.expectation, it.arguments) for it in suite.checks if checked[it.name]}
    failing = (
        failing_rows(suite.table, measures.select(list(wanted)).to_arrow(), wanted)
        if wanted
        else {}
    )
    outcomes = []
    for check in suite.checks:
        failures = rows[failing.get(check.name, [])] if failing.get(check.name) else rows.clear()
        failures = failures.with_columns(
            message=check.message, check_name=pl.lit(check.name), severity=pl.lit(check.severity)
        )
        outcomes.append(Outcome(suite, check, checked[check.name], complete(failures, "findings")))
    return outcomes


def validation_table(outcomes: list[Outcome]) -> pl.DataFrame:
    rows = [
        (
            it.check.name,
            it.suite.table,
            it.suite.blocking,
            it.check.description,
            it.check.expectation,
            it.rows_checked,
            it.failures.height,
            it.passed if it.rows_checked else None,
        )
        for it in outcomes
    ]
    return pl.DataFrame(rows, schema("validation"), orient="row").sort("table_name", "check_name")


def warnings_table(outcomes: list[Outcome]) -> pl.DataFrame:
    return stack((it.failures for it in outcomes if not it.suite.blocking), "findings")
