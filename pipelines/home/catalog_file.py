"""The catalog on disk: a SQLite file that holds a hash of itself, and a spare copy of that file.

SQLite notices few damaged bits. So the catalog is worked on in memory and written whole, and a
copy is believed only if its hash is right.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from pipelines.home.files import digest, write_whole
from pipelines.home.folder import WAREHOUSE, Home
from transforms.errors import Refusal

# The table `seal` holds these bytes, which no text can, and then room for the hash.
_MARK, _NO_HASH = b"\xff\xfeseal\xff", b"0" * 64
_LOADS = "SELECT load_id, batch, file, sha256, options, status, loaded_at FROM loads ORDER BY 1"


def connect(data: bytes = b"") -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:")
    if data:
        connection.deserialize(data)
    return connection


def _sealed(data: bytes) -> bytes:
    before, _, after = data.partition(_MARK)
    after = after[len(_NO_HASH) :]
    return before + _MARK + digest(before + after).encode() + after


def _format_1_content(data: bytes) -> tuple[int, list[tuple[object, ...]]] | None:
    """The number of publications and the loads, if this is a readable catalog from before seals."""
    with suppress(sqlite3.Error, UnicodeError, MemoryError), closing(connect(data)) as connection:
        checks = [f"PRAGMA {name}" for name in ("integrity_check", "user_version")]
        if [connection.execute(check).fetchone()[0] for check in checks] == ["ok", 1]:
            connection.execute("SELECT publication_id, path, sha256 FROM used_files").fetchall()
            made = "SELECT published_at, method, report_year, installed FROM publications"
            return len(connection.execute(made).fetchall()), connection.execute(_LOADS).fetchall()
    return None


class CatalogFile:
    def __init__(self, home: Home) -> None:
        self._home = home
        self.path = home.archive / "catalog.sqlite"
        self._spare = home.archive / "spare" / "catalog.sqlite"

    def _copies(self) -> list[bytes | None]:
        return [path.read_bytes() if path.is_file() else None for path in (self.path, self._spare)]

    def _published_loads(self, number: int) -> list[tuple[object, ...]] | None:
        import duckdb

        path = self._home.publication(number) / WAREHOUSE
        with suppress(duckdb.Error), duckdb.connect(path, read_only=True) as connection:
            return connection.execute(_LOADS.replace("loaded_at", "loaded_at::VARCHAR")).fetchall()
        return None

    def _of_format_1(self, copies: list[bytes | None]) -> bytes | None:
        """With no hash to go by, two copies that differ are held against what they published."""
        readable = {data: found for data in copies if data and (found := _format_1_content(data))}
        if len(readable) < 2:
            return next(iter(readable), None)

        def trust(data: bytes) -> tuple[bool, int]:
            publications, loads = readable[data]
            return loads == self._published_loads(publications), publications

        return max(readable, key=trust)

    def read(self) -> bytes:
        """The sound copy, or nothing in a new home. Reading changes neither file."""
        copies = self._copies()
        for data in copies:
            if data and _MARK in data and _sealed(data) == data:
                return data
        if data := self._of_format_1(copies):
            return data
        if any(copies) or self._home.kept_numbers() or self._home.warehouse.exists():
            raise Refusal(
                f"{self.path} and its spare copy are both damaged or missing. "
                "Restore the archive folder from a backup."
            )
        return b""

    def write(self, connection: sqlite3.Connection) -> None:
        """The spare goes first, so that it never lacks what the other has accepted."""
        # An old row that is left in a free page might hold the mark too.
        connection.execute("VACUUM")
        self._store(_sealed(connection.serialize()))

    def _store(self, data: bytes) -> None:
        write_whole(self._spare, data)
        write_whole(self.path, data)
        Path(f"{self.path}-journal").unlink(missing_ok=True)

    def mend(self, say: Callable[[str], None]) -> None:
        """Make both files the sound copy."""
        sound, (main, spare) = self.read(), self._copies()
        if not sound or main == spare == sound:
            return
        if main != sound:
            if main is not None:
                write_whole(self.path.with_suffix(".damaged"), main)
            say(f"{self.path} was damaged, and is restored from its spare copy.")
        self._store(sound)
