"""Remember the hashes of large files, so that a query need not read a whole warehouse first.

A hash is believed while the file's size, times and identity are what they were. Any write
changes one of those. DuckDB's own checksums catch a disk that decays under an unchanged file.
"""

import json
from contextlib import suppress
from pathlib import Path

from pipelines.home.files import file_digest
from pipelines.home.folder import Home


def _state(path: Path) -> list[int] | None:
    try:
        found = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return [found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino]


class KnownHashes:
    def __init__(self, home: Home) -> None:
        self._home, self._file = home, home.root / ".hashes.json"
        self._known: dict[str, tuple[list[int], str]] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            saved = json.loads(self._file.read_bytes())
            self._known = {name: (state, sha256) for name, (state, sha256) in saved.items()}

    def _name(self, path: Path) -> str:
        return path.relative_to(self._home.root).as_posix()

    def of(self, path: Path) -> str | None:
        """None where there is no such file."""
        if (state := _state(path)) is None:
            return None
        known_state, sha256 = self._known.get(self._name(path), (None, None))
        if state != known_state and (sha256 := file_digest(path)):
            self._known[self._name(path)] = (state, sha256)
        return sha256

    def note(self, path: Path, sha256: str, written_at: int) -> None:
        """For a file that we wrote, unless someone has written to it since."""
        if (state := _state(path)) and state[1] == written_at:
            self._known[self._name(path)] = (state, sha256)

    def save(self) -> None:
        """Only a run does this. The commands that read change nothing."""
        still = {
            name: entry for name, entry in self._known.items() if (self._home.root / name).exists()
        }
        with suppress(OSError):
            self._home.write(self._file, json.dumps(still).encode())
