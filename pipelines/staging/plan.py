"""All that a run is given, frozen before its first asset."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from pipelines.home.catalog import Load
from pipelines.home.files import digest
from pipelines.home.folder import WAREHOUSE, Home
from pipelines.ingest.intake.archived import read_archive
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.records import Loaded
from pipelines.present.comparison import published_tables
from pipelines.version import code_versions
from transforms.errors import Refusal
from transforms.finding_ids import Dismissals
from transforms.rules import Rulebook, load_rules


@dataclass(frozen=True)
class LastPublication:
    """What `changes` compares with."""

    home: Home
    number: int
    table_versions: Mapping[str, str]
    same_method: bool
    # The hash of its warehouse, unless no sound copy of that is left.
    sha256: str | None


@dataclass(frozen=True)
class Stamp:
    """`time` is None where the run does not publish, so that a later run can publish its work."""

    number: int
    time: str | None


@dataclass(frozen=True)
class Plan:
    """`inputs_version` is a hash of the loads, the rules and the code that calculates.

    Any other part that can change a result has an entry in `identities`, under its own name.
    """

    loads: Sequence[Load]
    readings: Loaded
    rulebook: Rulebook
    dismissals: Dismissals
    report_year: int | None
    last_publication: LastPublication | None
    stamp: Stamp
    inputs_version: str
    identities: Mapping[str, object]
    # True where the run has its outcome already, such as that nothing is new.
    is_done: bool


def _last_publication(draft: Draft) -> LastPublication | None:
    if not (last := draft.previous):
        return None
    draft.copies.mend_kept(last)
    kept = draft.home.publication(last.publication_id) / WAREHOUSE
    versions = {} if draft.afresh else draft.catalog.table_versions(last.publication_id)
    same_method = last.method == draft.method
    return LastPublication(
        draft.home, last.publication_id, versions, same_method, draft.copies.hashes.of(kept)
    )


def _dismissals(draft: Draft) -> Dismissals:
    """The dismissals, with the last publication's findings to match those made under 0.2.0.

    Once a file is loaded or forgotten, a finding with no amount may be about other figures, so it is left out.
    """
    why = dict(draft.dismissals)
    if why and (last := draft.previous):
        with suppress(Refusal):
            rows = published_tables(draft.home, last.publication_id, ["findings"])["findings"]
            loads_stand = draft.loads == draft.catalog.loads()
            return Dismissals(why, rows if loads_stand else rows.drop_nulls("amount"))
    return Dismissals(why)


def freeze(draft: Draft, publishes_now: bool) -> Plan:
    rule_files = draft.own_files("rules")
    rulebook = load_rules(rule_files)
    read_archive(draft, draft.active)
    readings = [(load, draft.readings[load.load_id]) for load in draft.active]
    # A reading follows from its file, its options and the code. It gains a remark if the file is lost.
    remarks = [len(reading.remarks) for _, reading in readings]
    inputs = (draft.loads, remarks, rule_files, code_versions().calculations)
    last = _last_publication(draft)
    stamp = Stamp(
        last.number + 1 if last else 1, draft.attempt.started_at if publishes_now else None
    )
    return Plan(
        loads=tuple(draft.loads),
        readings=readings,
        rulebook=rulebook,
        dismissals=_dismissals(draft),
        report_year=draft.report_year,
        last_publication=last,
        stamp=stamp,
        inputs_version=digest(repr(inputs).encode()),
        identities={
            "dismissals": sorted(draft.dismissals.items()),
            "report_year": draft.report_year,
            "last_publication": last and (last.number, last.same_method, last.sha256),
            "stamp": (stamp, draft.method),
        },
        is_done=bool(draft.attempt.outcome),
    )
