"""Choose the reader for a file by what is in it, whatever its name says."""

import re

import polars as pl

from pipelines.home.progress import Progress
from pipelines.ingest.containers import grids_of, markup_text
from pipelines.ingest.containers.packed import unpacked
from pipelines.ingest.containers.typed import grid_of_frame
from pipelines.ingest.files.names import NameSays, name_says
from pipelines.ingest.files.sources import may_be_no_table
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NoTable, NotNeeded, Reading
from pipelines.ingest.tables.headers import Vocabulary
from pipelines.ingest.tables.mapping import load_mapping
from pipelines.ingest.tables.sheets import read_sheets

_MAY_BE_A_FILING = re.compile(
    rb"(?i)<TYPE>|balance\s+sheet|statements?\s+of|independent|exchange\s+commission"
)


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def _numbered(reading: Reading) -> Reading:
    for kind, records in reading.records.items():
        reading.records[kind] = records.with_columns(position=pl.int_range(pl.len()))
    return reading


def read_frame(frame: pl.DataFrame, options: ReadOptions) -> Reading:
    reading = Reading()
    read_sheets([grid_of_frame(frame)], NameSays(), options, load_mapping(""), reading)
    return _numbered(reading)


def read_file(
    name: str, data: bytes, options: ReadOptions, progress: Progress | None = None
) -> Reading:
    """Raises `Unreadable` where no part of the file can be used."""
    reading, mapping, says = Reading(), load_mapping(options.mapping or ""), name_says(name)
    if (named := says.extract) and mapping.extracts and not mapping.extract_for(named):
        raise NotNeeded(f"the mapping has no table {named.table} for {named.sector}, {named.year}.")
    data = unpacked(data)
    if is_pdf(data):
        from pipelines.ingest.statement import read_statement

        read_statement(data, options, reading, progress)
        return _numbered(reading)
    if (text := markup_text(data, options.encoding)) and _MAY_BE_A_FILING.search(text):
        from pipelines.ingest.statement.audited.reader import read_audited

        if read_audited(text, options, reading):
            return _numbered(reading)
    try:
        grids = grids_of(data, options.encoding, Vocabulary(mapping.columns).count, reading)
        read_sheets(grids, says, options, mapping, reading)
    except NoTable as error:
        raise (NotNeeded(error.cause) if may_be_no_table(name) else error) from None
    return _numbered(reading)
