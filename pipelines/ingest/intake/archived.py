"""Read the files of a draft's loads from the archive."""

from collections.abc import Iterable
from dataclasses import replace

from pipelines.home.catalog import Load
from pipelines.ingest.files.source import Source
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Remark, Unreadable
from transforms.errors import Refusal


def _job(draft: Draft, load: Load) -> tuple[Source, ReadOptions]:
    return Source(load.file, draft.archive.path(load.sha256)), ReadOptions.from_json(load.options)


def _archived(draft: Draft, load: Load) -> tuple[Source, ReadOptions]:
    job = _job(draft, load)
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
            from pipelines.ingest.intake.earlier_readings import as_read_earlier

            result = as_read_earlier(draft.home, load, cause)
            draft.progress.say(
                f"Warning: {load.file}, {result.remarks[-1].message} {cause} "
                f"Load it with options, or correct it and run dtabridge forget {load.load_id}."
            )
        assert isinstance(result, Reading)
        draft.readings[load.load_id] = result


def archive_readings(draft: Draft) -> None:
    """Keep what each load's file was read as, in case a later version refuses it."""
    from pipelines.ingest.intake.earlier_readings import keep

    for load in draft.active:
        job = _job(draft, load)
        if not _why_refused_now(load, draft.cache.readings.kept(job) or Unreadable("")):
            keep(draft.home, load, draft.cache.readings.packed(job))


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
