"""A run, from the files that a user names to the publication."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pipelines import inbox
from pipelines.build import Build, open_build
from pipelines.ingest.options import ReadOptions
from pipelines.progress import Progress
from pipelines.publish import needs_no_build
from pipelines.second_process import SECOND_PROCESS
from pipelines.storage.home import Home
from transforms.errors import Refusal


@contextmanager
def publishing(home: Home, progress: Progress, command: str) -> Iterator[Build]:
    """Change the build's loads or files inside the block; they are published when it ends."""
    with open_build(home, progress, f"dtabridge {command}") as build:
        build.other = SECOND_PROCESS
        yield build
        build.require_loads()
        if needs_no_build(build):
            return
        from pipelines.studies import kept_studies
        from transforms.rules import load_rules

        # A mistake in these is refused before the slow imports.
        kept_studies(build, load_rules(build.own_files("rules")))
        progress.say("Starting Dagster and Great Expectations.")
        build.expect_work()
        from pipelines.graph.execute import execute

        execute(build)


def load(build: Build, paths: Sequence[Path], options: ReadOptions) -> None:
    """Take in these files, or without any those in the inbox."""
    if paths:
        from pipelines.intake import take_in

        take_in(build, paths, options)
    elif files := inbox.settled(build.home, build.settings.settle_seconds):
        from pipelines.inbox.intake import take_inbox

        given = options != ReadOptions()
        take_inbox(build, files, options if given else build.settings.read_options(build.home))


def as_archived(build: Build) -> None:
    """Make the build that of the last publication, with nothing that is not in the archive."""
    build.afresh = True
    if not build.previous:
        return
    build.report_year, build.user_files = build.previous.report_year, {}
    for path, sha256 in build.catalog.used_files(build.previous.publication_id).items():
        if not build.archive.mend(sha256, path):
            raise Refusal(
                f"Both archived copies of {path} are damaged. dtabridge run uses the home's own."
            )
        build.user_files[path] = build.archive.path(sha256).read_bytes()
        if not (build.home.root / path).exists():
            build.added_files.append(path)
            build.progress.say(f"Restoring {path} from the archive.")
