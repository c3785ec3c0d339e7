"""CSV and its relatives, split into cells and nothing more."""

import csv
import io
import re

import polars as pl

from pipelines.ingest.grid import Grid, cell_name
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Unreadable


def read_delimited(data: bytes, options: ReadOptions) -> Grid:
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable("the text is not UTF-8. Save it as CSV UTF-8.", f"row {line}") from None
    return Grid(_split_carefully(text, ","), decimal="point")


def _split_carefully(text: str, separator: str) -> pl.DataFrame:
    rows: list[list[str]] = []
    remedy = "Close the quote, or double it if it is part of the text."
    try:
        rows.extend(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
    except csv.Error:
        raise Unreadable(f"a quote is left open. {remedy}", f"row {len(rows) + 1}") from None
    width = max(map(len, rows), default=0)
    for number, row in enumerate(rows, 1):
        if any(re.search(r"[\r\n]", it) and it.count(separator) >= max(width - 1, 2) for it in row):
            raise Unreadable(f"a quote swallows the next rows. {remedy}", f"row {number}")
    padded = [row + [None] * (width - len(row)) for row in rows]
    cells = pl.DataFrame(padded, {cell_name(i): pl.String for i in range(width)}, orient="row")
    return cells.with_columns(fields=pl.Series([len(row) for row in rows])).with_row_index("row", 1)
