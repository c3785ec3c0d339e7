"""Take new files into a draft, all of them or none, and take loads out again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from pipelines.home.catalog import Load
from pipelines.home.files import digest
from pipelines.ingest.files.extract_names import extract_name
from pipelines.ingest.files.limits import LIMITS
from pipelines.ingest.files.names import NameSays, name_says
from pipelines.ingest.files.own_options import Options
from pipelines.ingest.files.sources import Source, find_sources
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.read_report import ReadReport
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NeedsCode, Reading, Remark, Unreadable
from transforms.errors import Refusal

Identity = tuple[str, NameSays]


@dataclass(frozen=True)
class _NewFile:
    """`earlier` is the load of the same content, where it is now given other options."""

    source: Source
    options: ReadOptions
    earlier: Load | None


def take_in(draft: Draft, paths: Iterable[Path], flags: ReadOptions) -> None:
    report = try_files(draft, paths, flags)
    report.tell(draft.progress)
    report.require_sound()
    draft.tally += report.tally()


def _already_loaded(draft: Draft, earlier: Load, name: str, data: bytes) -> None:
    if earlier.batch < max(load.batch for load in draft.active):
        draft.repeated.append(name)
    if not draft.archive.mend(earlier.sha256, name):
        draft.archive.store(data)
        draft.afresh = True  # To drop the finding that it was damaged.


def _new_files(
    draft: Draft, sources: list[Source], flags: ReadOptions, report: ReadReport
) -> dict[Identity, _NewFile]:
    """The files that are not loaded yet, or not with these options."""
    chooser = Options(flags, draft.home, draft.settings)
    loaded = {(load.sha256, name_says(load.file)): load for load in draft.active}
    new: dict[Identity, _NewFile] = {}
    for source in sources:
        try:
            data, options = source.read(), chooser.of(source)
        except Unreadable as error:
            report.accept(source, error, flags.skip_bad)
            continue
        identity = (digest(data), name_says(source.name))
        if earlier := loaded.get(identity):
            # What was said of a file before still holds, unless it is now said otherwise.
            used = ReadOptions.from_json(earlier.options)
            options = options.over(used)
            if replace(options, skip_bad=used.skip_bad) == used:
                report.notices.append(f"{source.name} is already loaded.")
                _already_loaded(draft, earlier, source.name, data)
                continue
        if twin := new.get(identity):
            if twin.options == options:
                report.notices.append(f"{source.name} is already loaded.")
            else:
                report.conflicts.append(
                    f"{source.name} and {twin.source.name} are the same file with different options. Keep one."
                )
            continue
        draft.progress.expect_work()
        # The copy is what is read and archived, whatever happens to the original meanwhile.
        copy = replace(source, path=draft.set_aside(data), member=None)
        new[identity] = _NewFile(copy, options, earlier)
    return new


def _with_offer(
    draft: Draft, error: NeedsCode, results: Iterable[Reading | Unreadable]
) -> Unreadable:
    """The code of the one loaded company with the statement's name. The user decides."""
    from pipelines.ingest.statement.identity import bare_name

    read_archive(draft, draft.active)
    readings = [draft.readings[load.load_id] for load in draft.active]
    readings += [result for result in results if isinstance(result, Reading)]
    filings = (reading.records["filings"] for reading in readings if "filings" in reading.records)
    codes = {
        cocode
        for records in filings
        for cocode, company in records.select("cocode", "company").drop_nulls().unique().rows()
        if bare_name(company) == bare_name(error.company)
    }
    if len(codes) != 1:
        return error
    return Unreadable(f"{error.cause} A company of that name is loaded: --cocode {codes.pop()}")


def try_files(draft: Draft, paths: Iterable[Path], flags: ReadOptions) -> ReadReport:
    """Add the files to the draft's loads. It may be published only if the report has no problem."""
    found = find_sources(paths)
    report = ReadReport.on(found, flags.skip_bad)
    if not (new := _new_files(draft, found.sources, flags, report)):
        return report
    from pipelines.ingest.intake.records import conflicts

    jobs = [(file.source, file.options) for file in new.values()]
    results = draft.cache.readings.read(jobs, draft.progress)
    next_batch, batches = max((load.batch for load in draft.loads), default=0) + 1, set()
    for ((sha256, _), file), result in zip(new.items(), results, strict=True):
        if isinstance(result, NeedsCode):
            result = _with_offer(draft, result, results)
        if not (reading := report.accept(file.source, result, file.options.skip_bad)):
            continue
        if earlier := file.earlier:
            draft.loads[earlier.load_id - 1] = replace(earlier, status="replaced")
            report.notices.append(
                f"{file.source.name} was read again with the new options, in place of load {earlier.load_id}."
            )
        load = Load(
            load_id=len(draft.loads) + 1,
            batch=earlier.batch if earlier else next_batch,
            file=file.source.name,
            sha256=sha256,
            options=file.options.to_json(),
            status="active",
            loaded_at=draft.attempt.started_at,
        )
        draft.loads.append(load)
        draft.readings[load.load_id] = reading
        batches.add(load.batch)
    together = [load for load in draft.active if load.batch in batches]
    read_archive(draft, together)
    report.conflicts += conflicts([(load, draft.readings[load.load_id]) for load in together])
    return report


def _archived(draft: Draft, load: Load) -> tuple[Source, ReadOptions]:
    job = Source(load.file, draft.archive.path(load.sha256)), ReadOptions.from_json(load.options)
    if not draft.archive.mend(load.sha256, load.file):
        lost = f"Both archived copies of {load.file} (load {load.load_id}) are damaged. Load the file again"
        if draft.afresh or not isinstance(kept := draft.cache.readings.kept(job), Reading):
            raise Refusal(f"{lost}, or go on without it: dtabridge forget {load.load_id}")
        remark = Remark(
            "archive_is_whole",
            "its archived copies are damaged, so the figures are those read earlier. Load the file again.",
        )
        draft.readings[load.load_id] = replace(kept, remarks=[*kept.remarks, remark])
        draft.progress.say(f"Warning: {lost}. Until then, the figures read earlier are used.")
    return job


def _why_refused_now(load: Load, result: Reading | Unreadable) -> str | None:
    """A file that an earlier version accepted may not pass today's reader."""
    if isinstance(result, Unreadable):
        return result.describe(load.file)
    if result.problems and not (
        ReadOptions.from_json(load.options).skip_bad and result.rows_loaded
    ):
        return result.problems[0].describe(load.file)
    return None if result.rows_loaded else f"{load.file} has no row to load."


def read_archive(draft: Draft, loads: Iterable[Load]) -> None:
    """Have a reading for each of these loads."""
    unread = [load for load in loads if load.load_id not in draft.readings]
    jobs = [_archived(draft, load) for load in unread]
    results = draft.cache.readings.read(jobs, draft.progress, draft.afresh)
    for load, result in zip(unread, results, strict=True):
        if load.load_id in draft.readings:
            continue
        if cause := _why_refused_now(load, result):
            from pipelines.ingest.intake.earlier_readings import as_published

            result = as_published(draft.home, load, cause)
            draft.progress.say(
                f"Warning: {load.file}, {result.remarks[0].message} {cause} "
                f"Load it with options, or correct it and run dtabridge forget {load.load_id}."
            )
        assert isinstance(result, Reading)
        draft.readings[load.load_id] = result


def _loads_called(draft: Draft, name: str) -> list[Load]:
    path = Path(name)
    if path.is_file() and path.stat().st_size <= LIMITS["file"]:
        sha256 = digest(path.read_bytes())
        if same := [
            load
            for load in draft.active
            if load.sha256 == sha256 and extract_name(load.file) == extract_name(path.name)
        ]:
            return same
    if in_zip := [
        load
        for load in draft.active
        if name.lower().endswith(".zip") and f"/{path.name}/" in f"/{load.file}"
    ]:
        return in_zip
    matching = [load for load in draft.active if name in (load.file, str(load.load_id))] or [
        load for load in draft.active if PurePosixPath(load.file).name == path.name
    ]
    if len(matching) > 1:
        listing = "".join(
            f"\n  {load.load_id}: {load.file}, loaded {load.loaded_at} UTC" for load in matching
        )
        raise Refusal(f"Several loads are called {name}. Give the number of one:{listing}")
    return matching


def forget(draft: Draft, name: str) -> None:
    """`name` is a file, a file's name as load was loaded, a zip, or a load's number."""
    if not (loads := _loads_called(draft, name)):
        raise Refusal(f"{name} is not loaded. dtabridge sql loads lists what is.")
    for load in loads:
        draft.loads[load.load_id - 1] = replace(load, status="forgotten")
        draft.progress.say(f"Forgetting load {load.load_id}, {load.file}.")


def as_archived(draft: Draft) -> None:
    """Make the draft that of the last publication, with nothing that is not in the archive."""
    draft.afresh = True
    if not (last := draft.previous):
        return
    draft.report_year, draft.user_files = last.report_year, {}
    for path, sha256 in draft.catalog.used_files(last.publication_id).items():
        if not draft.archive.mend(sha256, path):
            raise Refusal(
                f"Both archived copies of {path} are damaged. dtabridge run uses the home's own."
            )
        draft.user_files[path] = draft.archive.path(sha256).read_bytes()
        if not (draft.home.root / path).exists():
            draft.added_files.append(path)
            draft.progress.say(f"Restoring {path} from the archive.")
