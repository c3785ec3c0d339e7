"""The archive's record of loads and publications. A commit here is what accepts a load."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass, field
from datetime import UTC, datetime
from typing import Any

from pipelines.home.catalog_file import CatalogFile, connect
from pipelines.home.files import file_digest
from pipelines.home.folder import PUBLISHED, Home, format_version, migrations
from transforms.errors import Refusal


@dataclass(frozen=True)
class Load:
    """`options_from` says who gave each option, as JSON. `path` is where the file or its zip lay."""

    load_id: int
    batch: int
    file: str
    sha256: str
    options: str
    status: str
    loaded_at: str
    options_from: str = "{}"
    path: str = ""


@dataclass(frozen=True)
class Publication:
    """`method` is a hash of the code, the libraries and the user's own files.

    `hashes` has that of each published file, by its path in the publication. It is empty in a
    home of format 1, until the first run.
    """

    publication_id: int
    published_at: str
    method: str
    report_year: int | None = None
    installed: bool = False
    hashes: Mapping[str, str] = field(default_factory=dict)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _add_rows(
    connection: sqlite3.Connection, table: str, number: int, values: Mapping[str, str]
) -> None:
    rows = ((number, name, value) for name, value in values.items())
    connection.executemany(f"INSERT INTO {table} VALUES (?,?,?)", rows)


class Catalog:
    def __init__(self, home: Home) -> None:
        self._home, self._file = home, CatalogFile(home)

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        """A copy in memory, in this version's format."""
        with closing(connect(self._file.read())) as connection:
            if (found := _version(connection)) > format_version():
                raise Refusal(f"{self._file.path} is from a newer dtabridge. Upgrade dtabridge.")
            for number, path in list(enumerate(migrations(), 1))[found:]:
                connection.executescript(
                    f"{path.read_text('utf-8')}\nPRAGMA user_version = {number};"
                )
            yield connection

    @contextmanager
    def _changing(self) -> Iterator[sqlite3.Connection]:
        """The change is written whole, or not at all."""
        with self._opened() as connection:
            yield connection
            connection.commit()
            self._file.write(connection)

    def prepare(self, say: Callable[[str], None]) -> None:
        """Mend a damaged copy, and bring the home to this version's format."""
        self._file.mend(say)
        with closing(connect(self._file.read())) as connection:
            found = _version(connection)
        if found != format_version():
            with self._changing() as connection:
                if found == 1:
                    self._hash_old_publications(connection)
        self._home.mark()

    def _hash_old_publications(self, connection: sqlite3.Connection) -> None:
        """Format 1 had no hashes, so its kept copies are taken as they are found."""
        for (number,) in connection.execute("SELECT publication_id FROM publications").fetchall():
            # A publication whose copy is gone gets a hash that no file has.
            found = {name: file_digest(self._home.publication(number) / name) for name in PUBLISHED}
            hashes = {name: sha256 or "gone" for name, sha256 in found.items()}
            _add_rows(connection, "published_files", number, hashes)

    def _rows(self, query: str, *values: int) -> list[Any]:
        with self._opened() as connection:
            return connection.execute(query, values).fetchall()

    def loads(self) -> list[Load]:
        return [Load(*row) for row in self._rows("SELECT * FROM loads ORDER BY load_id")]

    def publications(self) -> list[Publication]:
        with self._opened() as connection:
            rows = connection.execute("SELECT * FROM publications ORDER BY 1").fetchall()
            hashes: dict[int, dict[str, str]] = {row[0]: {} for row in rows}
            for number, path, sha256 in connection.execute("SELECT * FROM published_files"):
                hashes[number][path] = sha256
        return [Publication(*row[:5], hashes=hashes[row[0]]) for row in rows]  # type: ignore[misc]

    def dismissals(self) -> dict[str, str]:
        return dict(self._rows("SELECT finding_id, why FROM dismissals"))

    def used_files(self, number: int) -> dict[str, str]:
        """The hash of each rule, study, view and suite of the user's that a publication used."""
        return dict(
            self._rows(
                "SELECT path, sha256 FROM used_files WHERE publication_id = ? ORDER BY 1", number
            )
        )

    def table_versions(self, number: int) -> dict[str, str]:
        """The data version of each table. Only the last publication's are kept."""
        return dict(
            self._rows(
                "SELECT name, version FROM published_tables WHERE publication_id = ?", number
            )
        )

    def commit(
        self,
        loads: Iterable[Load],
        publication: Publication,
        used_files: Mapping[str, str],
        table_versions: Mapping[str, str],
        dismissals: Mapping[str, str],
    ) -> None:
        number = publication.publication_id
        with self._changing() as connection:
            connection.executemany(
                "REPLACE INTO loads VALUES (?,?,?,?,?,?,?,?,?)", map(astuple, loads)
            )
            connection.execute(
                "INSERT INTO publications VALUES (?,?,?,?,?)", astuple(publication)[:5]
            )
            connection.execute("DELETE FROM dismissals")
            connection.executemany("INSERT INTO dismissals VALUES (?,?)", dismissals.items())
            connection.execute("DELETE FROM published_tables")
            _add_rows(connection, "used_files", number, used_files)
            _add_rows(connection, "published_files", number, publication.hashes)
            _add_rows(connection, "published_tables", number, table_versions)

    def set_installed(self, number: int) -> None:
        with self._changing() as connection:
            connection.execute(
                "UPDATE publications SET installed = 1 WHERE publication_id = ?", (number,)
            )
