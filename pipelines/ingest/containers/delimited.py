"""CSV and its relatives, split into cells and nothing more."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

import polars as pl

from pipelines.ingest.files.limits import LIMITS, within_limit, within_table_limits
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.grid import Grid, cell_name, grid_of_rows

_SEPARATORS = ",;\t|~^"
_REMEDY = "Close the quote, or double it if it is part of the text."


def _separator(start: str, known: Callable[[list[str]], int]) -> str:
    """The one that makes a header of a line; with no header, the one that is on most lines."""
    lines = start.splitlines()[:60]
    splits = ((mark, line.split(mark)) for line in lines for mark in _SEPARATORS if mark in line)
    best = (0, 0, "")
    for mark, cells in splits:
        best = max(best, (known([cell.strip(' "') for cell in cells]), len(cells), mark))
        # A title may name two or three columns too.
        if best[0] > 3:
            break
    if best[0] >= 2:
        return best[2]
    # R's write.table puts a space between cells, and quotes round text.
    if lines and re.fullmatch(r'"[^"]*"( "[^"]*")+', lines[0]):
        return " "
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return max(
        "\t|;,",
        key=lambda separator: (
            sum(separator in line for line in bare),
            separator == "," and not any(s in start for s in "\t|;"),
        ),
    )


def _split_quickly(data: bytes, separator: str) -> pl.DataFrame | None:
    """Polars splits a file whose lines are each a well-formed row. It cannot tell a short row from
    one with empty cells, so those are counted here."""
    lines = pl.read_lines(data)["line"]
    mark = rf"\x{{{ord(separator):x}}}"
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
    if cells.height != len(lines):
        return None
    return cells.with_columns(fields=fields).with_row_index("row", 1)


def _split_carefully(text: str, separator: str) -> pl.DataFrame:
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=True)
    parts: list[pl.DataFrame] = []
    done = width = 0
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, 20_000))
        except csv.Error:
            raise Unreadable(
                f"a quote is left open, or text follows it. {_REMEDY}",
                f"row {done + len(rows) + 1}",
            ) from None
        if not rows:
            return pl.concat(parts, how="diagonal")
        width = max(width, *map(len, rows))
        within_table_limits(done + len(rows), width)
        for number, row in enumerate(rows, done + 1):
            if any("\n" in cell and cell.count(separator) >= max(width - 1, 2) for cell in row):
                raise Unreadable(f"a quote swallows the next rows. {_REMEDY}", f"row {number}")
        parts.append(grid_of_rows(rows).with_columns(pl.col("row") + done))
        done += len(rows)


def _with_row_names(cells: pl.DataFrame, start: str) -> pl.DataFrame:
    """R's write.table gives each row a name, and the header no cell for it."""
    header, body = cells.head(1), cells.slice(1).filter(pl.col("fields") > 1)
    if body.is_empty() or (body["fields"] != header["fields"][0] + 1).any():
        return cells
    names, last = body["c0"], body[cell_name(body["fields"][0] - 1)]
    is_quoted = (
        all(line.startswith('"') for line in start.splitlines()[:3]) and names.is_unique().all()
    )
    counts = names.to_list() == [str(number + 1) for number in range(body.height)]
    if not (is_quoted or counts) or (last.fill_null("") == "").all():
        return cells
    shifted = {cell_name(at): cell_name(at + 1) for at in range(header["fields"][0])}
    header = header.select("row", pl.col("fields") + 1, *shifted).rename(shifted)
    return pl.concat([cells.clear(), header, cells.slice(1)], how="diagonal")


def within_text_limits(data: bytes) -> None:
    """Refuse a file that is plainly too large, before any copy of it is made."""
    if len(data) > min(LIMITS["rows"], LIMITS["cells"]):
        within_limit("rows", rows := max(data.count(b"\n"), data.count(b"\r"), 1))
        sample = re.sub(rb'"[^"]*"', b"", data[:1_000_000])
        # Without quotes, each separator ends a cell.
        if len(sample) > 0.9 * min(len(data), 1_000_000):
            separator = max(_SEPARATORS.encode(), key=sample.count)
            within_table_limits(rows, max(data.count(separator) * 9 // 10 // rows, 1))


def read_delimited(data: bytes, known: Callable[[list[str]], int]) -> Grid:
    """`data` is UTF-8, and `known` counts the headers among some cells."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise Unreadable("the file is empty. Check that it was saved whole.")
    start = data[:100_000].decode(errors="ignore")
    stated = re.match(r'"?sep=([ -!#-~\t])"?\n', start, re.IGNORECASE)
    separator = stated[1] if stated else _separator(start, known)
    cells = _split_quickly(data, separator)
    if cells is None:
        cells = _split_carefully(data.decode(), separator)
    cells = _with_row_names(cells.slice(1 if stated else 0), start)
    return Grid(
        cells, usual_decimal="point" if separator == "," else None, delimited=True, written=True
    )
