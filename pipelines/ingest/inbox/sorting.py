"""Take the inbox's files into a draft: the good ones together, and none held up by a bad one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from expectations.runner import failures_in_polars
from expectations.suites import SUITES
from pipelines.ingest import inbox
from pipelines.ingest.intake import records
from pipelines.ingest.intake.archived import read_archive
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.loads import try_files
from pipelines.ingest.intake.read_report import ReadReport, listed
from pipelines.ingest.options import ReadOptions
from transforms.rules import load_rules

# What would stop a draft from being published.
Judge = Callable[[Draft], list[str]]
_REMEDY = (
    "Nothing of this file was loaded. Correct it and put it in the inbox again. To give it an "
    "option, such as its units, put FILE.options.toml beside it."
)
_FORGOTTEN = (
    "It was forgotten, so the inbox does not load it.\n"
    "To load it again, name it: dtabridge run FILE. Otherwise delete it from here."
)


def faults_in_inputs(draft: Draft) -> list[str]:
    """What the blocking suites on the input tables would say. It is quick, and finds most faults."""
    read_archive(draft, draft.active)
    loaded = [(load, draft.readings[load.load_id]) for load in draft.active]
    given = records.merged_tables(loaded) | {"rulebook": load_rules(draft.own_files("rules"))}
    suites = (one for one in SUITES if one.blocking and one.table in given)
    return [message for suite in suites for message in failures_in_polars(suite, given)]


class _Sorter:
    """Tries sets of files on copies of the draft. `accepted` is the largest sound set so far."""

    def __init__(self, draft: Draft, flags: ReadOptions, judge: Judge) -> None:
        self._draft, self._flags, self._judge = draft, flags, judge
        self.accepted: list[str] = []
        self.outcome = (draft, ReadReport())
        self.problems: dict[str, list[str]] = {}

    def _read(self, names: Sequence[str]) -> tuple[Draft, ReadReport, list[str]]:
        trial = replace(self._draft, loads=list(self._draft.loads), readings={}, repeated=[])
        report = try_files(trial, [trial.home.inbox / name for name in names], self._flags, "inbox")
        # --skip-bad may set rows aside, but a file that cannot be read is still rejected.
        return trial, report, report.problems() or report.files_set_aside

    @cached_property
    def _not_their_fault(self) -> set[str]:
        return set(self._judge(self._draft))

    def _admit(self, names: list[str]) -> list[str]:
        """Accept these files if they are sound beside those accepted, or else give the problems."""
        trial, report, problems = self._read(self.accepted + names)
        problems = problems or [
            one for one in self._judge(trial) if one not in self._not_their_fault
        ]
        if not problems:
            self.accepted, self.outcome = self.accepted + names, (trial, report)
        return problems

    def _halve(self, names: list[str]) -> None:
        if not names or not (problems := self._admit(names)):
            return
        if len(names) == 1:
            self.problems[names[0]] = problems
        else:
            self._halve(names[: len(names) // 2])
            self._halve(names[len(names) // 2 :])

    def sort(self, names: list[str]) -> None:
        if not self._admit(names):
            return
        for name in names:
            if problems := self._read([name])[2]:
                self.problems[name] = problems
        # A file may need another, for its sector, so those left over get a turn after the rest.
        left = [name for name in names if name not in self.problems]
        while left:
            self._halve(left)
            still = [name for name in left if name not in self.accepted]
            left = still if still != left else []


def take_inbox(
    draft: Draft, files: inbox.Waiting, flags: ReadOptions, judge: Judge = faults_in_inputs
) -> None:
    """Add the sound files to the draft, and move the others to `rejected/`."""
    files = inbox.unchanged(draft.home, files)
    if not files:
        return
    sorter = _Sorter(draft, flags, judge)
    sorter.sort(list(files))
    trial, report = sorter.outcome
    draft.loads, draft.readings = trial.loads, trial.readings
    draft.afresh, draft.repeated = trial.afresh, trial.repeated
    forgotten = {name for name in files if draft.home.inbox / name in report.only_forgotten}
    draft.arrived = {name: files[name] for name in sorter.accepted if name not in forgotten}
    draft.kept_out = [source.name for source in report.kept_out]
    report.tell(draft.progress)
    for name in (name for name in files if name not in draft.arrived):
        lines = [_FORGOTTEN] if name in forgotten else [*listed(sorter.problems[name]), _REMEDY]
        reason = "\n".join(lines)
        inbox.reject(draft.home, name, files[name], reason)
        draft.rejected[name] = reason
        draft.progress.say(f"Rejected {name}:\n{reason}")
    draft.tally = report.tally()


def sort_again(draft: Draft, flags: ReadOptions, judge: Judge) -> bool:
    """After a run has failed, find the inbox files at fault with a fuller judge. True if there were any."""
    files, before = draft.arrived, len(draft.rejected)
    draft.loads, draft.readings, draft.arrived = draft.catalog.loads(), {}, {}
    take_inbox(draft, files, flags, judge)
    return len(draft.rejected) > before
