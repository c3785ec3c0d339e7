"""A user's own suite, as Great Expectations' `to_json_dict()` writes it."""

import json
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import polars as pl
import pyarrow

from expectations.engine import BadSuite, Judgement, judgements
from expectations.runner import Caller, call_here
from expectations.suite import Outcome
from expectations.suites import SUITES
from transforms.columns import tables
from transforms.core.keys import FILING
from transforms.errors import Refusal
from transforms.finding_ids import finding_ids
from transforms.frames import complete, schema, stack
from transforms.rules.parsing import toml_text

_EXAMPLE = '"meta": {"view": "filings", "blocking": false}'


@dataclass(frozen=True)
class OwnSuite:
    name: str
    file: str
    view: str
    blocking: bool
    declared: dict[str, Any]


def load_suite(file: str, content: bytes) -> OwnSuite:
    """What can be refused without Great Expectations is refused here."""
    name = PurePosixPath(file).stem
    if any(check.name == name for suite in SUITES for check in suite.checks):
        raise Refusal(f"{file}: dtabridge has a check called {name}. Rename the file.")
    try:
        declared = json.loads(toml_text(file, content))
    except ValueError as error:
        raise Refusal(f"{file}: this is not valid JSON. {error}.") from None
    meta = declared.get("meta") if isinstance(declared, dict) else None
    if not isinstance(meta, dict) or not isinstance(meta.get("view"), str):
        raise Refusal(f"{file}, meta.view: this must name the view to check, as in {_EXAMPLE}.")
    if not isinstance(meta.get("blocking", False), bool):
        raise Refusal(f"{file}, meta.blocking: write true or false, without quotes.")
    if not isinstance(declared.get("suite_parameters") or {}, dict):
        raise Refusal(
            f'{file}, suite_parameters: give each a name and a value, as in {{"most": 0.2}}.'
        )
    listed = declared.get("expectations")
    if (
        not isinstance(listed, list)
        or not listed
        or not all(isinstance(one, dict) for one in listed)
    ):
        raise Refusal(f"{file}, expectations: there are none. List at least one.")
    if any(
        "query" in str(one.get("type")) or one.get("type") == "unexpected_rows_expectation"
        for one in listed
    ):
        raise Refusal(
            f"{file}: an expectation here runs SQL. Put that query in the sql folder, and check its view."
        )
    return OwnSuite(name, file, meta["view"].lower(), meta.get("blocking", False), declared)


def _in_words(judgement: Judgement) -> str:
    arguments = ", ".join(f"{key} {value}" for key, value in judgement.arguments.items())
    return (
        judgement.description
        or f"{judgement.expectation.replace('_', ' ').capitalize()}: {arguments}"
    )


def _has_interval(kind: pyarrow.DataType) -> bool:
    inner = (kind.field(number).type for number in range(kind.num_fields))
    return pyarrow.types.is_interval(kind) or any(map(_has_interval, inner))


def _failures(suite: OwnSuite, judgement: Judgement, rows: pyarrow.Table) -> pl.DataFrame:
    failed = f"{_in_words(judgement).rstrip('.')}. This fails in {suite.view}"
    asked = repr((suite.name, judgement.expectation, sorted(judgement.arguments.items())))
    if not judgement.rows:
        observed = (
            "" if judgement.observed is None else f", where it is {str(judgement.observed)[:200]}"
        )
        ids = finding_ids(asked, pl.DataFrame({"observed": [str(judgement.observed)]}))
        return pl.DataFrame({"finding_id": ids, "message": [f"{failed}{observed}."]})
    given = judgement.arguments
    judged = [given.get(key) for key in ("column", "column_A", "column_B")] + list(
        given.get("column_list", ())
    )
    key = tables()[suite.view].key if suite.view in tables() else FILING
    # Polars cannot hold an interval.
    held = [field.name for field in rows.schema if not _has_interval(field.type)]
    found = pl.DataFrame(rows.select(held).take(judgement.rows))
    shown = [name for name in dict.fromkeys([*key, *judged]) if name in held]
    if not shown:
        found, shown = pl.DataFrame({"row": judgement.rows}) + 1, ["row"]
    cells = (
        ", ".join(f"{name} {'unknown' if cell is None else cell}" for name, cell in row.items())
        for row in found.select(shown).iter_rows(named=True)
    )
    whose = (
        pl.col(name).cast(schema("findings")[name], strict=False)
        for name in ("cocode", "company", "sector", "year", "synthetic")
        if name in found.columns and not found[name].dtype.is_nested()
    )
    ids = finding_ids(asked, found.select(shown))
    return found.select(
        *whose, ids, message=pl.Series([f"{failed}, for {text}." for text in cells])
    )


def _passed(found: list[Judgement]) -> bool | None:
    """A suite that wanted rows to judge, and had none, has not passed."""
    if any(one.success is False for one in found):
        return False
    is_tried = any(one.rows_judged for one in found) or all(one.success for one in found)
    return True if is_tried else None


def run_own_suite(suite: OwnSuite, rows: pyarrow.Table, call: Caller = call_here) -> Outcome:
    """Only a critical expectation blocks, and only in a blocking suite.

    Great Expectations writes "critical" wherever no severity was chosen, so that alone says nothing.
    """
    try:
        found: list[Judgement] = call(judgements, rows, suite.declared)
    except BadSuite as error:
        raise Refusal(
            f"{suite.file}: {error}\nCorrect the suite, or take it out of the home."
        ) from None
    failed = [one for one in found if one.success is False]
    blocking = suite.blocking and any(one.severity == "critical" for one in failed or found)
    # A run that is stopped tells only what stopped it.
    told = [one for one in failed if one.severity == "critical" or not blocking]
    failures = stack(
        (
            _failures(suite, one, rows).with_columns(
                check_name=pl.lit(suite.name),
                severity=pl.lit("note" if one.severity == "info" else "warning"),
                amount=pl.lit(None),
            )
            for one in told
        ),
        "findings",
    )
    expected = (_in_words(one) + " (nothing to judge)" * (one.success is None) for one in found)
    row = {
        "check_name": suite.name,
        "table_name": suite.view,
        "blocking": blocking,
        "description": f"{suite.file}: " + "; ".join(expected),
        "expectation": ", ".join(dict.fromkeys(one.expectation for one in found)),
        "rows_checked": max(one.rows_judged for one in found),
        "rows_failed": failures.height,
        "passed": _passed(found),
    }
    return Outcome(complete(pl.DataFrame([row]), "validation"), failures)
