"""A user's own suite, as Great Expectations' `to_json_dict()` writes it."""

import json
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import polars as pl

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


def _failures(suite: OwnSuite, judgement: Judgement, rows: pl.DataFrame) -> pl.DataFrame:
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
    shown = [name for name in dict.fromkeys([*key, *judged]) if name in rows.columns]
    found = rows[judgement.rows]
    cells = (
        ", ".join(f"{name} {'unknown' if cell is None else cell}" for name, cell in row.items())
        for row in found.select(shown).iter_rows(named=True)
    )
    whose = (
        pl.col(name).cast(schema("findings")[name], strict=False)
        for name in ("cocode", "company", "sector", "year", "synthetic")
        if name in rows.columns
    )
    ids = finding_ids(asked, found.select(shown) if shown else found)
    return found.select(
        *whose, ids, message=pl.Series([f"{failed}, for {text}." for text in cells])
    )


def run_own_suite(suite: OwnSuite, rows: pl.DataFrame, call: Caller = call_here) -> Outcome:
    # pandas holds a decimal as an object, on which a sum or a range would not work.
    table = rows.with_columns(pl.selectors.decimal().cast(pl.Float64)).to_arrow()
    try:
        found: list[Judgement] = call(judgements, table, suite.declared)
    except BadSuite as error:
        raise Refusal(
            f"{suite.file}: {error}\nCorrect the suite, or take it out of the home."
        ) from None
    named = {
        "check_name": pl.lit(suite.name),
        "severity": pl.lit("warning"),
        "amount": pl.lit(None),
    }
    failed = (_failures(suite, one, rows).with_columns(**named) for one in found if not one.success)
    failures = stack(failed, "findings")
    row = {
        "check_name": suite.name,
        "table_name": suite.view,
        "blocking": suite.blocking,
        "description": f"{suite.file}: " + "; ".join(map(_in_words, found)),
        "expectation": ", ".join(dict.fromkeys(one.expectation for one in found)),
        "rows_checked": rows.height,
        "rows_failed": failures.height,
        # On no rows, a range passes without having been tried.
        "passed": failures.is_empty() if rows.height or failures.height else None,
    }
    return Outcome(complete(pl.DataFrame([row]), "validation"), failures)
