"""Choose the reader for a file."""

import polars as pl

from pipelines.ingest.delimited import read_delimited
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading
from pipelines.ingest.table import read_grid


def read_file(name: str, data: bytes, options: ReadOptions) -> Reading:
    """Raises `Unreadable` where no part of the file can be used."""
    reading = Reading()
    read_grid(read_delimited(data, options), options, reading)
    for kind, records in reading.records.items():
        reading.records[kind] = records.with_columns(position=pl.int_range(pl.len()))
    return reading
