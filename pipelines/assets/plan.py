"""All that a run is given, frozen before its first asset.

An asset may read a part of the plan by its name, and then that part is in its data version.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pipelines.home.catalog import Load, Publication
from pipelines.home.folder import WAREHOUSE, Home
from pipelines.home.publications import sound_copies
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.loads import read_archive
from pipelines.ingest.intake.records import Loaded
from pipelines.ingest.kinds import KINDS
from transforms.rules import load_rules


@dataclass(frozen=True)
class Given:
    """A part of the plan. Two with the same `identity` give the same results."""

    value: Any
    identity: object


@dataclass(frozen=True)
class LastPublication:
    """What `changes` compares with, and what the new warehouse may reuse."""

    home: Home
    publication: Publication
    table_versions: Mapping[str, str]
    same_method: bool


@dataclass(frozen=True)
class Stamp:
    """`time` is None where the run does not publish, so that a later run can publish its work."""

    number: int
    time: str | None


@dataclass(frozen=True)
class Plan:
    home: Home
    user_files: Mapping[str, bytes]
    given: Mapping[str, Given]


def _of_loads(loaded: Loaded) -> Given:
    """A reading follows from its file, its options and the code, unless the file has been lost."""

    def identity(load: Load) -> tuple[object, ...]:
        return load.load_id, load.batch, load.file, load.sha256, load.options

    return Given(loaded, [(identity(load), len(reading.remarks)) for load, reading in loaded])


def _last_publication(draft: Draft) -> Given:
    if not (last := draft.previous):
        return Given(None, None)
    versions = {} if draft.afresh else draft.catalog.table_versions(last.publication_id)
    readable = any(sound_copies(draft.home, last, WAREHOUSE, draft.copies.hashes))
    same_method = last.method == draft.method
    value = LastPublication(draft.home, last, versions, same_method)
    return Given(value, (last.publication_id, last.hashes.get(WAREHOUSE), readable, same_method))


def freeze(draft: Draft, publishes_now: bool) -> Plan:
    """`publishes_now` is for a run that both builds the warehouse and publishes it."""
    rule_files = draft.own_files("rules")
    rulebook = Given(load_rules(rule_files), rule_files)
    read_archive(draft, draft.active)
    loaded = [(load, draft.readings[load.load_id]) for load in draft.active]
    number = draft.previous.publication_id + 1 if draft.previous else 1
    stamp = Stamp(number, draft.attempt.started_at if publishes_now else None)
    given = {
        "all_loads": Given(tuple(draft.loads), draft.loads),
        "readings": _of_loads(loaded),
        "rulebook": rulebook,
        "dismissals": Given(dict(draft.dismissals), sorted(draft.dismissals.items())),
        "report_year": Given(draft.report_year, draft.report_year),
        "last_publication": _last_publication(draft),
        "stamp": Given(stamp, (stamp, draft.loads, draft.method)),
    }
    for kind in KINDS:
        given[f"readings of {kind}"] = _of_loads(
            [pair for pair in loaded if kind in pair[1].records]
        )
    for path, content in draft.user_files.items():
        given[path] = Given(content, content)
    return Plan(draft.home, dict(draft.user_files), given)
