"""Findings on a table that loads, where something in it suggests that it means otherwise."""

import re
from collections.abc import Iterator

import polars as pl
from polars import col

from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.reading import Remark
from pipelines.ingest.tables.grid import Grid, cell_name
from pipelines.ingest.tables.headers import ROW_UNIT
from pipelines.ingest.tables.layout import Field, Layout
from pipelines.ingest.tables.notes import heading
from pipelines.ingest.tables.other_rows import OtherRows
from pipelines.ingest.tables.scales import plain, split_unit, unit_alone

_WITHIN_A_YEAR = re.compile(
    r"\b(as of|as at|at|ended|ending) (mar(ch)?\.? 31|june?\.? 30|sep\w*\.? 30|31 mar|30 jun|30 sep"
    r"|0?3/31|0?[69]/30|20\d\d-0(3-31|[69]-30))"
    r"|\b(q[1-3]|[1-3]q) ?20\d\d\b|\b20\d\d ?q[1-3]\b|\b(first|second|third) quarter\b"
)


def on_periods(layout: Layout, others: OtherRows) -> Iterator[Remark]:
    if layout.kind is not FILINGS:
        return
    for note in (*layout.titles, *(row.note for row in others.headings)):
        if _WITHIN_A_YEAR.search(plain(note.text)):
            yield Remark(
                "period_is_a_year_end",
                f'{note.place}: "{note.text[:80]}" names a date within a year. The figures were '
                "loaded as those of the year end. If they are not, the file should be taken out.",
            )
    for note in others.footnotes:
        if note.text[:1] in "*†‡" and (said := heading(note.text)) and any(said):
            yield Remark(
                "period_is_a_year_end" if said.year else "sector_is_stated",
                f'{note.place}: the footnote "{note.text[:80]}" was not applied to the rows that '
                "it marks. Say it in those rows.",
            )


def on_blank_units(grid: Grid, layout: Layout, item_cell: str | None) -> Iterator[Remark]:
    """A unit that is written once may be meant for the rows below it too."""
    amounts = [field for field in layout.amounts if field.exponent is None]
    for field in (one for one in layout.fields if one.column is ROW_UNIT and amounts):
        rows = layout.body.filter(pl.any_horizontal(col(one.cell).is_not_null() for one in amounts))
        if item_cell:
            rows = rows.filter(col(item_cell).is_in([one.item for one in amounts]))
        blank = rows.filter(col(field.cell).is_null())
        words = rows[field.cell].drop_nulls().unique()
        if blank.height and any((unit_alone(word) or 0) > 0 or word[0] == "1" for word in words):
            yield Remark(
                "row_states_its_unit",
                f'{grid.place(blank["row"][0])}: "{field.header}" is blank, while other rows state a '
                f"scale there. Such rows ({blank.height:,}) were read as dollars. "
                "If that is wrong, give each row its unit.",
            )


def _takes_unit_over(field: Field, neighbour: Field, unit: int) -> bool:
    """Whether a column has the unit that stands over another item, and none in its own header."""
    return (
        field.column is not neighbour.column
        and field.exponent == unit
        and split_unit(field.header)[1] is None
    )


def on_spread_units(grid: Grid, layout: Layout) -> Iterator[Remark]:
    """Say "($000)" stands over surplus, and the cell over acl is empty. We read both in thousands.

    That is right for a merged cell that was saved as CSV, and wrong if only surplus was meant.
    """
    by_cell = {field.cell: field for field in layout.amounts}
    for number, row in layout.above.items():
        merged = {merge.left for merge in grid.merges if merge.top == number}
        starts = [index for index, cell in enumerate(row) if cell]
        for start, end in zip(starts, [*starts[1:], len(row)], strict=True):
            unit, own = unit_alone(row[start] or ""), by_cell.get(cell_name(start))
            if not unit or not own or start in merged:
                continue
            beside = (by_cell.get(cell_name(index)) for index in range(start + 1, end))
            others = dict.fromkeys(
                f'"{one.header}"' for one in beside if one and _takes_unit_over(one, own, unit)
            )
            if others:
                yield Remark(
                    "column_states_its_unit",
                    f'{grid.place(number)}: "{row[start]}" stands over "{own.header}", and was also '
                    f"taken for {', '.join(others)}. If that is wrong, write each column's unit over it.",
                )
