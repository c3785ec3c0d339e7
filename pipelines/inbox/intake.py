"""Take the inbox's files into a build: the good ones together, and none held up by a bad one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from expectations.runner import failures_in_polars
from expectations.suites import SUITES
from pipelines import inbox, records
from pipelines.build import Build
from pipelines.ingest.kinds import KINDS
from pipelines.ingest.options import ReadOptions
from pipelines.intake import read_archive, try_files
from pipelines.verdict import Verdict, listed
from transforms.rules import load_rules

_REMEDY = (
    "Nothing of this file was loaded. Correct it and put it in the inbox again, or, to pass an "
    "option, load it with dtabridge run FILE."
)


class _Sorter:
    """Tries sets of files on copies of the build. `accepted` is the largest sound set so far."""

    def __init__(self, build: Build, options: ReadOptions) -> None:
        self.build, self.options = build, options
        self.accepted: list[str] = []
        self.outcome = (build, Verdict())
        self.problems: dict[str, list[str]] = {}

    def _read(self, names: Sequence[str]) -> tuple[Build, Verdict]:
        trial = replace(self.build, loads=list(self.build.loads), readings={}, repeated=[])
        return trial, try_files(trial, [trial.home.inbox / it for it in names], self.options)

    def _unread(self, verdict: Verdict) -> list[str]:
        """--skip-bad may set rows aside, but a file that cannot be read is still rejected."""
        return verdict.problems(self.options.skip_bad) or verdict.bad_files

    @staticmethod
    def _blocking(build: Build) -> list[str]:
        """What the suites on the inputs would say, which in the run itself would stop every file."""
        read_archive(build, build.active)
        loaded = [(it, build.readings[it.load_id]) for it in build.active]
        given = records.merged_tables(loaded) | {"rulebook": load_rules(build.own_files("rules"))}
        suites = (it for it in SUITES if it.blocking and it.table in KINDS and it.table in given)
        return [message for suite in suites for message in failures_in_polars(suite, given)]

    @cached_property
    def _not_their_fault(self) -> set[str]:
        return set(self._blocking(self.build))

    def _admit(self, names: list[str]) -> list[str]:
        """Accept these files if they are sound beside those accepted, or else give the problems."""
        trial, verdict = self._read(self.accepted + names)
        problems = self._unread(verdict) or [
            it for it in self._blocking(trial) if it not in self._not_their_fault
        ]
        if not problems:
            self.accepted, self.outcome = self.accepted + names, (trial, verdict)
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
            if problems := self._unread(self._read([name])[1]):
                self.problems[name] = problems
        # A file may need another, for its sector, so those left over get a turn after the rest.
        left = [it for it in names if it not in self.problems]
        while left:
            self._halve(left)
            still = [it for it in left if it not in self.accepted]
            left = still if still != left else []


def take_inbox(build: Build, files: inbox.Waiting, options: ReadOptions) -> None:
    files = inbox.unchanged(build.home, files)
    if not files:
        return
    sorter = _Sorter(build, options)
    sorter.sort(list(files))
    trial, verdict = sorter.outcome
    build.loads, build.readings, build.afresh = trial.loads, trial.readings, trial.afresh
    build.repeated = trial.repeated
    build.arrived = {name: files[name] for name in sorter.accepted}
    verdict.report(build.progress, options.skip_bad)
    for name in (it for it in files if it not in build.arrived):
        reason = "\n".join([*listed(sorter.problems[name]), _REMEDY])
        inbox.reject(build.home, name, files[name], reason)
        build.rejected[name] = reason
        build.progress.say(f"Rejected {name}:\n{reason}")
    build.tally += verdict.tally()
