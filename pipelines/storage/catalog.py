"""The archive's record of loads and publications. A commit here is what accepts a load."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pipelines.storage.home import Home, format_version, migrations, write_whole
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
    method: str
    report_year: int | None = None
    installed: bool = False


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def _is_sound(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            found = [
                connection.execute(f"PRAGMA {it}").fetchone()[0]
                for it in ("quick_check", "user_version")
            ]
    except sqlite3.OperationalError:
        return True  # Busy, or out of space: no reason to replace it.
    except sqlite3.DatabaseError:
        return False
    return bool(found[0] == "ok" and found[1])


class Catalog:
    def __init__(self, home: Home) -> None:
        self._home = home
        self.path = home.archive / "catalog.sqlite"
        self._spare = home.archive / "spare" / "catalog.sqlite"

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=60)) as connection, connection:
                yield connection
        except sqlite3.DatabaseError as error:
            raise Refusal(
                f"{self.path} cannot be used: {error}. Check that the disk has space and may be "
                "written to. If the file is damaged, dtabridge run restores it from its spare copy."
            ) from None

    def _mend(self) -> bool:
        """Put the spare copy in place of a damaged or missing catalog. True if it was needed."""
        if _is_sound(self.path) or not _is_sound(self._spare):
            return False
        if self.path.exists():
            self.path.replace(self.path.with_suffix(".damaged"))
        write_whole(self.path, self._spare.read_bytes())
        return True

    def _renew_spare(self) -> None:
        data = self.path.read_bytes()
        if not self._spare.exists() or self._spare.read_bytes() != data:
            write_whole(self._spare, data)

    def prepare(self, say: Callable[[str], None]) -> None:
        if self._mend():
            say(f"{self.path} was damaged, and is restored from its spare copy.")
        self.migrate()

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
        self._renew_spare()
        self._home.mark()

    def _rows(self, query: str) -> list[Any]:
        """Reading makes no catalog where there is none."""
        if not self.path.exists():
            return []
        with self._transaction() as connection:
            return connection.execute(query).fetchall()

    def loads(self) -> list[Load]:
        return [Load(*row) for row in self._rows("SELECT * FROM loads ORDER BY load_id")]

    def publications(self) -> list[Publication]:
        rows = self._rows("SELECT * FROM publications ORDER BY publication_id")
        return [Publication(*row) for row in rows]

    def commit(
        self, loads: Iterable[Load], publication: Publication, used_files: Mapping[str, str]
    ) -> None:
        with self._transaction() as connection:
            connection.executemany("REPLACE INTO loads VALUES (?,?,?,?,?,?,?)", map(astuple, loads))
            connection.execute("INSERT INTO publications VALUES (?,?,?,?,?)", astuple(publication))
            connection.executemany(
                "INSERT INTO used_files VALUES (?,?,?)",
                ((publication.publication_id, *used) for used in used_files.items()),
            )
        self._renew_spare()

    def used_files(self, number: int) -> dict[str, str]:
        query = "SELECT path, sha256 FROM used_files WHERE publication_id = ? ORDER BY path"
        with self._transaction() as connection:
            return dict(connection.execute(query, (number,)))

    def set_installed(self, number: int) -> None:
        with self._transaction() as connection:
            connection.execute(
                "UPDATE publications SET installed = 1 WHERE publication_id = ?", (number,)
            )
        self._renew_spare()
