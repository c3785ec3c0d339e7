"""Open a publication, and only if its bytes are those that were published."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.home.catalog import Catalog, Publication
from pipelines.home.files import file_digest
from pipelines.home.folder import WAREHOUSE, Home
from pipelines.home.known_hashes import KnownHashes
from transforms.errors import Refusal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# A read-only connection alone would still let COPY write files, and fetch extensions.
SEALED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "lock_configuration": True,
}


def seal(connection: "DuckDBPyConnection") -> "DuckDBPyConnection":
    for setting, value in SEALED.items():
        connection.execute(f"SET {setting} = {value}")
    return connection


def open_file(path: Path) -> "DuckDBPyConnection":
    import duckdb

    if "?" not in str(path.resolve()):
        return duckdb.connect(path, read_only=True, config=SEALED)
    # DuckDB takes what follows a ? for a query, and looks for its log where a sealed one may not.
    connection = duckdb.connect(config={"temp_directory": ""})
    quoted = str(path).replace("'", "''")
    connection.execute(f"ATTACH '{quoted}' AS warehouse (READ_ONLY); USE warehouse")
    return seal(connection)


def client_log(path: Path) -> Path:
    """Where a DuckDB client that writes to this file keeps the changes that it has not merged."""
    return path.with_name(f"{path.name}.wal")


def sound_copies(
    home: Home, publication: Publication, name: str, hashes: KnownHashes
) -> Iterator[Path]:
    """The kept copy of a published file and the one for people, each if it is as published."""
    kept = home.publication(publication.publication_id) / name
    if not publication.hashes:
        yield from (path for path in [kept] if path.is_file())
        return
    for path in (kept, home.root / name):
        try:
            is_sound = hashes.of(path) == publication.hashes[name]
        except PermissionError:
            continue  # Windows lets nobody read a file that a client has open for writing.
        if is_sound:
            yield path


def _connected(
    home: Home, publication: Publication, stack: ExitStack
) -> "DuckDBPyConnection | None":
    import duckdb

    hashes, sound = KnownHashes(home), []
    for path in sound_copies(home, publication, WAREHOUSE, hashes):
        sound.append(path)
        with suppress(duckdb.Error):
            if not client_log(path).exists():
                connection = stack.enter_context(open_file(path))
                # No client can write while we have it open, but one may have just before.
                if path in sound_copies(home, publication, WAREHOUSE, hashes):
                    return connection
    # A client holds each copy or has left its log there. The bytes are still the publication.
    for path in sound:
        private = Path(stack.enter_context(tempfile.TemporaryDirectory())) / WAREHOUSE
        with suppress(duckdb.Error, PermissionError):
            shutil.copyfile(path, private)
            if not publication.hashes or file_digest(private) == publication.hashes[WAREHOUSE]:
                return stack.enter_context(open_file(private))
    return None


def _cannot_be_read(home: Home, number: int, is_last: bool) -> Refusal:
    if is_last:
        return Refusal(
            f"Publication {number} in {home.root} was changed, damaged or deleted after it was "
            "published, or a program holds it. dtabridge run makes it again from the archive."
        )
    if (home.publication(number) / WAREHOUSE).exists():
        return Refusal(
            f"Publication {number} in {home.root} was changed or damaged after it was published, "
            f"or a program holds it. Close that program, or restore {home.publication(number)} from a backup."
        )
    return home.not_kept(number)


@contextmanager
def opened(home: Home, number: int | None = None) -> Iterator["DuckDBPyConnection"]:
    """A connection that can only read. By default, to the last publication."""
    if not home.archive.is_dir() and home.warehouse.is_file() and not number:
        # A warehouse that was handed over without its home has no hash to be held against.
        with open_file(home.warehouse) as alone:
            yield alone
        return
    made = {one.publication_id: one for one in Catalog(home).publications()}
    if not made and not number:
        raise Refusal(
            f"{home.root} has no warehouse. Make one with dtabridge run{home.inner_homes()}."
        )
    number = number or max(made)
    if number not in made:
        raise home.not_kept(number)
    with ExitStack() as stack:
        if not (connection := _connected(home, made[number], stack)):
            raise _cannot_be_read(home, number, number == max(made))
        yield connection


def report_file(home: Home, publication: Publication, name: str) -> bytes | None:
    """A file of a publication's report, if a copy of it is as published."""
    for path in sound_copies(home, publication, f"report/{name}", KnownHashes(home)):
        return path.read_bytes()
    return None
