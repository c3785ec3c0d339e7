"""Rows of a table that are no data: headings, totals, footnotes and repeated headers."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl
from polars import col

from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.cells import parse_cells, without_marks
from pipelines.ingest.tables.grid import BAD_CELL, Grid, Note
from pipelines.ingest.tables.headers import Vocabulary
from pipelines.ingest.tables.layout import Layout
from pipelines.ingest.tables.notes import heading
from pipelines.ingest.tables.scales import unit_alone

# Whole cells only: Total Health Care is an insurer.
_PART = r"(?:life|p ?[&/]? ?c|health|fraternal|industry|companies|all(?: \w+)?|ordinary|capital|[0-9]{4})"
_TOTAL = (
    rf"(?i)^(?:(?:grand |sub-? ?)?totals?(?:[ ,-]+(?:(?:for|of) .*|{_PART}|\(.*\)))?"
    rf"|{_PART} (?:sub-?)?totals?|sum|average|mean|median|minimum|maximum):?$"
)
# These may be codes in a list by ticker or by name, and are none among NAIC's numbers.
_SUMMARY = r"(?i)^(?:industry|all|combined|consolidated|overall|aggregate)$"
_AMOUNT = r"^[^\p{L}]*[0-9][^\p{L}]*(?: ?(?:[KMB]|thousands|millions|dollars))?$"


class OtherRow(NamedTuple):
    """`next_data` is the number of the next row of data."""

    note: Note
    next_data: int
    before_a_header: bool
    may_be_a_footnote: bool


@dataclass
class OtherRows:
    headings: list[OtherRow] = field(default_factory=list)
    footnotes: list[Note] = field(default_factory=list)
    totals: list[Note] = field(default_factory=list)


def _totals(grid: Grid, layout: Layout) -> pl.DataFrame:
    """A row with a company code is never a total, whatever its name."""
    body, cells = layout.body, {one.column.name: one.cell for one in layout.fields}
    keys = [cells[name] for name in (*layout.kind.required, "company") if name in cells]
    labels = [cell for cell in keys if cell not in (cells.get("block"), cells.get("scenario"))]
    is_summary = pl.lit(False)
    if code := cells.get("cocode"):
        if body[code].head(100).str.contains("^[0-9]").any():
            is_summary = col(code).str.contains(_SUMMARY)
        body = body.filter((col(code).str.contains(_TOTAL) | is_summary).fill_null(True))
        labels += grid.names[:3]
    if "level" in cells:
        body = body.filter(
            ~col(cells["level"]).str.contains("(?i)^(?:industry|group)$").fill_null(False)
        )
    return body.filter(
        pl.any_horizontal(is_summary, *(col(cell).str.contains(_TOTAL) for cell in labels))
    )


def _without_data(grid: Grid, layout: Layout, body: pl.DataFrame) -> pl.DataFrame:
    """A row is data once its code, its year or any amount is one. Most show it in the first column tried."""
    for one in sorted(layout.fields, key=lambda one: one.column.name != "year"):
        column = one.column
        if body.is_empty() or (
            column.unit in ("text", "flag") and column.name not in ("cocode", "sector")
        ):
            continue
        text = without_marks(body[one.cell], column)
        if column.sql_type == "DOUBLE":
            holds = text.str.contains(_AMOUNT) & ~text.str.contains(r"^[($ ’']*000[’')]*$")
        elif column.name == "sector":
            filled = body.select(pl.sum_horizontal(col(grid.names).is_not_null())).to_series()
            holds = parse_cells(text, column, None, "point").is_not_null() & (filled > 1)
        else:
            holds = parse_cells(text, column, None, "point").is_not_null() & text.str.contains(
                "[0-9]"
            )
        body = body.filter(~(holds | text.str.starts_with(BAD_CELL)).fill_null(False))
    return body


def _only_look_like_data(grid: Grid, layout: Layout, body: pl.DataFrame) -> list[int]:
    """A year that heads its rows looks like a company code, and so does a footnote's number."""
    amounts = [one.cell for one in layout.fields if one.column.sql_type == "DOUBLE"]
    if not amounts or not all(body[cell].has_nulls() for cell in amounts[1:]):
        return []
    has_amount = pl.any_horizontal(col(amounts).str.contains(_AMOUNT)).fill_null(False)
    sparse = body.filter(pl.sum_horizontal(col(grid.names).is_not_null()) <= 2).filter(~has_amount)
    if sparse.is_empty():
        return []
    last_with_amount, rows = body.filter(has_amount)["row"].last() or 0, []
    for number, *cells in sparse.select("row", *grid.names).head(10_000).iter_rows():
        first, *rest = (cell for cell in cells if cell)
        if number < last_with_amount:
            is_other = heading(" ".join([first, *rest])) is not None
        else:
            is_other = bool(
                re.fullmatch(r"[1-9]\d?", first) and rest and re.search(r"\S+ \S+ \S|\.$", rest[0])
            )
        rows += [number] if is_other else []
    return rows


def _require_same_table(
    grid: Grid, layout: Layout, vocabulary: Vocabulary, number: int, words: list[str]
) -> None:
    is_header = vocabulary.count(words) > max(2, len(words) / 2)
    units = {unit_alone(word) for word in words}
    if is_header or (
        len(words) > 1
        and None not in units
        and (len(units) > 1 or len(words) < len(layout.amounts))
    ):
        raise Unreadable(
            "a second table starts here, with another header. Give it a sheet or a file of its own.",
            grid.place(number),
        )


def split_other_rows(grid: Grid, layout: Layout, vocabulary: Vocabulary) -> OtherRows:
    """Leave in the layout's body only the rows that claim to be data, and give the others."""

    def noted(number: int, cells: list[str | None]) -> Note:
        words = dict.fromkeys(cell.replace(BAD_CELL, "") for cell in cells if cell)
        return Note(grid.place(number), " ".join(words))

    def without(rows: pl.DataFrame, numbers: list[int]) -> pl.DataFrame:
        return rows.filter(~col("row").is_in(numbers)) if numbers else rows

    totals = _totals(grid, layout).select("row", *grid.names)
    found = OtherRows(totals=[noted(number, cells) for number, *cells in totals.iter_rows()])
    body = without(layout.body, totals["row"].to_list())
    numbers = [*_without_data(grid, layout, body)["row"], *_only_look_like_data(grid, layout, body)]
    repeats = [row for row in layout.header_rows if any(row)]
    others = body.filter(col("row").is_in(numbers)).select("row", *grid.names).rows()
    layout.body = without(body, numbers)
    data = layout.body["row"].to_list() if others else []
    headers = [number for number, *cells in others if cells in repeats]
    for number, *cells in (row for row in others if list(row[1:]) not in repeats):
        _require_same_table(grid, layout, vocabulary, number, [cell for cell in cells if cell])
        if (at := bisect_left(data, number)) == len(data):
            found.footnotes.append(noted(number, cells))
            continue
        following = bisect_left(headers, number)
        before_a_header = following < len(headers) and headers[following] < data[at]
        follows_data = at > 0 and data[at - 1] == number - 1
        gap_follows = not (grid.cells["row"] == number + 1).any()
        found.headings.append(
            OtherRow(noted(number, cells), data[at], before_a_header, follows_data and gap_follows)
        )
    return found
