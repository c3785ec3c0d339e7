"""Rows of a table that are no data: totals, footnotes and repeated headers."""

import polars as pl

from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.cells import parse_cells
from pipelines.ingest.tables.grid import Grid
from pipelines.ingest.tables.headers import Vocabulary
from pipelines.ingest.tables.layout import Layout

# Whole cells only: Total Health Care is an insurer.
_PART = r"(?:life|p ?[&/]? ?c|health|fraternal|industry|companies|all(?: \w+)?|ordinary|capital|[0-9]{4})"
_TOTAL = (
    rf"(?i)^(?:(?:grand |sub-? ?)?totals?(?:[ ,-]+(?:(?:for|of) .*|{_PART}|\(.*\)))?"
    rf"|{_PART} (?:sub-?)?totals?|sum|average|mean|median|minimum|maximum):?$"
)


def split_other_rows(
    grid: Grid, layout: Layout, vocabulary: Vocabulary
) -> tuple[pl.DataFrame, list[str]]:
    """The rows that claim to be data, and the text of the footnotes among the others."""
    body, cells = layout.body, {it.column.name: it.cell for it in layout.fields}
    keys = [cells[it] for it in (*layout.kind.required, "company") if it in cells]
    labels = [it for it in keys if it not in (cells.get("block"), cells.get("scenario"))]
    total = pl.any_horizontal(False, pl.col(labels).str.contains(_TOTAL))
    if "cocode" in cells:
        elsewhere = pl.any_horizontal(pl.col(grid.names[:3]).str.contains(_TOTAL))
        uncoded = body.filter(pl.col(cells["cocode"]).is_null()).filter(elsewhere)["row"]
        total |= pl.col("row").is_in(uncoded.implode())
    if "level" in cells:
        total &= ~pl.col(cells["level"]).str.contains("(?i)^(?:industry|group)$").fill_null(False)
    body = body.filter(~total.fill_null(False))

    # A row is data once its code, its year or any amount is one. Most show it in the first column tried.
    doubtful = body
    for field in sorted(layout.fields, key=lambda it: it.column.name != "year"):
        if doubtful.height and (
            field.column.unit not in ("text", "flag") or field.column.name in ("cocode", "sector")
        ):
            text = doubtful[field.cell]
            if field.column.sql_type == "DOUBLE":
                holds = text.str.contains(r"^[^\p{L}]*[0-9][^\p{L}]*$")
            elif field.column.name == "sector":
                holds = parse_cells(text, field.column, None, "point").is_not_null() & (
                    doubtful.select(pl.sum_horizontal(pl.col(grid.names).is_not_null())).to_series()
                    > 1
                )
            else:
                holds = parse_cells(
                    text, field.column, None, "point"
                ).is_not_null() & text.str.contains("[0-9]")
            doubtful = doubtful.filter(~holds.fill_null(False))
    notes = []
    for number, *row in doubtful.select("row", *grid.names).iter_rows():
        words = [it for it in row if it]
        if row != layout.header and vocabulary.count(words) > max(2, len(words) / 2):
            raise Unreadable(
                "a second table starts here, with another header. Give it a sheet or a file of its own.",
                grid.place(number),
            )
        if row != layout.header:
            notes.append(" ".join(words))
    return body.filter(~pl.col("row").is_in(doubtful["row"].implode())), notes
