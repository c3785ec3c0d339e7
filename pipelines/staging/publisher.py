"""Accept a finished warehouse and report, make them the published ones, and drop old ones."""

import shutil
from collections.abc import Sequence

from pipelines.home.catalog import Publication
from pipelines.home.files import flush, remove_folder, set_writable, write_whole
from pipelines.home.folder import PUBLISHED
from pipelines.home.settings import Settings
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


def _keep(draft: Draft, staging: Staging, number: int) -> dict[str, str]:
    """Copy the files from staging into the publication's folder, and give their hashes."""
    kept, staged = draft.home.publication(number), staging.save()
    hashes = {name: str(staged[name]) for name in PUBLISHED}
    remove_folder(kept)
    (kept / "report").mkdir(parents=True)
    for name, sha256 in hashes.items():
        path = shutil.copyfile(staging.folder / name, kept / name)
        flush(path)
        set_writable(path, False)
        draft.copies.hashes.note(path, sha256, path.stat().st_mtime_ns)
    return hashes


def publish(draft: Draft, staging: Staging) -> None:
    """Up to the commit a kill loses only this attempt; after it, the next run finishes the swap."""
    home = draft.home
    # Dagster stops a run before this. A publication is too grave to rest on that alone.
    staging.require_current()
    number, time = staging.read("publication_stamp").select("publication_id", "published_at").row(0)
    for new_file in (home.scratch / load.sha256 for load in draft.active):
        if new_file.exists():
            draft.archive.store(new_file.read_bytes())
    used = {path: draft.archive.store(data) for path, data in draft.user_files.items()}
    hashes = _keep(draft, staging, number)
    for path in draft.added_files:
        write_whole(home.root / path, draft.user_files[path])
    publication = Publication(number, str(time), draft.method, draft.report_year, hashes=hashes)
    versions = {table.name: staging.versions[asset] for asset, table in staging.tables.items()}
    dismissals = under_present_ids(draft.dismissals, staging.read("findings"))
    draft.catalog.commit(draft.loads, publication, used, versions, dismissals)
    draft.copies.install(publication)
    draft.conclude(f"Published number {number}.")

    draft.cache.readings.drop_unused()
    publications = draft.catalog.publications()
    for old in {one.publication_id for one in publications} - to_keep(publications, draft.settings):
        remove_folder(home.publication(old))
