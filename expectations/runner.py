"""Run a suite, and name every row that fails it."""

import inspect
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import polars as pl

from expectations.engine import failing_rows
from expectations.suite import ROW_NUMBER, Check, Outcome, Suite
from transforms.columns import tables as declared
from transforms.frames import Table, complete, empty, portions, schema, stack


def needs(suite: Suite) -> list[str]:
    """The tables that the suite reads."""
    return list(inspect.signature(suite.rows).parameters) if suite.rows else [suite.table]


def _whole(rows: pl.LazyFrame) -> pl.DataFrame:
    return rows.collect(engine="in-memory")


def _failed_rows(
    suite: Suite, check: Check, rows: pl.LazyFrame, positions: pl.Series
) -> pl.DataFrame:
    """A blocking check's message may read other rows. A warning's is only made for its own."""
    if positions.is_empty():
        return empty("findings")
    worded = {
        "message": check.message,
        "check_name": pl.lit(check.name),
        "severity": pl.lit(check.severity),
    }
    return (
        _whole(rows.with_columns(**worded))[positions]
        if suite.blocking
        else _whole(rows)[positions].with_columns(**worded)
    )


def _rows(suite: Suite, tables: Mapping[str, Any]) -> pl.LazyFrame:
    given = [tables[name] for name in needs(suite)]
    rows: Table = suite.rows(*given) if suite.rows else given[0]
    return rows.lazy()


def failures_in_polars(suite: Suite, tables: Mapping[str, Any], but: str = "") -> list[str]:
    """The suite's messages, without the wait for Great Expectations."""
    rows, messages = _rows(suite, tables).with_row_index(ROW_NUMBER), list[str]()
    filer = pl.format("{}, {}: {}", pl.coalesce("cocode", "company"), "year", "message")
    for check in (it for it in suite.checks if it.name != but):
        found = _failed_rows(
            suite, check, rows, _whole(rows.select(check.fails())).to_series().arg_true()
        )
        messages.extend(found.select("message" if suite.blocking else filer).to_series())
    return messages


def run_suite(
    suite: Suite, tables: Mapping[str, Any], executor: Executor | None = None
) -> list[Outcome]:
    """Rows that differ in a part of their key cannot clash, so a large table is checked in portions."""
    rows = _rows(suite, tables)
    on_disk = not suite.rows and isinstance(tables[suite.table], pl.LazyFrame)
    parts = portions(rows, declared()[suite.table].key[-1]) if on_disk else [rows]
    found = [_validated(suite, it.with_row_index(ROW_NUMBER), executor) for it in parts]
    return [
        Outcome(
            suite, check, sum(it.rows_checked for it in same), pl.concat(it.failures for it in same)
        )
        for check, *same in zip(suite.checks, *found, strict=True)
    ]


def _validated(suite: Suite, rows: pl.LazyFrame, executor: Executor | None) -> list[Outcome]:
    measures = _whole(rows.select(ROW_NUMBER, *(it.measure.alias(it.name) for it in suite.checks)))
    checked = {
        check.name: measures.height
        if "NotBeNull" in check.expectation
        else measures[check.name].count()
        for check in suite.checks
    }
    wanted = {it.name: (it.expectation, it.arguments) for it in suite.checks if checked[it.name]}
    failing: dict[str, list[int]] = {}
    if wanted:
        asked = (suite.table, measures.select(list(wanted)).to_arrow(), wanted)
        failing = (
            executor.submit(failing_rows, *asked).result() if executor else failing_rows(*asked)
        )
    outcomes = []
    for check in suite.checks:
        failures = _failed_rows(
            suite, check, rows, pl.Series(failing.get(check.name, []), dtype=pl.UInt32)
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
