"""A run, from the files that a user names to the publication."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pipelines.build import Build, open_build
from pipelines.home import Home
from pipelines.ingest.options import ReadOptions
from pipelines.progress import Progress
from pipelines.publish import install
from transforms.errors import Refusal


@contextmanager
def publishing(home: Home, progress: Progress) -> Iterator[Build]:
    """Change the build's loads or files inside the block; they are published when it ends."""
    with open_build(home, progress) as build:
        yield build
        if not build.loads:
            raise Refusal(f"Nothing is loaded in {home.root}. Name a file: dtabridge run FILE.")
        previous = build.previous
        if previous and not previous.installed and previous.fingerprint == build.fingerprint:
            install(build, previous.publication_id)
            return
        from pipelines.studies import kept_studies
        from transforms.rules import load_rules

        # A mistake in these is refused before the slow imports.
        kept_studies(build, load_rules(build.own_files("rules")))
        progress.say("Starting Dagster and Great Expectations.")
        from pipelines.execute import execute

        execute(build)


def run(
    home: Home,
    paths: Sequence[Path],
    options: ReadOptions,
    progress: Progress,
    studies: Sequence[Path] = (),
    report_year: int | None = None,
) -> list[str]:
    """Returns the lines that account for the files."""
    from pipelines.intake import take_in
    from pipelines.studies import add_study

    with publishing(home, progress) as build:
        build.report_year = report_year
        for path in studies:
            add_study(build, path)
        return take_in(build, paths, options).tally()
