"""The archive's record of loads and publications. A commit here is what accepts a load."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from datetime import UTC, datetime

from pipelines.home import Home, format_version, migrations
from transforms.errors import Refusal


@dataclass(frozen=True)
class Load:
    load_id: int
    batch: int
    file: str
    sha256: str
    options: str
    status: str
    loaded_at: str


@dataclass(frozen=True)
class Publication:
    publication_id: int
    published_at: str
    fingerprint: str
    installed: bool = False


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


class Catalog:
    def __init__(self, home: Home) -> None:
        self._home = home
        self.path = home.archive / "catalog.sqlite"

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=60)) as connection, connection:
                yield connection
        except sqlite3.DatabaseError as error:
            raise Refusal(
                f"{self.path} cannot be used: {error}. Check that the disk has space and may be "
                "written to; if the file is damaged, restore it from a backup."
            ) from None

    def migrate(self) -> None:
        """Bring the home to this version's format. Each step happens whole or not at all."""
        with self._transaction() as connection:
            (found,) = connection.execute("PRAGMA user_version").fetchone()
            if found > format_version():
                raise Refusal(f"{self.path} is from a newer dtabridge. Upgrade dtabridge.")
            if not found and self._home.warehouse.exists():
                raise Refusal(f"{self.path} is missing or empty. Restore it from a backup.")
            for number, path in list(enumerate(migrations(), 1))[found:]:
                script = path.read_text("utf-8")
                connection.executescript(
                    f"BEGIN;\n{script}\nPRAGMA user_version = {number};\nCOMMIT;"
                )
        self._home.mark()

    def loads(self) -> list[Load]:
        with self._transaction() as connection:
            return [
                Load(*row) for row in connection.execute("SELECT * FROM loads ORDER BY load_id")
            ]

    def publications(self) -> list[Publication]:
        with self._transaction() as connection:
            rows = connection.execute("SELECT * FROM publications ORDER BY publication_id")
            return [Publication(*row) for row in rows]

    def commit(
        self, loads: Iterable[Load], publication: Publication, used_files: Mapping[str, str]
    ) -> None:
        with self._transaction() as connection:
            connection.executemany("REPLACE INTO loads VALUES (?,?,?,?,?,?,?)", map(astuple, loads))
            connection.execute("INSERT INTO publications VALUES (?,?,?,?)", astuple(publication))
            connection.executemany(
                "INSERT INTO used_files VALUES (?,?,?)",
                ((publication.publication_id, *used) for used in used_files.items()),
            )

    def set_installed(self, number: int, installed: bool) -> None:
        with self._transaction() as connection:
            connection.execute(
                "UPDATE publications SET installed = ? WHERE publication_id = ?",
                (installed, number),
            )
