"""A home: the folder that holds all state, its format version, and its lock."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pipelines.version import DATA
from transforms.errors import Refusal

HOME_VARIABLE = "DTABRIDGE_HOME"
WAREHOUSE = "warehouse.duckdb"


def migrations() -> list[Path]:
    return sorted((DATA / "sql" / "migrations").glob("*.sql"))


def format_version() -> int:
    return len(migrations())


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it is either as it was or complete, even after a kill."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def at(cls, path: Path | str | None = None) -> "Home":
        """The home at `path`, else at DTABRIDGE_HOME, else ./dtabridge-home."""
        chosen = path or os.environ.get(HOME_VARIABLE) or "dtabridge-home"
        home = cls(Path(chosen).expanduser().absolute())
        home._refuse_newer()
        return home

    @property
    def warehouse(self) -> Path:
        return self.root / WAREHOUSE

    @property
    def report(self) -> Path:
        return self.root / "report"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def rejected(self) -> Path:
        return self.root / "rejected"

    @property
    def publications(self) -> Path:
        return self.root / "publications"

    @property
    def dagster(self) -> Path:
        return self.root / "dagster"

    @property
    def scratch(self) -> Path:
        """Belongs to the run that holds the lock; whatever a killed run left is thrown away."""
        return self.root / ".scratch"

    @property
    def cache(self) -> Path:
        return self.root / ".cache"

    @property
    def marker(self) -> Path:
        return self.root / "home.json"

    def publication(self, number: int) -> Path:
        return self.publications / f"{number:06d}"

    def user_files(self) -> dict[str, bytes]:
        """The content of each rule and study, by its path in the home."""
        paths = (path for it in ("rules", "studies") for path in sorted((self.root / it).glob("*")))
        return {
            f"{path.parent.name}/{path.name}": path.read_bytes()
            for path in paths
            if path.suffix.lower() == ".toml" and not path.name.startswith(".")
        }

    def _found_version(self) -> int | None:
        try:
            return int(json.loads(self.marker.read_bytes())["format_version"])
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, KeyError, TypeError):
            raise Refusal(
                f"{self.marker} is damaged. Delete it; the next run writes it again."
            ) from None

    def _refuse_newer(self) -> None:
        if (found := self._found_version() or 0) > format_version():
            raise Refusal(
                f"{self.root} has format version {found}, from a newer dtabridge; this one knows "
                f"versions up to {format_version()}. Nothing was changed. Upgrade dtabridge."
            )

    def mark(self) -> None:
        if self._found_version() != format_version():
            write_whole(self.marker, json.dumps({"format_version": format_version()}).encode())

    def create(self) -> None:
        """Make the folders, unless that would take over something of the user's."""
        if self.root.is_file():
            raise Refusal(f"{self.root} is a file. Give --home a folder.")
        if not self.archive.is_dir():
            for taken in (it for it in (self.warehouse, self.publications) if it.exists()):
                raise Refusal(
                    f"{self.root} holds {taken.name} but no archive folder, so it is not a whole "
                    "home. Put the archive back, or give --home another folder."
                )
        for name in ("archive", "inbox", "rejected", "rules", "studies"):
            (self.root / name).mkdir(parents=True, exist_ok=True)

    @contextmanager
    def locked(self, say: Callable[[str], None]) -> Iterator[None]:
        """Be the only writer. The system frees the lock if its holder is killed."""
        from filelock import FileLock, Timeout

        self.create()
        lock, holder = FileLock(self.root / ".lock", thread_local=False), self.root / ".lock-holder"
        try:
            lock.acquire(timeout=0)
        except Timeout:
            who = "another run"
            with suppress(OSError):
                who = holder.read_text("utf-8") or who
            say(f"Waiting for {who}, which holds {self.root}.")
            lock.acquire()
        try:
            self._refuse_newer()
            holder.write_text(f"process {os.getpid()}", "utf-8")
            yield
        finally:
            lock.release()
