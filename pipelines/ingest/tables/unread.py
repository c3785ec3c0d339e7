"""Account for the columns and the header cells that give no figure."""

import re

import polars as pl

from pipelines.ingest.reading import Reading, Remark
from pipelines.ingest.tables.grid import STRUCK, Grid, Note, column_letters
from pipelines.ingest.tables.headers import match, nearest
from pipelines.ingest.tables.layout import Layout
from pipelines.ingest.tables.scales import (
    UNIT_PHRASE,
    UNSCALED,
    plain,
    speaks_of_scale,
    split_unit,
    unit_alone,
)
from pipelines.ingest.tables.units import Units

# What R, pandas and SAS call the column of row numbers that they add.
_ROW_NUMBERS = re.compile(r"(unnamed: 0|index|obs|x|\.\.\.1|#|no\.?|row)?")
# Narrow, since a name may be Thousand Oaks, Sterling or Fund (B).
_UNIT_IN_NAME = (
    r"(?i)\bin (whole |actual )?(thousands|millions|billions|dollars)\b|\$ ?(000|mm?\b|k\b)"
    r"|\((thousands|millions|billions|(whole|actual) dollars|[’']?000[’']?s?)\)"
)
_MOST_TEXTS = 20_000


def _is_row_numbers(cell: str, header: str, texts: pl.Series) -> bool:
    numbers = texts.cast(pl.UInt32, strict=False)
    return (
        cell == "c0"
        and bool(_ROW_NUMBERS.fullmatch(plain(header)))
        and not numbers.has_nulls()
        and numbers.is_unique().all()
    )


def _first_with_a_scale(grid: Grid, body: pl.DataFrame, cell: str) -> Note | None:
    worded = body.select("row", cell).filter(
        pl.col(cell).str.contains(r"[\p{L}€£¥]{2}|[€£¥$’'(]0?00|[€£¥]|\$[kKmM]")
    )
    rows = worded.unique(cell, maintain_order=True).head(_MOST_TEXTS).iter_rows()
    notes = [Note(grid.place(row), text) for row, text in rows]
    scaled = (note for note in notes if speaks_of_scale(note.text))
    unscaled = (note for note in notes if UNSCALED.search(plain(note.text)))
    return next(scaled, None) or next(unscaled, None)


def unknown_column(place: str, header: str, layout: Layout, what: str = "column") -> Remark:
    if header.startswith(STRUCK):
        message = f'{place}: the {what} "{header[1:]}" is struck through, and was not loaded.'
        return Remark("struck_out", message)
    return Remark(
        "unknown_column",
        f'{place}: the {what} "{header}" is not known, and was not loaded. The nearest known '
        f'one is "{nearest(header, layout.kind)}".',
    )


def account_for_columns(grid: Grid, layout: Layout, units: Units, reading: Reading) -> int:
    """Returns how many columns hold something that is not loaded."""
    lost = 0
    for cell, words in layout.unread.items():
        texts, header, index = layout.body[cell].drop_nulls(), " ".join(words), int(cell[1:])
        if texts.is_empty() and (
            not header or UNIT_PHRASE.search(plain(header)) or speaks_of_scale(header)
        ):
            # With nothing under them, words in the header's row are a note, unless they name something.
            if header and (unit_alone(header) is not None or split_unit(header)[1] is None):
                units.footnote(Note(layout.place, header))
            elif header:
                reading.remarks.append(unknown_column(layout.place, header, layout))
            continue
        if texts.len() and _is_row_numbers(cell, header, texts):
            reading.ignored.append(f"{layout.place}: the first column, of row numbers")
            continue
        if note := _first_with_a_scale(grid, layout.body, cell):
            units.ignore(note)
        lost += bool(texts.len())
        if header:
            # Its own cell may be known, and the words over it what is not.
            own = layout.header[index]
            shown = own if own and not match(own, layout.kind) else header
            reading.remarks.append(unknown_column(layout.place, shown, layout))
        else:
            which = f"a row ({index + 1})" if grid.turned else f"column {column_letters(index)}"
            reading.remark(
                "unknown_column", f"{layout.place}: {which} has no header, and was not loaded."
            )
    return lost


def account_for_names(grid: Grid, layout: Layout, units: Units) -> None:
    """A company's name may end in the unit of its row, as in "Elm Mutual (in thousands)"."""
    for cell in (one.cell for one in layout.fields if one.column.name == "company"):
        named = layout.body.select("row", cell).filter(pl.col(cell).str.contains(_UNIT_IN_NAME))
        for row, text in named.unique(cell, maintain_order=True).head(_MOST_TEXTS).iter_rows():
            units.ignore(Note(grid.place(row), text))


def account_for_header(grid: Grid, layout: Layout, units: Units) -> None:
    """A unit in the header of a name or a code is the table's. Any other scale there must be a column's own."""
    used = {word for field in layout.amounts if field.exponent is not None for word in field.words}
    used |= {word for words in layout.unread.values() for word in words}
    titles = " ".join(title.text for title in layout.titles)
    corner = {one.header for one in layout.fields if one.column.sql_type != "DOUBLE"}
    words = [
        *(cell for row in layout.header_rows for cell in row),
        *(grid.labels.get(one.cell) for one in layout.fields),
    ]
    for word in dict.fromkeys(
        word for word in words if word and word not in titles and speaks_of_scale(word)
    ):
        if word in corner:
            units.title(Note(layout.place, word))
        elif word not in used or (unit_alone(word) is None and split_unit(word)[1] is None):
            units.ignore(Note(layout.place, word))
