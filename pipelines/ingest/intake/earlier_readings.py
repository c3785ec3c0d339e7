"""The archive keeps what each file was read as, so its figures outlast a version that would refuse it."""

from contextlib import suppress
from pathlib import Path

import polars as pl

from pipelines.home.catalog import Load
from pipelines.home.files import digest, write_whole
from pipelines.home.folder import Home
from pipelines.home.publications import opened
from pipelines.ingest.filing_rows import with_state_codes
from pipelines.ingest.intake.packed_readings import packed, unpacked
from pipelines.ingest.kinds import KINDS
from pipelines.ingest.reading import Problem, Reading
from transforms.errors import Refusal

_COUNTS = ("rows_read", "rows_loaded", "rows_set_aside", "rows_skipped")


def _published(home: Home, load: Load) -> Reading | None:
    reading, own = Reading(), f"WHERE load_id = {load.load_id}"
    with opened(home) as connection:
        query = f"SELECT {', '.join(_COUNTS)} FROM loads {own} AND rows_loaded > 0"
        if not (counts := connection.sql(query).fetchall()):
            return None
        vars(reading).update(zip(_COUNTS, counts[0], strict=True))
        present = {name for (name,) in connection.sql("SHOW TABLES").fetchall()}
        for kind in (kind for kind in KINDS.values() if kind.records in present):
            query = f"SELECT * EXCLUDE (load_id, batch, file) FROM {kind.records} {own}"
            if (rows := pl.DataFrame(connection.sql(query).pl())).height:
                reading.records[kind.name] = with_state_codes(rows)[0]
        aside = connection.sql(
            f"SELECT place, '', reason, content FROM rejected_rows {own}"
        ).fetchall()
    reading.problems = [Problem(*row) for row in aside]
    return reading


def _copies(home: Home, load: Load) -> list[Path]:
    """A run that is killed leaves its loads' numbers free, so the name does not rest on those."""
    name = digest(repr((load.sha256, load.file, load.options)).encode())
    return [home.archive / "readings" / name, home.archive / "spare" / "readings" / name]


def keep(home: Home, load: Load, data: bytes) -> None:
    for path in _copies(home, load):
        if not path.is_file() or path.read_bytes() != data:
            write_whole(path, data)


def as_read_earlier(home: Home, load: Load, cause: str) -> Reading:
    """From the archive. Releases up to 0.2.0 kept no reading there, so theirs come from their last publication."""
    reading = next(filter(None, map(unpacked, _copies(home, load))), None)
    with suppress(Refusal):
        reading = reading or _published(home, load)
    if not reading:
        raise Refusal(f"{cause}\nTo go on without it: dtabridge forget {load.load_id}")
    keep(home, load, packed(reading))
    message = (
        f"load {load.load_id}: it stays as an earlier version read it, but would now be refused. "
        "Check its figures against the file."
    )
    reading.remark("archived_file_is_still_readable", message)
    return reading
