"""What the next publication would be made from, while files are still being taken in.

A draft holds the home's lock. Nothing in it is accepted until a publication is committed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.home import run_log
from pipelines.home.archive import Archive
from pipelines.home.catalog import Catalog, Load, Publication, now
from pipelines.home.copies import Copies
from pipelines.home.files import digest, remove_folder
from pipelines.home.folder import Home, files_in
from pipelines.home.progress import Progress
from pipelines.home.settings import Settings, load_settings
from pipelines.home.swap import settle
from pipelines.ingest import inbox
from pipelines.version import code_versions
from transforms.errors import Refusal

if TYPE_CHECKING:
    from pipelines.ingest.intake.reading_cache import ReadingCache
    from pipelines.ingest.reading import Reading


class _Cache:
    """Made on first use, since a run with nothing new needs no Polars. Trial copies share it."""

    def __init__(self, home: Home) -> None:
        self._home = home

    @cached_property
    def readings(self) -> "ReadingCache":
        from pipelines.ingest.intake.reading_cache import ReadingCache

        return ReadingCache(self._home)


def _first_few(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if names[3:] else "")


@dataclass
class Draft:
    home: Home
    catalog: Catalog
    archive: Archive
    copies: Copies
    cache: _Cache
    settings: Settings
    progress: Progress
    attempt: run_log.Attempt
    previous: Publication | None
    loads: list[Load]
    # The user's rules, studies, views and suites, and which of them are not in the home yet.
    user_files: dict[str, bytes]
    report_year: int | None
    # Why each reviewed finding was dismissed, by its id.
    dismissals: dict[str, str]
    added_files: list[str] = field(default_factory=list)
    readings: "dict[int, Reading]" = field(default_factory=dict)
    # With this, no earlier work is trusted.
    afresh: bool = False
    # The inbox's files that are taken in, and those that were turned away with their reasons.
    arrived: inbox.Waiting = field(default_factory=dict)
    rejected: dict[str, str] = field(default_factory=dict)
    # Files that were given again after later loads, and the lines that account for every row.
    repeated: list[str] = field(default_factory=list)
    tally: list[str] = field(default_factory=list)
    # Files that a folder, the inbox or the schedule offered again after they were forgotten.
    kept_out: list[str] = field(default_factory=list)

    @property
    def active(self) -> list[Load]:
        return [load for load in self.loads if load.status == "active"]

    @property
    def method(self) -> str:
        """A hash of the code, the libraries and the user's own files."""
        return digest(
            repr((code_versions().presentation, sorted(self.user_files.items()))).encode()
        )

    @property
    def is_new(self) -> bool:
        """Whether it would differ from the last publication."""
        if self.afresh or not (last := self.previous):
            return True
        before = (self.catalog.loads(), last.method, last.report_year, self.catalog.dismissals())
        return before != (self.loads, self.method, self.report_year, self.dismissals)

    def require_loads(self) -> None:
        if not self.loads:
            raise Refusal(
                f"Nothing is loaded in {self.home.root}. Name a file: dtabridge run FILE."
            )

    def conclude(self, outcome: str) -> None:
        """The loads are accepted and published, so their files may leave the inbox."""
        if self.repeated:
            outcome += (
                f" Loaded before: {_first_few(self.repeated)}. Any later amendment stands, until "
                "dtabridge forget undoes it."
            )
        if self.kept_out:
            outcome += f" Forgotten, and left out: {_first_few(self.kept_out)}."
        if saved := self.copies.saved_aside:
            outcome += f" Changed copies are saved as {', '.join(map(str, saved))}."
        self.attempt.outcome = outcome
        self.copies.hashes.save()
        inbox.move_to_loaded(self.home, self.arrived)
        if stuck := [name for name in self.arrived if (self.home.inbox / name).exists()]:
            self.attempt.outcome += (
                f" Loaded, and still in the inbox: {_first_few(stuck)}. It was saved again, is open, "
                "or is in a folder that you may not write to."
            )

    def last_publication_stands(self) -> bool:
        """Whether there is nothing to build. Its copies are mended first, where they can be."""
        if not (last := self.previous):
            return False
        if not self.copies.mend_kept(last) or self.is_new:
            return False
        if last.installed and self.copies.are_in_place(last):
            self.conclude(
                f"Nothing new since publication {last.publication_id}, of {last.published_at[:16]} UTC."
            )
        else:
            self.copies.install(last)
            self.conclude(
                f"Nothing new. Publication {last.publication_id} is put in place from its kept copy."
            )
        return True

    def set_aside(self, data: bytes) -> Path:
        """Keep a new file under its hash, until its load is accepted."""
        path = self.home.scratch / digest(data)
        if not path.exists():
            path.write_bytes(data)
        return path

    def add_user_file(self, path: str, content: bytes) -> None:
        if self.user_files.get(path) != content:
            self.user_files = dict(sorted((self.user_files | {path: content}).items()))
            self.added_files.append(path)

    def own_files(self, folder: str) -> dict[str, bytes]:
        """The user's files in one of the home's folders, as they stood when the run began."""
        return files_in(folder, self.user_files)


def _as_accepted(home: Home, progress: Progress, attempt: run_log.Attempt) -> Draft:
    """Whatever a killed run left is cleared first."""
    settle(home)
    remove_folder(home.scratch)
    home.scratch.mkdir(exist_ok=True)
    catalog = Catalog(home)
    catalog.prepare(progress.say)
    settings = load_settings(home)
    return Draft(
        home=home,
        catalog=catalog,
        archive=Archive(home, progress),
        copies=Copies(home, catalog, progress.say),
        cache=_Cache(home),
        settings=settings,
        progress=progress,
        attempt=attempt,
        previous=next(reversed(catalog.publications()), None),
        loads=catalog.loads(),
        user_files=home.user_files(),
        report_year=settings.report_year,
        dismissals=catalog.dismissals(),
    )


@contextmanager
def drafting(home: Home, progress: Progress, started_by: str) -> Iterator[Draft]:
    """Lock the home, start from what it has accepted, and record how the attempt ends."""
    with home.locked(progress.say, started_by):
        attempt = run_log.Attempt(now(), started_by)
        log = [*run_log.attempts(home), attempt]
        run_log.record(home, log)
        try:
            draft = _as_accepted(home, progress, attempt)
            yield draft
            if draft.rejected:
                attempt.outcome += f" Rejected: {', '.join(draft.rejected)}."
        except Exception as error:
            attempt.outcome, attempt.failed = str(error) or repr(error), True
            raise
        finally:
            remove_folder(home.scratch)
            run_log.record(home, log)
