"""One attempt at a publication: the locked home, and the loads as they will be if it succeeds."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.archive import Archive, digest
from pipelines.catalog import Catalog, Load, Publication, now
from pipelines.home import Home
from pipelines.progress import Progress
from pipelines.version import code_digest

if TYPE_CHECKING:
    from expectations.suite import Outcome
    from pipelines.ingest.reading import Reading


@dataclass
class Build:
    home: Home
    catalog: Catalog
    archive: Archive
    progress: Progress
    loads: list[Load]
    previous: Publication | None
    user_files: dict[str, bytes]
    started_at: str = field(default_factory=now)
    readings: "dict[int, Reading]" = field(default_factory=dict)
    outcomes: "list[Outcome]" = field(default_factory=list)
    added_files: list[str] = field(default_factory=list)
    report_year: int | None = None
    steps_done: int = 0
    step_count: int = 0

    @property
    def number(self) -> int:
        return self.previous.publication_id + 1 if self.previous else 1

    @property
    def folder(self) -> Path:
        """Where the new warehouse and report are built."""
        return self.home.scratch / "build"

    @property
    def active(self) -> list[Load]:
        return [load for load in self.loads if load.status == "active"]

    @property
    def fingerprint(self) -> str:
        """Equal fingerprints give equal publications."""
        return hashlib.sha256(
            repr(
                (code_digest(), self.loads, self.report_year, sorted(self.user_files.items()))
            ).encode()
        ).hexdigest()

    def stage(self, data: bytes) -> Path:
        """Keep a new file aside, under its hash, until its load is accepted."""
        path = self.home.scratch / digest(data)
        path.write_bytes(data)
        return path

    def add_user_file(self, path: str, content: bytes) -> None:
        if self.user_files.get(path) != content:
            self.user_files = dict(sorted((self.user_files | {path: content}).items()))
            self.added_files.append(path)

    def own_files(self, folder: str) -> dict[str, bytes]:
        """The user's rules or studies, as they stood when the run began."""
        return {path: it for path, it in self.user_files.items() if path.startswith(f"{folder}/")}

    def finish_step(self) -> None:
        self.steps_done += 1
        self.progress.advance("Analysing and validating", self.steps_done, self.step_count)


@contextmanager
def open_build(home: Home, progress: Progress) -> Iterator[Build]:
    with home.locked(progress.say):
        catalog = Catalog(home)
        catalog.migrate()
        shutil.rmtree(home.scratch, ignore_errors=True)
        previous = next(reversed(catalog.publications()), None)
        build = Build(
            home, catalog, Archive(home), progress, catalog.loads(), previous, home.user_files()
        )
        build.folder.mkdir(parents=True, exist_ok=True)
        try:
            yield build
        finally:
            shutil.rmtree(home.scratch, ignore_errors=True)
