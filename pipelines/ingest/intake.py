"""Take new files into a proposal, all of them or none, and take loads out again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from pipelines.home.catalog import Load
from pipelines.home.files import digest
from pipelines.ingest.extract_names import extract_name
from pipelines.ingest.file_names import NameSays, name_says
from pipelines.ingest.file_options import Options
from pipelines.ingest.limits import LIMITS
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.proposal import Proposal
from pipelines.ingest.read_report import ReadReport
from pipelines.ingest.reading import NeedsCode, Reading, Remark, Unreadable
from pipelines.ingest.sources import Source, find_sources
from transforms.errors import Refusal

Identity = tuple[str, NameSays]


@dataclass(frozen=True)
class _NewFile:
    """`earlier` is the load of the same content, where it is now given other options."""

    source: Source
    options: ReadOptions
    earlier: Load | None


def take_in(proposal: Proposal, paths: Iterable[Path], flags: ReadOptions) -> None:
    report = try_files(proposal, paths, flags)
    report.tell(proposal.progress)
    report.require_sound()
    proposal.tally += report.tally()


def _already_loaded(proposal: Proposal, earlier: Load, name: str, data: bytes) -> None:
    if earlier.batch < max(load.batch for load in proposal.active):
        proposal.repeated.append(name)
    if not proposal.archive.mend(earlier.sha256, name):
        proposal.archive.store(data)
        proposal.afresh = True  # To drop the finding that it was damaged.


def _new_files(
    proposal: Proposal, sources: list[Source], flags: ReadOptions, report: ReadReport
) -> dict[Identity, _NewFile]:
    """The files that are not loaded yet, or not with these options."""
    chooser = Options(flags, proposal.home, proposal.settings)
    loaded = {(load.sha256, name_says(load.file)): load for load in proposal.active}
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
                _already_loaded(proposal, earlier, source.name, data)
                continue
        if twin := new.get(identity):
            if twin.options == options:
                report.notices.append(f"{source.name} is already loaded.")
            else:
                report.conflicts.append(
                    f"{source.name} and {twin.source.name} are the same file with different options. Keep one."
                )
            continue
        proposal.progress.expect_work()
        # The copy is what is read and archived, whatever happens to the original meanwhile.
        copy = replace(source, path=proposal.set_aside(data), member=None)
        new[identity] = _NewFile(copy, options, earlier)
    return new


def _with_offer(
    proposal: Proposal, error: NeedsCode, results: Iterable[Reading | Unreadable]
) -> Unreadable:
    """The code of the one loaded company with the statement's name. The user decides."""
    from pipelines.ingest.statement.identity import bare_name

    read_archive(proposal, proposal.active)
    readings = [proposal.readings[load.load_id] for load in proposal.active]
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


def try_files(proposal: Proposal, paths: Iterable[Path], flags: ReadOptions) -> ReadReport:
    """Add the files to the proposal's loads. It may be published only if the report has no problem."""
    found = find_sources(paths)
    report = ReadReport.on(found, flags.skip_bad)
    if not (new := _new_files(proposal, found.sources, flags, report)):
        return report
    from pipelines.ingest.records import conflicts

    jobs = [(file.source, file.options) for file in new.values()]
    results = proposal.cache.readings.read(jobs, proposal.progress)
    next_batch, batches = max((load.batch for load in proposal.loads), default=0) + 1, set()
    for ((sha256, _), file), result in zip(new.items(), results, strict=True):
        if isinstance(result, NeedsCode):
            result = _with_offer(proposal, result, results)
        if not (reading := report.accept(file.source, result, file.options.skip_bad)):
            continue
        if earlier := file.earlier:
            proposal.loads[earlier.load_id - 1] = replace(earlier, status="replaced")
            report.notices.append(
                f"{file.source.name} was read again with the new options, in place of load {earlier.load_id}."
            )
        load = Load(
            load_id=len(proposal.loads) + 1,
            batch=earlier.batch if earlier else next_batch,
            file=file.source.name,
            sha256=sha256,
            options=file.options.to_json(),
            status="active",
            loaded_at=proposal.attempt.started_at,
        )
        proposal.loads.append(load)
        proposal.readings[load.load_id] = reading
        batches.add(load.batch)
    together = [load for load in proposal.active if load.batch in batches]
    read_archive(proposal, together)
    report.conflicts += conflicts([(load, proposal.readings[load.load_id]) for load in together])
    return report


def _archived(proposal: Proposal, load: Load) -> tuple[Source, ReadOptions]:
    job = Source(load.file, proposal.archive.path(load.sha256)), ReadOptions.from_json(load.options)
    if not proposal.archive.mend(load.sha256, load.file):
        lost = f"Both archived copies of {load.file} (load {load.load_id}) are damaged. Load the file again"
        if proposal.afresh or not isinstance(kept := proposal.cache.readings.kept(job), Reading):
            raise Refusal(f"{lost}, or go on without it: dtabridge forget {load.load_id}")
        remark = Remark(
            "archive_is_whole",
            "its archived copies are damaged, so the figures are those read earlier. Load the file again.",
        )
        proposal.readings[load.load_id] = replace(kept, remarks=[*kept.remarks, remark])
        proposal.progress.say(f"Warning: {lost}. Until then, the figures read earlier are used.")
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


def read_archive(proposal: Proposal, loads: Iterable[Load]) -> None:
    """Have a reading for each of these loads."""
    unread = [load for load in loads if load.load_id not in proposal.readings]
    jobs = [_archived(proposal, load) for load in unread]
    results = proposal.cache.readings.read(jobs, proposal.progress, proposal.afresh)
    for load, result in zip(unread, results, strict=True):
        if load.load_id in proposal.readings:
            continue
        if cause := _why_refused_now(load, result):
            from pipelines.ingest.earlier_readings import as_published

            result = as_published(proposal.home, load, cause)
            proposal.progress.say(f"Warning: {load.file}, {result.remarks[0].message}")
        assert isinstance(result, Reading)
        proposal.readings[load.load_id] = result


def _loads_called(proposal: Proposal, name: str) -> list[Load]:
    path = Path(name)
    if path.is_file() and path.stat().st_size <= LIMITS["file"]:
        sha256 = digest(path.read_bytes())
        if same := [
            load
            for load in proposal.active
            if load.sha256 == sha256 and extract_name(load.file) == extract_name(path.name)
        ]:
            return same
    if in_zip := [
        load
        for load in proposal.active
        if name.lower().endswith(".zip") and f"/{path.name}/" in f"/{load.file}"
    ]:
        return in_zip
    matching = [load for load in proposal.active if name in (load.file, str(load.load_id))] or [
        load for load in proposal.active if PurePosixPath(load.file).name == path.name
    ]
    if len(matching) > 1:
        listing = "".join(
            f"\n  {load.load_id}: {load.file}, loaded {load.loaded_at} UTC" for load in matching
        )
        raise Refusal(f"Several loads are called {name}. Give the number of one:{listing}")
    return matching


def forget(proposal: Proposal, name: str) -> None:
    """`name` is a file, a file's name as load was loaded, a zip, or a load's number."""
    if not (loads := _loads_called(proposal, name)):
        raise Refusal(f"{name} is not loaded. dtabridge sql loads lists what is.")
    for load in loads:
        proposal.loads[load.load_id - 1] = replace(load, status="forgotten")
        proposal.progress.say(f"Forgetting load {load.load_id}, {load.file}.")


def as_archived(proposal: Proposal) -> None:
    """Make the proposal that of the last publication, with nothing that is not in the archive."""
    proposal.afresh = True
    if not (last := proposal.previous):
        return
    proposal.report_year, proposal.user_files = last.report_year, {}
    for path, sha256 in proposal.catalog.used_files(last.publication_id).items():
        if not proposal.archive.mend(sha256, path):
            raise Refusal(
                f"Both archived copies of {path} are damaged. dtabridge run uses the home's own."
            )
        proposal.user_files[path] = proposal.archive.path(sha256).read_bytes()
        if not (proposal.home.root / path).exists():
            proposal.added_files.append(path)
            proposal.progress.say(f"Restoring {path} from the archive.")
