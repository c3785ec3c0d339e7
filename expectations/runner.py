"""Run a suite, and name every row that fails it."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from expectations.engine import failing_rows
from expectations.suite import Check, Outcome, Suite
from expectations.wording_0_2_0 import MESSAGES as IN_0_2_0
from transforms.columns import tables as declared
from transforms.core.keys import FILING
from transforms.finding_ids import finding_ids
from transforms.findings import drafts
from transforms.frames import Table, portions, schema

# Calls a function of expectations/engine.py with its arguments, here or in another process.
Caller = Callable[..., Any]
# What a failing row is about. With the values that were judged, it gives the finding's id.
_SUBJECTS = (
    *FILING,
    "filer",
    "population",
    "block",
    "scenario",
    "study",
    "side",
    "column_name",
    "load_id",
)


def call_here(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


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
        return drafts()
    worded = {
        "message": check.message,
        "check_name": pl.lit(check.name),
        "severity": pl.lit(check.severity) if isinstance(check.severity, str) else check.severity,
        "amount": pl.lit(None) if check.amount is None else check.amount,
    }
    if suite.blocking:
        return drafts(_whole(rows.with_columns(**worded))[positions])
    failed = _whole(rows)[positions]
    judged = [name for expectation in check.expectations for name in expectation.columns]
    about = _SUBJECTS if "cocode" in failed else (*_SUBJECTS, "company", "sector")
    facts = {*about, *judged, *check.fails.meta.root_names()}.intersection(failed.columns)
    return drafts(
        failed.with_columns(
            finding_ids(check.name, failed.select(*facts)),
            **worded,
            figure=check.figure,
            records=pl.lit(check.records),
            message_in_0_2_0=IN_0_2_0.get(check.name),
        )
    )


def _rows(suite: Suite, tables: Mapping[str, Any]) -> pl.LazyFrame:
    given = [tables[name] for name in needs(suite)]
    rows: Table = suite.rows(*given) if suite.rows else given[0]
    return rows.lazy()


def failures_in_polars(suite: Suite, tables: Mapping[str, Any], but: str = "") -> list[str]:
    """The suite's messages, without the wait for Great Expectations."""
    rows, messages = _rows(suite, tables), list[str]()
    filer = pl.format("{}, {}: {}", pl.coalesce("cocode", "company"), "year", "message")
    for check in (check for check in suite.checks if check.name != but):
        positions = _whole(rows.select(check.fails)).to_series().arg_true()
        found = _failed_rows(suite, check, rows, positions)
        messages.extend(found.select("message" if suite.blocking else filer).to_series())
    return messages


def _validated(suite: Suite, rows: pl.LazyFrame, call: Caller) -> list[tuple[int, pl.DataFrame]]:
    """For each check, how many rows it applies to, and the findings of those that fail."""
    measures = {check.name: check.measure for check in suite.checks if check.measure is not None}
    expectations = [expectation for check in suite.checks for expectation in check.expectations]
    read = [
        name
        for expectation in expectations
        for name in (*expectation.columns, *(expectation.where or ())[:1])
    ]
    applies = {
        f"applies:{check.name}": check.applies for check in suite.checks if check.measure is None
    }
    judged = _whole(
        rows.select(
            *(name for name in dict.fromkeys(read) if name not in measures), **measures, **applies
        )
    )

    def count(check: Check) -> int:
        if check.measure is None:
            return int(judged[f"applies:{check.name}"].sum())
        of_every_row = check.expectations[0].kind == "ExpectColumnValuesToNotBeNull"
        return judged.height if of_every_row else judged[check.name].count()

    counts = {check.name: count(check) for check in suite.checks}
    wanted = [
        (check.name, expectation)
        for check in suite.checks
        if counts[check.name]
        for expectation in check.expectations
    ]
    failing: dict[str, set[int]] = {check.name: set() for check in suite.checks}
    if wanted:
        # pandas takes categories far more quickly than text.
        texts = (
            pl.col(column.name).cast(pl.Enum(column.drop_nulls().unique()))
            for column in judged
            if column.dtype == pl.String
        )
        table = judged.drop(applies).with_columns(texts).to_arrow()
        asked = [
            (expectation.kind, expectation.arguments, expectation.where)
            for _, expectation in wanted
        ]
        for (name, _), positions in zip(wanted, call(failing_rows, table, asked), strict=True):
            failing[name].update(positions)
    return [
        (
            counts[check.name],
            _failed_rows(
                suite, check, rows, pl.Series(sorted(failing[check.name]), dtype=pl.UInt32)
            ),
        )
        for check in suite.checks
    ]


def _validation_row(suite: Suite, check: Check, checked: int, failed: int) -> dict[str, Any]:
    columns = ", ".join(name for expectation in check.expectations for name in expectation.columns)
    return {
        "check_name": check.name,
        "table_name": suite.table,
        "blocking": suite.blocking,
        "description": check.description,
        "expectation": check.expectations[0].kind,
        "rows_checked": checked,
        "rows_failed": failed,
        "passed": not failed if checked else None,
        "columns_judged": columns if check.measure is None else None,
    }


def run_suite(suite: Suite, tables: Mapping[str, Any], call: Caller = call_here) -> Outcome:
    """Rows that differ in a part of their key cannot clash, so a large table is checked in portions."""
    rows = _rows(suite, tables)
    on_disk = not suite.rows and isinstance(tables[suite.table], pl.LazyFrame)
    parts = portions(rows, declared()[suite.table].key[-1]) if on_disk else [rows]
    found = [_validated(suite, part, call) for part in parts]
    validation, failures = [], []
    for check, *of_parts in zip(suite.checks, *found, strict=True):
        failures.append(pl.concat(failed for _, failed in of_parts))
        checked = sum(count for count, _ in of_parts)
        validation.append(_validation_row(suite, check, checked, failures[-1].height))
    return Outcome(pl.DataFrame(validation, schema("validation")), drafts(*failures))
