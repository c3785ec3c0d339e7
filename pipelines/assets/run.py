"""A run from the command line. Dagster and Polars are imported only once there is work for them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pipelines.assets.worker import WORKER
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest import inbox
from pipelines.ingest.intake import take_in
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.proposal import Proposal, proposing
from transforms.errors import Refusal


@dataclass
class Run:
    """`flags` are those that the inbox was read with. `built` says whether any asset ran."""

    proposal: Proposal
    flags: ReadOptions = field(default_factory=ReadOptions)
    built: bool = False

    def load(self, paths: Sequence[Path], flags: ReadOptions) -> None:
        """Take in these files, or without any those in the inbox."""
        proposal, self.flags = self.proposal, flags
        if paths:
            take_in(proposal, paths, flags)
            return
        if files := inbox.settled(proposal.home, proposal.settings.settle_seconds):
            from pipelines.ingest.inbox.sorting import take_inbox

            take_inbox(proposal, files, flags)
        for name in inbox.lone_options(proposal.home):
            proposal.progress.say(
                f"Warning: {name} is in the inbox without its file, and was not used."
            )

    def add_study(self, path: Path) -> str:
        """Returns the study's name. The file enters the home only if the run publishes."""
        if not path.is_file():
            raise Refusal(f"{path}: there is no such file. Check the path.")
        content, name = path.read_bytes(), f"studies/{path.stem}.toml"
        if self.proposal.user_files.get(name) != content:
            self.proposal.progress.expect_work()
            _check_studies(self.proposal, {str(path): content})
        self.proposal.add_user_file(name, content)
        return path.stem


def _check_studies(proposal: Proposal, files: dict[str, bytes]) -> None:
    from transforms.rules import load_rules
    from transforms.studies.spec import load_study

    rulebook = load_rules(proposal.own_files("rules"))
    for file, content in files.items():
        load_study(file, content, rulebook)


class _StartingWorker(Progress):
    """The worker needs seconds to import Great Expectations, so it starts at the first sign of work."""

    def __init__(self, progress: Progress) -> None:
        self.say, self.advance = progress.say, progress.advance  # type: ignore[method-assign]

    def expect_work(self) -> None:
        WORKER.start()


def last_publication_stands(proposal: Proposal) -> bool:
    """Whether there is nothing to build. Its copies are mended first, where they can be."""
    if not (last := proposal.previous):
        return False
    if not proposal.copies.mend_kept(last) or proposal.is_new:
        return False
    if last.installed and proposal.copies.are_in_place(last):
        proposal.conclude(
            f"Nothing new since publication {last.publication_id}, of {last.published_at[:16]} UTC."
        )
    else:
        proposal.copies.install(last)
        proposal.conclude(
            f"Nothing new. Publication {last.publication_id} is put in place from its kept copy."
        )
    return True


def _publish_if_new(run: Run) -> None:
    proposal = run.proposal
    proposal.require_loads()
    if last_publication_stands(proposal):
        return
    proposal.progress.expect_work()
    # A mistake in a rule or a study is refused before the slow imports.
    _check_studies(proposal, proposal.own_files("studies"))
    proposal.progress.say("Starting Dagster and Great Expectations.")
    from pipelines.assets.execute import execute

    execute(proposal)
    run.built = True


@contextmanager
def publishing(home: Home, progress: Progress, command: str) -> Iterator[Run]:
    """Change the run's loads or files inside the block; they are published when it ends."""
    with proposing(home, _StartingWorker(progress), f"dtabridge {command}") as proposal:
        run = Run(proposal)
        yield run
        try:
            _publish_if_new(run)
        except Exception as error:
            if not proposal.arrived:
                raise
            from pipelines.assets.blame import reject_files_at_fault

            if not reject_files_at_fault(proposal, run.flags, error):
                raise
            _publish_if_new(run)
