"""A finding's id, and which findings are dismissed.

An id is a hash of the check, the filer, the year and the amounts. So a finding whose amounts change
is a new one, and one whose wording changes is not. In release 0.2.0 it was a hash of the message,
and `former_id` still gives that.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from transforms.core.keys import FILING
from transforms.frames import empty


@dataclass(frozen=True)
class Dismissals:
    """`why` has the reviewer's words by id. `published` has the findings as they were dismissed."""

    why: Mapping[str, str] = field(default_factory=dict)
    published: pl.DataFrame = field(default_factory=lambda: empty("findings"))


def hashed(*parts: object) -> str:
    return "F" + hashlib.sha256(repr(parts).encode()).hexdigest()[:9].upper()


def _plain(value: object) -> str:
    """To four places, so that the last digits of binary arithmetic do not count."""
    return f"{value:z.4f}" if isinstance(value, float) else str(value)


def finding_ids(check: str, facts: pl.DataFrame) -> pl.Series:
    """An id for each row of facts. The columns' names and order do not count, and rows alike are numbered."""
    seen: Counter[tuple[str, ...]] = Counter()
    ids = []
    for row in facts.iter_rows():
        values = tuple(sorted(_plain(value) for value in row if value is not None))
        seen[values] += 1
        ids.append(hashed(check, values, seen[values]))
    return pl.Series("finding_id", ids, pl.String)


def id_in_0_2_0(finding: Mapping[str, Any]) -> str:
    return hashed(*(finding[name] for name in ("check_name", *FILING, "message")))


def _alone_of_their_kind(findings: list[dict[str, Any]]) -> dict[tuple[Any, ...], dict[str, Any]]:
    """By check, filer, year and amount, each finding that no other shares these with."""
    kinds = [
        (*(finding[name] for name in ("check_name", *FILING)), _plain(finding["amount"]))
        for finding in findings
    ]
    counts = Counter(kinds)
    return {
        kind: finding for kind, finding in zip(kinds, findings, strict=True) if counts[kind] == 1
    }


def dismissed_because(findings: pl.DataFrame, dismissals: Dismissals) -> pl.Series:
    """A dismissal made under 0.2.0 holds for the finding with that former id.

    A reader's remark in new words has another, and is matched with the last publication's findings.
    """
    if not dismissals.why:
        return pl.repeat(None, findings.height, dtype=pl.String, eager=True)
    rows, why = findings.to_dicts(), dict(dismissals.why)
    now = _alone_of_their_kind(rows)
    for kind, old in _alone_of_their_kind(dismissals.published.to_dicts()).items():
        if kind in now and old["finding_id"] in why and old["finding_id"] == id_in_0_2_0(old):
            why.setdefault(now[kind]["finding_id"], why[old["finding_id"]])
    reasons = (why.get(row["finding_id"]) or why.get(row["former_id"]) for row in rows)
    return pl.Series(reasons, dtype=pl.String)


def under_present_ids(why: Mapping[str, str], findings: pl.DataFrame) -> dict[str, str]:
    """The dismissals to keep from here on. One whose finding is absent stays, as that may come back."""
    dismissed = findings.drop_nulls("dismissed_because").to_dicts()
    replaced = {finding["former_id"] for finding in dismissed}
    present = {finding["finding_id"]: finding["dismissed_because"] for finding in dismissed}
    return {old: words for old, words in why.items() if old not in replaced} | present
