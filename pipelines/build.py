"""One attempt at a publication: the locked home, and the loads as they will be if it succeeds."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines import inbox
from pipelines.ingest.reading import Reading
from pipelines.progress import Progress
from pipelines.second_process import SecondProcess
from pipelines.storage import run_log
from pipelines.storage.archive import Archive, digest
from pipelines.storage.catalog import Catalog, Load, Publication, now
from pipelines.storage.home import WAREHOUSE, Home
from pipelines.storage.reading_cache import ReadingCache
from pipelines.storage.settings import Settings, load_settings
from pipelines.storage.swap import settle
from pipelines.storage.warehouse import Writer
from pipelines.version import code_digest
from transforms.errors import Refusal

if TYPE_CHECKING:
    from expectations.suite import Outcome


@dataclass
class Build:
    """`arrived` are the inbox's files that it takes in, and `repeated` those given again after later
    loads. With `afresh`, no earlier work is trusted.

    `other` takes the work that can be done beside the run's own.
    """

    home: Home
    catalog: Catalog
    archive: Archive
    cache: ReadingCache
    settings: Settings
    progress: Progress
    attempt: run_log.Attempt
    loads: list[Load]
    previous: Publication | None
    user_files: dict[str, bytes]
    report_year: int | None
    resources: ExitStack = field(default_factory=ExitStack)
    other: SecondProcess | None = None
    afresh: bool = False
    arrived: inbox.Waiting = field(default_factory=dict)
    repeated: list[str] = field(default_factory=list)
    tally: list[str] = field(default_factory=list)
    rejected: dict[str, str] = field(default_factory=dict)
    readings: dict[int, Reading] = field(default_factory=dict)
    outcomes: "list[Outcome]" = field(default_factory=list)
    added_files: list[str] = field(default_factory=list)
    steps_done: int = 0
    step_count: int = 0

    @property
    def started_at(self) -> str:
        return self.attempt.started_at

    @property
    def number(self) -> int:
        return self.previous.publication_id + 1 if self.previous else 1

    @property
    def folder(self) -> Path:
        """Where the new warehouse and report are built."""
        return self.home.scratch / "build"

    @cached_property
    def writer(self) -> Writer:
        return self.resources.enter_context(Writer(self.folder / WAREHOUSE))

    @property
    def active(self) -> list[Load]:
        return [load for load in self.loads if load.status == "active"]

    @property
    def method(self) -> str:
        """A hash of the code, the rules and the studies."""
        return digest(repr((code_digest(), sorted(self.user_files.items()))).encode())

    @property
    def is_new(self) -> bool:
        """Whether it would differ from the last publication."""
        last = self.previous
        before = last and (self.catalog.loads(), last.method, last.report_year)
        return before != (self.loads, self.method, self.report_year)

    @property
    def blocking_failures(self) -> "list[Outcome]":
        return [it for it in self.outcomes if it.suite.blocking and not it.passed]

    def expect_work(self) -> None:
        if self.other:
            self.other.start()

    def require_loads(self) -> None:
        if not self.loads:
            raise Refusal(
                f"Nothing is loaded in {self.home.root}. Name a file: dtabridge run FILE."
            )

    def conclude(self, outcome: str) -> None:
        """The loads are accepted and published, so their files may leave the inbox."""
        self.attempt.outcome = outcome
        if names := self.repeated:
            more = f" and {len(names) - 3:,} more" * (len(names) > 3)
            self.attempt.outcome += (
                f" Loaded before: {', '.join(names[:3])}{more}. Any later amendment stands, until "
                "dtabridge forget undoes it."
            )
        inbox.move_to_loaded(self.home, self.arrived)

    def stage(self, data: bytes) -> Path:
        """Keep a new file aside, under its hash, until its load is accepted."""
        path = self.home.scratch / digest(data)
        if not path.exists():
            path.write_bytes(data)
        return path

    def add_user_file(self, path: str, content: bytes) -> None:
        if self.user_files.get(path) != content:
            self.user_files = dict(sorted((self.user_files | {path: content}).items()))
            self.added_files.append(path)

    def own_files(self, folder: str) -> dict[str, bytes]:
        """The user's rules or studies, as they stood when the run began."""
        return {path: it for path, it in self.user_files.items() if path.startswith(f"{folder}/")}

    def finish_step(self) -> None:
        self.steps_done += 1
        self.progress.advance("Analysing and validating", self.steps_done, self.step_count)


def _new_build(home: Home, progress: Progress, attempt: run_log.Attempt) -> Build:
    """Whatever a killed run left is cleared first."""
    settle(home)
    shutil.rmtree(home.scratch, ignore_errors=True)
    catalog = Catalog(home)
    catalog.prepare(progress.say)
    settings, previous = load_settings(home), next(reversed(catalog.publications()), None)
    build = Build(
        home,
        catalog,
        Archive(home, progress),
        ReadingCache(home),
        settings,
        progress,
        attempt,
        catalog.loads(),
        previous,
        home.user_files(),
        settings.report_year,
    )
    build.folder.mkdir(parents=True, exist_ok=True)
    return build


@contextmanager
def open_build(home: Home, progress: Progress, started_by: str) -> Iterator[Build]:
    with home.locked(progress.say, started_by):
        attempt = run_log.Attempt(now(), started_by)
        log = [*run_log.attempts(home), attempt]
        run_log.record(home, log)
        try:
            build = _new_build(home, progress, attempt)
            with build.resources:
                yield build
            if build.rejected:
                attempt.outcome += f" Rejected: {', '.join(build.rejected)}."
        except Exception as error:
            attempt.outcome, attempt.failed = str(error) or repr(error), True
            raise
        finally:
            shutil.rmtree(home.scratch, ignore_errors=True)
            run_log.record(home, log)
