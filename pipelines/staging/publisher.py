"""Accept a finished warehouse and report, make them the published ones, and drop old ones."""

import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pipelines.home.catalog import Publication
from pipelines.home.files import flush, remove_folder, set_writable, write_whole
from pipelines.home.folder import PUBLISHED
from pipelines.home.settings import Settings
from pipelines.ingest.intake.archived import archive_readings
from pipelines.ingest.intake.draft import Draft
from pipelines.staging.store import Staging
from transforms.finding_ids import under_present_ids


def to_keep(publications: Sequence[Publication], settings: Settings) -> set[int]:
    """The newest ones, and the last of each month, for some months before the newest's."""
    last_of_month = list(
        {one.published_at[:7]: one.publication_id for one in publications}.values()
    )
    newest = publications[-settings.keep_publications :]
    return {*(one.publication_id for one in newest), *last_of_month[-settings.keep_months - 1 :]}


def _archive(draft: Draft) -> dict[str, str]:
    """Keep the new files and every reading, and give the hash of each of the user's own."""
    for new_file in (draft.home.scratch / load.sha256 for load in draft.active):
        if new_file.exists():
            draft.archive.store(new_file.read_bytes())
    archive_readings(draft)
    return {path: draft.archive.store(data) for path, data in draft.user_files.items()}


def _copy(staging: Staging, kept: Path) -> None:
    remove_folder(kept)
    (kept / "report").mkdir(parents=True)
    for name in PUBLISHED:
        flush(shutil.copyfile(staging.folder / name, kept / name))
        set_writable(kept / name, False)


def publish(draft: Draft, staging: Staging) -> None:
    """Up to the commit a kill loses only this attempt; after it, the next run finishes the swap."""
    # Dagster stops a run before this. A publication is too grave to rest on that alone.
    staging.require_current()
    number, time = staging.read("publication_stamp").select("publication_id", "published_at").row(0)
    dismissals = under_present_ids(draft.dismissals, staging.read("findings"))
    home, kept = draft.home, draft.home.publication(number)
    staging.finished_warehouse()
    with ThreadPoolExecutor() as threads:
        archived, copied = threads.submit(_archive, draft), threads.submit(_copy, staging, kept)
        staged, used = staging.save(), archived.result()
        copied.result()
    hashes = {name: str(staged[name]) for name in PUBLISHED}
    for name, sha256 in hashes.items():
        draft.copies.hashes.note(kept / name, sha256, (kept / name).stat().st_mtime_ns)
    for path in draft.added_files:
        write_whole(home.root / path, draft.user_files[path])
    publication = Publication(number, str(time), draft.method, draft.report_year, hashes=hashes)
    versions = {table.name: staging.versions[asset] for asset, table in staging.tables.items()}
    draft.catalog.commit(draft.loads, publication, used, versions, dismissals)
    draft.copies.install(publication)
    draft.conclude(f"Published number {number}.")

    draft.cache.readings.drop_unused()
    publications = draft.catalog.publications()
    for old in {one.publication_id for one in publications} - to_keep(publications, draft.settings):
        remove_folder(home.publication(old))
