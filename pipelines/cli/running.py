"""A run from the command line. Dagster and Polars are imported only once there is work for them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Thread

from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest import inbox
from pipelines.ingest.intake.draft import Draft, drafting
from pipelines.ingest.intake.loads import take_in
from pipelines.ingest.options import ReadOptions
from pipelines.worker import WORKER
from transforms.errors import Refusal


@dataclass
class Run:
    """`flags` are those that the inbox was read with. `built` says whether any asset ran."""

    draft: Draft
    flags: ReadOptions = field(default_factory=ReadOptions)
    built: bool = False

    def load(self, paths: Sequence[Path], flags: ReadOptions) -> None:
        """Take in these files, or without any those in the inbox."""
        draft, self.flags = self.draft, flags
        if paths:
            take_in(draft, paths, flags)
            return
        if files := inbox.settled(draft.home, draft.settings.settle_seconds):
            from pipelines.ingest.inbox.sorting import take_inbox

            take_inbox(draft, files, flags)
        for name in inbox.waiting(draft.home).keys() - files.keys():
            draft.progress.say(
                f"{name} waits in the inbox: it is still being written, or you may not read it."
            )
        for name in inbox.lone_options(draft.home):
            draft.progress.say(
                f"Warning: {name} is in the inbox without its file, and was not used."
            )

    def add_study(self, path: Path) -> str:
        """Returns the study's name. The file enters the home only if the run publishes."""
        if not path.is_file():
            raise Refusal(f"{path}: there is no such file. Check the path.")
        content, name = path.read_bytes(), f"studies/{path.stem}.toml"
        if self.draft.user_files.get(name) != content:
            self.draft.progress.expect_work()
            _check_studies(self.draft, {str(path): content})
        # Asked of the disk, which alone knows whether Loss.toml and loss.toml are one file.
        if (kept := self.draft.home.root / name).is_file() and kept.read_bytes() != content:
            self.draft.progress.say(
                f"Replacing the kept study {path.stem}, which has other content."
            )
        self.draft.add_user_file(name, content)
        return path.stem


def _check_studies(draft: Draft, files: dict[str, bytes]) -> None:
    from transforms.rules import load_rules
    from transforms.studies.spec import load_study

    rulebook = load_rules(draft.own_files("rules"))
    for file, content in files.items():
        load_study(file, content, rulebook)


@cache
def _start_importing_dagster() -> Thread:
    thread = Thread(target=import_module, args=["dagster"])
    thread.start()
    return thread


class _StartingEarly(Progress):
    """Dagster and Great Expectations take seconds to import, so that starts at the first sign of work."""

    def __init__(self, progress: Progress) -> None:
        self.say, self.advance = progress.say, progress.advance  # type: ignore[method-assign]

    def expect_work(self) -> None:
        WORKER.start()
        _start_importing_dagster()


def _publish_if_new(run: Run) -> None:
    draft = run.draft
    draft.require_loads()
    if draft.last_publication_stands():
        return
    draft.progress.expect_work()
    # A mistake in a rule or a study is refused before the slow imports.
    _check_studies(draft, draft.own_files("studies"))
    draft.progress.say("Starting Dagster and Great Expectations.")
    # Two threads that import one package can each be left with half of it.
    _start_importing_dagster().join()
    from pipelines.defs.execute import execute

    execute(draft)
    run.built = True


@contextmanager
def publishing(home: Home, progress: Progress, command: str) -> Iterator[Run]:
    """Change the run's loads or files inside the block; they are published when it ends."""
    with drafting(home, _StartingEarly(progress), f"dtabridge {command}") as draft:
        run = Run(draft)
        yield run
        try:
            _publish_if_new(run)
        except Exception as error:
            if not draft.arrived:
                raise
            from pipelines.defs.execute import execute, reject_files_at_fault

            if not reject_files_at_fault(draft, run.flags, error):
                raise
            draft.require_loads()
            execute(draft)
            run.built = True
