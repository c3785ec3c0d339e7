"""Accept a finished build, make it the published one, and drop the kept ones that are too old."""

import filecmp
import shutil
from collections.abc import Sequence

from pipelines.build import Build
from pipelines.storage.catalog import Publication
from pipelines.storage.home import WAREHOUSE, holds_publication, write_whole
from pipelines.storage.settings import Settings
from pipelines.storage.swap import flush, swap_in
from transforms.errors import Refusal


def to_keep(publications: Sequence[Publication], settings: Settings) -> set[int]:
    """The newest ones, and the last of each month, for some months before the newest's."""
    last_of_month = list({it.published_at[:7]: it.publication_id for it in publications}.values())
    newest = publications[-settings.keep_publications :]
    return {*(it.publication_id for it in newest), *last_of_month[-settings.keep_months - 1 :]}


def publish(build: Build) -> None:
    """Up to the commit a kill loses only this attempt; after it, the next run finishes the swap."""
    home, kept = build.home, build.home.publication(build.number)
    # Dagster stops a run before this. A publication is too grave to rest on that alone.
    if failed := [it.check.name for it in build.blocking_failures]:
        raise Refusal(f"Validation failed ({', '.join(failed)}). Nothing was published.")
    flush(build.folder)
    for staged in (home.scratch / load.sha256 for load in build.active):
        if staged.exists():
            build.archive.store(staged.read_bytes())
    used = {path: build.archive.store(data) for path, data in build.user_files.items()}
    shutil.rmtree(kept, ignore_errors=True)
    kept.parent.mkdir(exist_ok=True)
    build.folder.rename(kept)
    for path in build.added_files:
        write_whole(home.root / path, build.user_files[path])
    publication = Publication(build.number, build.started_at, build.method, build.report_year)
    build.catalog.commit(build.loads, publication, used)
    _install(build, build.number)
    build.conclude(f"Published number {build.number}.")

    build.cache.drop_unused()
    publications = build.catalog.publications()
    for number in {it.publication_id for it in publications} - to_keep(
        publications, build.settings
    ):
        shutil.rmtree(home.publication(number), ignore_errors=True)


def _install(build: Build, number: int) -> None:
    kept = build.home.publication(number)
    try:
        swap_in(build.home, kept)
    except PermissionError as error:
        raise Refusal(
            f"The warehouse or a report file in {build.home.root} cannot be replaced, probably "
            f"because a program has it open ({error}). The earlier publication is still in place, "
            f"and the new one is kept in {kept}. Close the file and run dtabridge run again."
        ) from None
    build.catalog.set_installed(number)


def needs_no_build(build: Build) -> bool:
    """Whether the last publication stands. It is put in place, where a kill or a deletion undid that."""
    home, previous = build.home, build.previous
    if not previous or build.afresh or build.is_new:
        return False
    number, kept = previous.publication_id, home.publication(previous.publication_id)
    if not holds_publication(kept):
        return False
    if not previous.installed or not holds_publication(home.root):
        _install(build, number)
        build.conclude(f"Nothing new. Publication {number} is put in place from its kept copy.")
    # Either one may be the damaged one, so neither is copied over the other.
    elif filecmp.cmp(home.warehouse, kept / WAREHOUSE):
        build.conclude(
            f"Nothing new since publication {number}, of {previous.published_at[:16]} UTC."
        )
    return bool(build.attempt.outcome)
