"""CSV and its relatives, split into cells and nothing more."""

import csv
import io
import re
from collections.abc import Callable

import polars as pl

from pipelines.ingest.limits import within_limit, within_table_limits
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.grid import Grid, cell_name, grid_of_rows

_SEPARATORS = ",;\t|"
_REMEDY = "Close the quote, or double it if it is part of the text."


def _separator(start: str, known: Callable[[list[str]], int]) -> str:
    """The one that makes a header of a line; with no header, the one that is on most lines."""
    lines = start.splitlines()[:60]
    for line in lines:
        scores = {
            it: known([cell.strip(' "') for cell in line.split(it)])
            for it in _SEPARATORS
            if it in line
        }
        if max(scores.values(), default=0) >= 2:
            return max(scores, key=scores.__getitem__)
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return max(
        "\t|;,",
        key=lambda it: (
            sum(it in line for line in bare),
            it == "," and not any(s in start for s in "\t|;"),
        ),
    )


def _split_quickly(data: bytes, separator: str) -> pl.DataFrame | None:
    """Polars splits a file whose lines are each a well-formed row. It cannot tell a short row from
    one with empty cells, so those are counted here."""
    lines = pl.read_lines(data)["line"]
    mark = re.escape(separator).replace("\\\t", "\t")
    fields = lines.str.count_matches(separator, literal=True) + 1
    if b'"' in data:
        at = lines.str.contains('"', literal=True).arg_true()
        quoted, cell = lines.gather(at), rf'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        if not quoted.str.contains(rf"^{cell}(?:{mark}{cell})*$").all():
            return None
        fields.scatter(
            at,
            quoted.str.replace_all(r'"[^"]*"', "").str.count_matches(separator, literal=True) + 1,
        )
    width = int(fields.sort()[-1])
    within_table_limits(len(lines), width)
    schema = {cell_name(index): pl.String for index in range(width)}
    try:
        cells = pl.read_csv(
            data, has_header=False, separator=separator, schema=schema, missing_columns="insert"
        )
    except pl.exceptions.PolarsError:
        return None
    return (
        cells.with_columns(fields=fields).with_row_index("row", 1)
        if cells.height == len(lines)
        else None
    )


def _split_carefully(text: str, separator: str) -> pl.DataFrame:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=True)
    try:
        rows.extend(reader)
    except csv.Error:
        raise Unreadable(
            f"a quote is left open, or text follows it. {_REMEDY}", f"row {len(rows) + 1}"
        ) from None
    width = max(map(len, rows), default=0)
    for number, row in enumerate(rows, 1):
        if any("\n" in it and it.count(separator) >= max(width - 1, 2) for it in row):
            raise Unreadable(f"a quote swallows the next rows. {_REMEDY}", f"row {number}")
    return grid_of_rows(rows)


def read_delimited(data: bytes, known: Callable[[list[str]], int]) -> Grid:
    """`data` is UTF-8, and `known` counts the headers among some cells."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise Unreadable("the file is empty. Check that it was saved whole.")
    within_limit("rows", data.count(b"\n"))
    start = data[:100_000].decode(errors="ignore")
    stated = re.match(r'"?sep=([,;\t|])"?\n', start, re.IGNORECASE)
    separator = stated[1] if stated else _separator(start, known)
    cells = _split_quickly(data, separator)
    if cells is None:
        cells = _split_carefully(data.decode(), separator)
    return Grid(cells, usual_decimal="point" if separator == "," else None, delimited=True)
