"""Accept a finished warehouse and report, make them the published ones, and drop old ones."""

from collections.abc import Sequence

from pipelines.assets.last_steps import STAMP
from pipelines.assets.results import Results
from pipelines.home.catalog import Publication
from pipelines.home.files import flush, remove_folder, set_writable, write_whole
from pipelines.home.folder import WAREHOUSE
from pipelines.home.settings import Settings
from pipelines.ingest.intake.draft import Draft
from transforms.errors import Refusal


def to_keep(publications: Sequence[Publication], settings: Settings) -> set[int]:
    """The newest ones, and the last of each month, for some months before the newest's."""
    last_of_month = list(
        {one.published_at[:7]: one.publication_id for one in publications}.values()
    )
    newest = publications[-settings.keep_publications :]
    return {*(one.publication_id for one in newest), *last_of_month[-settings.keep_months - 1 :]}


def stale_assets(results: Results) -> list[str]:
    return [step.name for step in results.graph.assets if not results.is_current(step.name)]


def _require_current(results: Results) -> None:
    """Dagster stops a run before this. A publication is too grave to rest on that alone."""
    for step in results.graph.assets:
        if results.stands(step.name):
            results.require_passed(step.name)
    if stale := stale_assets(results):
        more = f" and {len(stale) - 5} more" if len(stale) > 5 else ""
        raise Refusal(
            f"These assets are not current: {', '.join(stale[:5])}{more}. Nothing was published. "
            "Materialize them too, or use dtabridge run."
        )


def _keep(draft: Draft, results: Results, number: int) -> dict[str, str]:
    """Move the files from staging into the publication's folder, and give their hashes."""
    kept, hashes = draft.home.publication(number), {}
    # Asking for a result checks its files, where an earlier run made it.
    results.value("warehouse"), results.value("report")
    remove_folder(kept)
    (kept / "report").mkdir(parents=True)
    for asset in ("warehouse", "report"):
        entry = results.entry(asset)
        assert entry
        for file, sha256 in entry["files"].items():
            name = file if file == WAREHOUSE else f"report/{file}"
            path = (results.staging.folder(asset) / file).replace(kept / name)
            flush(path)
            set_writable(path, False)
            draft.copies.hashes.note(path, sha256, path.stat().st_mtime_ns)
            hashes[name] = sha256
    for asset in ("report", "warehouse"):
        results.staging.drop(asset)
    return hashes


def publish(draft: Draft, results: Results) -> int:
    """Up to the commit a kill loses only this attempt; after it, the next run finishes the swap."""
    home = draft.home
    _require_current(results)
    number, time = results.value(STAMP).select("publication_id", "published_at").row(0)
    for new_file in (home.scratch / load.sha256 for load in draft.active):
        if new_file.exists():
            draft.archive.store(new_file.read_bytes())
    used = {path: draft.archive.store(data) for path, data in draft.user_files.items()}
    hashes = _keep(draft, results, number)
    for path in draft.added_files:
        write_whole(home.root / path, draft.user_files[path])
    publication = Publication(number, str(time), draft.method, draft.report_year, hashes=hashes)
    draft.catalog.commit(draft.loads, publication, used, results.table_versions, draft.dismissals)
    draft.copies.install(publication)
    draft.conclude(f"Published number {number}.")

    draft.cache.readings.drop_unused()
    publications = draft.catalog.publications()
    for old in {one.publication_id for one in publications} - to_keep(publications, draft.settings):
        remove_folder(home.publication(old))
    return int(number)
