"""Choose the reader for a file."""

import polars as pl

from pipelines.ingest.delimited import read_delimited
from pipelines.ingest.grid import grid_of_frame
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading
from pipelines.ingest.table import read_grid


def _numbered(reading: Reading) -> Reading:
    for kind, records in reading.records.items():
        reading.records[kind] = records.with_columns(position=pl.int_range(pl.len()))
    return reading


def read_frame(frame: pl.DataFrame, options: ReadOptions) -> Reading:
    reading = Reading()
    read_grid(grid_of_frame(frame), options, reading)
    return _numbered(reading)


def read_file(name: str, data: bytes, options: ReadOptions) -> Reading:
    """Raises `Unreadable` where no part of the file can be used."""
    reading = Reading()
    read_grid(read_delimited(data, options), options, reading)
    return _numbered(reading)
