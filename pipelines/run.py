"""A run, from the files that a user names to the publication."""

from collections.abc import Sequence
from pathlib import Path

from pipelines.build import open_build
from pipelines.home import Home
from pipelines.ingest.options import ReadOptions
from pipelines.progress import Progress
from pipelines.publish import install
from transforms.errors import Refusal


def run(home: Home, paths: Sequence[Path], options: ReadOptions, progress: Progress) -> bool:
    """Returns whether there was anything new to publish."""
    from pipelines.intake import take_in
    from transforms.rules import load_rules

    with open_build(home, progress) as build:
        load_rules(build.own_files("rules"))  # A mistake here is refused before the slow imports.
        take_in(build, paths, options)
        if not build.loads:
            raise Refusal(f"Nothing is loaded in {home.root}. Name a file: dtabridge run FILE.")
        previous = build.previous
        if previous and not previous.installed and previous.fingerprint == build.fingerprint:
            install(build, previous.publication_id)
            return True
        progress.say("Starting Dagster and Great Expectations.")
        from pipelines.execute import execute

        execute(build)
        return True
