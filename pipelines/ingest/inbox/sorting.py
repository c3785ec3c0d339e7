"""Take the inbox's files into a proposal: the good ones together, and none held up by a bad one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from expectations.runner import failures_in_polars
from expectations.suites import SUITES
from pipelines.ingest import inbox, records
from pipelines.ingest.intake import read_archive, try_files
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.proposal import Proposal
from pipelines.ingest.read_report import ReadReport, listed
from transforms.rules import load_rules

# What would stop a proposal from being published.
Judge = Callable[[Proposal], list[str]]
_REMEDY = (
    "Nothing of this file was loaded. Correct it and put it in the inbox again. To give it an "
    "option, such as its units, put FILE.options.toml beside it."
)


def faults_in_inputs(proposal: Proposal) -> list[str]:
    """What the blocking suites on the input tables would say. It is quick, and finds most faults."""
    read_archive(proposal, proposal.active)
    loaded = [(load, proposal.readings[load.load_id]) for load in proposal.active]
    given = records.merged_tables(loaded) | {"rulebook": load_rules(proposal.own_files("rules"))}
    suites = (one for one in SUITES if one.blocking and one.table in given)
    return [message for suite in suites for message in failures_in_polars(suite, given)]


class _Sorter:
    """Tries sets of files on copies of the proposal. `accepted` is the largest sound set so far."""

    def __init__(self, proposal: Proposal, flags: ReadOptions, judge: Judge) -> None:
        self._proposal, self._flags, self._judge = proposal, flags, judge
        self.accepted: list[str] = []
        self.outcome = (proposal, ReadReport())
        self.problems: dict[str, list[str]] = {}

    def _read(self, names: Sequence[str]) -> tuple[Proposal, ReadReport, list[str]]:
        trial = replace(self._proposal, loads=list(self._proposal.loads), readings={}, repeated=[])
        report = try_files(trial, [trial.home.inbox / name for name in names], self._flags)
        # --skip-bad may set rows aside, but a file that cannot be read is still rejected.
        return trial, report, report.problems() or report.files_set_aside

    @cached_property
    def _not_their_fault(self) -> set[str]:
        return set(self._judge(self._proposal))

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
    proposal: Proposal, files: inbox.Waiting, flags: ReadOptions, judge: Judge = faults_in_inputs
) -> None:
    """Add the sound files to the proposal, and move the others to `rejected/`."""
    files = inbox.unchanged(proposal.home, files)
    if not files:
        return
    sorter = _Sorter(proposal, flags, judge)
    sorter.sort(list(files))
    trial, report = sorter.outcome
    proposal.loads, proposal.readings = trial.loads, trial.readings
    proposal.afresh, proposal.repeated = trial.afresh, trial.repeated
    proposal.arrived = {name: files[name] for name in sorter.accepted}
    report.tell(proposal.progress)
    for name in (name for name in files if name not in proposal.arrived):
        reason = "\n".join([*listed(sorter.problems[name]), _REMEDY])
        inbox.reject(proposal.home, name, files[name], reason)
        proposal.rejected[name] = reason
        proposal.progress.say(f"Rejected {name}:\n{reason}")
    proposal.tally = report.tally()


def sort_again(proposal: Proposal, flags: ReadOptions, judge: Judge) -> bool:
    """After a run has failed, find the inbox files at fault with a fuller judge. True if there were any."""
    files, before = proposal.arrived, len(proposal.rejected)
    proposal.loads, proposal.readings, proposal.arrived = proposal.catalog.loads(), {}, {}
    take_inbox(proposal, files, flags, judge)
    return len(proposal.rejected) > before
