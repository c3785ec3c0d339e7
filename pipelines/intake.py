"""Take new files into a build, all of them or none, and take loads out again."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pipelines.build import Build
from pipelines.ingest.limits import LIMITS
from pipelines.ingest.many import Job
from pipelines.ingest.mapping import ExtractName, extract_name
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Remark, Unreadable
from pipelines.ingest.sources import Source, find_sources
from pipelines.records import conflicts
from pipelines.storage.archive import digest
from pipelines.storage.catalog import Load
from pipelines.verdict import Verdict
from transforms.errors import Refusal

# An extract's name is part of its content: two years' company lists may be equal byte for byte.
Identity = tuple[str, ExtractName | None]


def _asks_for_nothing_new(earlier: Load, options: ReadOptions) -> bool:
    asked, used = (
        replace(it, skip_bad=False) for it in (options, ReadOptions.from_json(earlier.options))
    )
    return asked in (ReadOptions(), used)


def take_in(build: Build, paths: Iterable[Path], options: ReadOptions) -> None:
    verdict = try_files(build, paths, options)
    verdict.report(build.progress, options.skip_bad)
    verdict.require_sound(options.skip_bad)
    build.tally += verdict.tally()


def try_files(build: Build, paths: Iterable[Path], options: ReadOptions) -> Verdict:
    """Add the files to the build's loads. It may be published only if the verdict has no problem."""
    found = find_sources(paths)
    verdict = Verdict.on(found)
    loaded = {(it.sha256, extract_name(it.file)): it for it in build.active}
    last_batch = max((it.batch for it in build.active), default=0)
    new: dict[Identity, Source] = {}
    for source in found.sources:
        try:
            data = source.read()
        except Unreadable as error:
            verdict.accept(source, error, options.skip_bad)
            continue
        identity = (digest(data), extract_name(source.name))
        earlier = loaded.get(identity)
        if identity in new:
            verdict.notices.append(f"{source.name} is already loaded.")
        elif earlier and _asks_for_nothing_new(earlier, options):
            verdict.notices.append(f"{source.name} is already loaded.")
            if earlier.batch < last_batch:
                build.repeated.append(source.name)
            if not build.archive.mend(earlier.sha256, source.name):
                build.archive.store(data)
                build.afresh = True  # To drop the finding that it was damaged.
        else:
            build.expect_work()
            # The copy is what is read and archived, whatever happens to the original meanwhile.
            new[identity] = replace(source, path=build.stage(data), member=None)

    batch = max((load.batch for load in build.loads), default=0) + 1
    results, batches = (
        build.cache.read([(it, options) for it in new.values()], build.progress),
        set(),
    )
    for (identity, source), result in zip(new.items(), results, strict=True):
        if not (reading := verdict.accept(source, result, options.skip_bad)):
            continue
        if earlier := loaded.get(identity):
            build.loads[earlier.load_id - 1] = replace(earlier, status="replaced")
            verdict.notices.append(
                f"{source.name} was read again with the new options, in place of load {earlier.load_id}."
            )
        number, own_batch = len(build.loads) + 1, earlier.batch if earlier else batch
        build.loads.append(
            Load(
                number,
                own_batch,
                source.name,
                identity[0],
                options.to_json(),
                "active",
                build.started_at,
            )
        )
        build.readings[number] = reading
        batches.add(own_batch)
    together = [it for it in build.active if it.batch in batches]
    read_archive(build, together)
    verdict.conflicts = conflicts([(it, build.readings[it.load_id]) for it in together])
    return verdict


def _archived(build: Build, load: Load) -> Job:
    job = Source(load.file, build.archive.path(load.sha256)), ReadOptions.from_json(load.options)
    if not build.archive.mend(load.sha256, load.file):
        lost = f"Both archived copies of {load.file} (load {load.load_id}) are damaged. Load the file again"
        if build.afresh or not isinstance(kept := build.cache.kept(job), Reading):
            raise Refusal(f"{lost}, or go on without it: dtabridge forget {load.load_id}")
        remark = Remark(
            "archive_is_whole",
            "its archived copies are damaged, so the figures are those read earlier. Load the file again.",
        )
        build.readings[load.load_id] = replace(kept, remarks=[*kept.remarks, remark])
        build.progress.say(f"Warning: {lost}. Until then, the figures read earlier are used.")
    return job


def read_archive(build: Build, loads: Iterable[Load]) -> None:
    """Have a reading for each of these loads."""
    unread = [it for it in loads if it.load_id not in build.readings]
    jobs = [_archived(build, it) for it in unread]
    for load, result in zip(
        unread, build.cache.read(jobs, build.progress, build.afresh), strict=True
    ):
        if isinstance(result, Unreadable):
            raise Refusal(
                f"{result.describe(load.file)}\nTo go on without it: dtabridge forget {load.load_id}"
            )
        build.readings.setdefault(load.load_id, result)


def _loads_called(build: Build, name: str) -> list[Load]:
    path = Path(name)
    if path.is_file() and path.stat().st_size <= LIMITS["file"]:
        sha256 = digest(path.read_bytes())
        if same := [
            it
            for it in build.active
            if it.sha256 == sha256 and extract_name(it.file) == extract_name(path.name)
        ]:
            return same
    if in_zip := [
        it
        for it in build.active
        if name.lower().endswith(".zip") and f"/{path.name}/" in f"/{it.file}"
    ]:
        return in_zip
    matching = [it for it in build.active if name in (it.file, str(it.load_id))] or [
        it for it in build.active if PurePosixPath(it.file).name == path.name
    ]
    if len(matching) > 1:
        listing = "".join(
            f"\n  {it.load_id}: {it.file}, loaded {it.loaded_at} UTC" for it in matching
        )
        raise Refusal(f"Several loads are called {name}. Give the number of one:{listing}")
    return matching


def forget(build: Build, name: str) -> None:
    """`name` is a file, a file's name as it was loaded, a zip, or a load's number."""
    if not (loads := _loads_called(build, name)):
        raise Refusal(f"{name} is not loaded. dtabridge sql loads lists what is.")
    for load in loads:
        build.loads[load.load_id - 1] = replace(load, status="forgotten")
        build.progress.say(f"Forgetting load {load.load_id}, {load.file}.")
