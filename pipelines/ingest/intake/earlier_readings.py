"""Keep the figures of an archived file that an earlier version read and this one would refuse."""

import polars as pl

from pipelines.home.catalog import Load
from pipelines.home.folder import Home
from pipelines.home.publications import opened
from pipelines.ingest.filing_rows import with_state_codes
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


def as_published(home: Home, load: Load, cause: str) -> Reading:
    """The load's records in the last publication. Each later publication carries them on."""
    try:
        reading = _published(home, load)
    except Refusal:
        reading = None
    if not reading:
        raise Refusal(f"{cause}\nTo go on without it: dtabridge forget {load.load_id}")
    message = (
        f"load {load.load_id}: it stays as an earlier version read it, but would now be refused. "
        "Check its figures against the file."
    )
    reading.remark("archived_file_is_still_readable", message)
    return reading
