"""A home: the folder that holds all state, its format version, and its lock."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pipelines.home.files import remove_folder, write_whole
from pipelines.home.lock import is_held, lock_on
from pipelines.home.sharing import share, umask_for
from pipelines.version import DATA
from transforms.errors import Refusal

Content = TypeVar("Content")
HOME_VARIABLE = "DTABRIDGE_HOME"
WAREHOUSE = "warehouse.duckdb"
REPORTS = ("report.html", "appendices.xlsx", "validation.html")
PUBLISHED = (WAREHOUSE, *(f"report/{name}" for name in REPORTS))
# The folders of the user's own files, and the ending of those that count.
USER_FOLDERS = {"expectations": ".json", "rules": ".toml", "sql": ".sql", "studies": ".toml"}
_FOLDERS = (
    "archive",
    "inbox",
    "loaded",
    "rejected",
    "publications",
    "dagster",
    ".cache",
    *USER_FOLDERS,
)
# All that we write in a home. Its folder may hold other things of the user's.
_OURS = (
    *_FOLDERS, "report", "staging", "changed-copies", ".scratch", ".swap", WAREHOUSE,
    "settings.toml", "home.json", "runs.json", ".hashes.json", ".lock", ".lock-holder", ".serve-lock",
)  # fmt: skip


def files_in(folder: str, files: Mapping[str, Content]) -> dict[str, Content]:
    """Of a user's own files by path, those in one folder: "rules" keeps rules/ours.toml."""
    return {path: content for path, content in files.items() if path.startswith(f"{folder}/")}


def migrations() -> list[Path]:
    return sorted((DATA / "sql" / "migrations").glob("*.sql"))


def format_version() -> int:
    return len(migrations())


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
    def identity(self) -> str:
        """The same for every way of spelling the path."""
        return str(self.root.resolve())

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
    def loaded(self) -> Path:
        return self.root / "loaded"

    @property
    def staging(self) -> Path:
        return self.root / "staging"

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
        return self.root / ".scratch" / "run"

    @property
    def swap(self) -> Path:
        return self.root / ".swap"

    @property
    def settings(self) -> Path:
        return self.root / "settings.toml"

    @property
    def run_log(self) -> Path:
        return self.root / "runs.json"

    @property
    def cache(self) -> Path:
        return self.root / ".cache"

    @property
    def marker(self) -> Path:
        return self.root / "home.json"

    def publication(self, number: int) -> Path:
        return self.publications / f"{number:06d}"

    def kept_numbers(self) -> list[int]:
        return sorted(int(folder.name) for folder in self.publications.glob("[0-9]" * 6))

    def not_kept(self, number: int) -> Refusal:
        kept = self.kept_numbers()
        return Refusal(
            f"{self.root} keeps no publication {number} that can be read. It has {', '.join(map(str, kept)) or 'none'}."
        )

    def inner_homes(self) -> str:
        """The end of a message, for a folder that holds homes, as the demo's does."""
        inner = sorted(path.parent for path in self.root.glob(f"*/{WAREHOUSE}"))
        return "".join(f', or pass --home "{path}"' for path in inner)

    def user_files(self) -> dict[str, bytes]:
        """The content of each rule, study, view and suite of the user's, by its path in the home."""
        return {
            f"{folder}/{path.name}": path.read_bytes()
            for folder, ending in USER_FOLDERS.items()
            for path in sorted((self.root / folder).glob("*"))
            if path.suffix.lower() == ending and not path.name.startswith(".") and path.is_file()
        }

    def _found_version(self) -> int | None:
        try:
            return int(json.loads(self.marker.read_bytes())["format_version"])
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            # The catalog has the version too, and a run writes this file again.
            return None

    def _refuse_newer(self) -> None:
        if (found := self._found_version() or 0) > format_version():
            raise Refusal(
                f"{self.root} has format version {found}, from a newer dtabridge; this one knows "
                f"versions up to {format_version()}. Nothing was changed. Upgrade dtabridge."
            )

    def make_folder(self, folder: Path) -> None:
        """Make a folder directly in the home. In a shared home, the group can write to it."""
        folder.mkdir(parents=True, exist_ok=True)
        share([folder], self.root)

    def write(self, path: Path, data: bytes) -> None:
        """Write a file directly in the home. In a shared home, the group can write to it."""
        write_whole(path, data)
        share([path], self.root)

    def _our_paths(self) -> Iterator[Path]:
        for top in (self.root / name for name in _OURS):
            yield top
            if not top.is_symlink():
                yield from top.rglob("*")

    @contextmanager
    def shared(self) -> Iterator[None]:
        """In a group-writable home, give the group what we have written there and what we write now."""
        share(self._our_paths(), self.root)
        try:
            with umask_for(self.root):
                yield
        finally:
            share(self._our_paths(), self.root)

    def mark(self) -> None:
        if not self.settings.exists():
            self.write(self.settings, Path(__file__).with_name("settings.toml").read_bytes())
        if self._found_version() != format_version():
            self.write(self.marker, json.dumps({"format_version": format_version()}).encode())

    def _require_writable(self) -> None:
        for folder in (self.root, self.archive):
            if folder.is_dir() and not os.access(folder, os.W_OK):
                raise Refusal(
                    f"You may not write to {folder}, so nothing was changed. To share a home, its "
                    "owner lets your group write to the home's folder, and then uses dtabridge run once."
                )

    def create(self) -> None:
        """Make the folders, unless that would take over something of the user's."""
        if self.root.is_file():
            raise Refusal(f"{self.root} is a file. Give --home a folder.")
        if not self.archive.is_dir():
            for taken in (path for path in (self.warehouse, self.publications) if path.exists()):
                raise Refusal(
                    f"{self.root} holds {taken.name} but no archive folder, so it is not a whole "
                    "home. Put the archive back, or give --home another folder."
                )
        self._require_writable()
        for name in _FOLDERS:
            self.make_folder(self.root / name)

    def is_busy(self) -> bool:
        """Whether a run holds the lock at this moment."""
        return is_held(self.root / ".lock")

    @contextmanager
    def locked(self, say: Callable[[str], None], name: str) -> Iterator[None]:
        """Be the only writer. The system frees the lock if its holder is killed."""
        from filelock import Timeout

        self.create()
        lock, holder = lock_on(self.root / ".lock"), self.root / ".lock-holder"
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
            with self.shared():
                self.write(holder, f"{name} (process {os.getpid()})".encode())
                self.make_folder(self.scratch.parent)
                yield
        finally:
            remove_folder(self.scratch.parent)
            lock.release()
