"""Take new files into a build: all of them, or none."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from pipelines.archive import digest
from pipelines.build import Build
from pipelines.catalog import Load
from pipelines.ingest.formats import read_file
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.sources import find_sources
from pipelines.records import conflicts
from transforms.errors import Refusal


def take_in(build: Build, paths: Iterable[Path], options: ReadOptions) -> None:
    batch = max((load.batch for load in build.loads), default=0) + 1
    problems: list[str] = []
    new: dict[str, bytes] = {}
    for source in find_sources(paths):
        data = source.read()
        sha256 = digest(data)
        earlier = next((load for load in build.active if load.sha256 == sha256), None)
        if earlier and options.to_json() in ("{}", earlier.options):
            build.progress.say(f"{source.name} is already loaded.")
            continue
        try:
            reading = read_file(source.name, data, options)
        except Unreadable as error:
            problems.append(error.describe(source.name))
            continue
        problems += [problem.describe(source.name) for problem in reading.problems]
        load = Load(
            len(build.loads) + 1,
            earlier.batch if earlier else batch,
            source.name,
            sha256,
            options.to_json(),
            "active",
            build.started_at,
        )
        if earlier:
            build.loads[earlier.load_id - 1] = replace(earlier, status="replaced")
        build.loads.append(load)
        build.readings[load.load_id] = reading
        new[sha256] = data
    problems += conflicts([(it, build.readings[it.load_id]) for it in _taken(build)])
    if problems:
        raise Refusal("\n".join([*problems, "Nothing was loaded. Correct this, and run again."]))
    for data in new.values():
        build.archive.store(data)


def _taken(build: Build) -> Sequence[Load]:
    return [load for load in build.active if load.load_id in build.readings]


def read_archive(build: Build) -> None:
    """Have a reading for every active load."""
    for load in build.active:
        if load.load_id not in build.readings:
            data = build.archive.fetch(load.sha256, load.file)
            options = ReadOptions.from_json(load.options)
            build.readings[load.load_id] = read_file(load.file, data, options)
