"""Say what each column of a grid holds, going by its header."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from pipelines.ingest.kinds import FILINGS, Kind
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.cells import parse_years
from pipelines.ingest.tables.grid import Grid, Note, cell_name
from pipelines.ingest.tables.header_rows import (
    YEAR_IN_HEADER,
    Cells,
    best_header,
    filled,
    is_period,
    refuse_data_above,
    rows_above,
    rows_below,
    spread_right,
    with_units_spread,
)
from pipelines.ingest.tables.headers import ENTITY_KEY, Vocabulary
from pipelines.ingest.tables.scales import PERCENT, plain, split_unit, unit_alone
from transforms.columns import Column

_SEARCHED_ROWS = 60
# Above a known header, these words make it something else.
_CHANGES_MEANING = r"\b(?:prior|previous|last|change|growth|average|non-?admitted|ratio)\b|%"
_NOT_AS_FILED = r"|\b(?:pro.?forma|forecast|projected|budget|stressed|target)\b"


@dataclass(frozen=True)
class Field:
    """A grid column that is understood. `year` is set where years stand side by side."""

    cell: str
    header: str
    column: Column
    exponent: int | None = None
    year: int | None = None
    # All the header cells over the column, and which of them states its unit.
    words: tuple[str, ...] = ()
    unit_source: str = "its header"
    # In a long table, it reads only the rows of this item.
    item: str | None = None


@dataclass
class Layout:
    """`width` counts the cells up to the last header, and `fields_in_header` empty ones too.

    `unread` has the cells of each column that is not understood, with its header. `above` has the
    header rows that stand above the column names, by row number.
    """

    kind: Kind
    fields: list[Field]
    body: pl.DataFrame
    header: Cells
    width: int
    fields_in_header: int
    header_rows: list[Cells] = dataclasses.field(default_factory=list)
    titles: list[Note] = dataclasses.field(default_factory=list)
    unread: dict[str, list[str]] = dataclasses.field(default_factory=dict)
    place: str = ""
    above: dict[int, Cells] = dataclasses.field(default_factory=dict)

    @property
    def amounts(self) -> list[Field]:
        return [field for field in self.fields if field.column.unit == "dollars"]

    def by_block(self, values: Mapping[int, object], kind: pl.DataType) -> pl.Series:
        """For each row, the value of its block. `values` goes by the number of a block's first row."""
        at = pl.Series([-1, *values]).search_sorted(self.body["row"], "right") - 1
        return pl.Series([None, *values.values()], dtype=kind).gather(at)


def _year(text: str, place: str) -> int:
    if (year := parse_years(pl.Series([text])).item()) is None:
        raise Unreadable(
            f'the period "{text}" is not a year end. Export whole years, such as 2024Y.', place
        )
    return int(year)


def field_of(
    cell: str, parts: Sequence[str], kind: Kind, vocabulary: Vocabulary, place: str
) -> Field | None:
    """`parts` are a column's header cells from the top down: names, a unit and a period."""
    units = [unit_alone(part) for part in parts]
    no_units = [part for part, unit in zip(parts, units, strict=True) if unit is None]
    periods = [part for part in no_units if is_period(part)]
    words = [part for part in no_units if part not in periods]
    for text in dict.fromkeys(
        [" ".join(words), " ".join(words[-2:]), " ".join(reversed(words)), *reversed(words)]
    ):
        found = vocabulary.match(text, kind)
        if not found and (dated := re.search(YEAR_IN_HEADER, text.lower())):
            found = vocabulary.match(text[: dated.start()] + text[dated.end() :], kind)
            periods += [dated[1]] if found else []
        if found:
            break
    else:
        return None
    column, exponent = found
    others = [word for word in words if word not in text]
    for other in others:
        rival = (vocabulary.match(other, kind) or found)[0]
        if rival.unit == column.unit == "dollars" and not column.name.startswith(rival.name):
            raise Unreadable(f'one column is headed both "{other}" and "{text}". Keep one.', place)
    if column.unit in ("text", "year", "flag"):
        return Field(cell, text, column, words=tuple(parts))
    own_words = plain(
        " ".join([column.name.replace("_pct", " %"), column.meaning, *column.spellings])
    ).replace("-", "")
    if any(
        word.replace("-", "") not in own_words
        for other in others
        for word in re.findall(_CHANGES_MEANING + _NOT_AS_FILED * (kind is FILINGS), other.lower())
    ):
        return None
    if re.search(r"(?i)[(\[]b[)\]]", text):
        raise Unreadable(
            f'in "{text}", (b) may be billions or a footnote mark. Write ($B), or remove it.', place
        )
    stated = [exponent, *reversed(units), *(split_unit(other)[1] for other in others)]
    fitting = (
        unit
        for unit in stated
        if unit is not None and (unit == PERCENT) != (column.unit == "dollars")
    )
    if exponent is not None and (exponent == PERCENT) == (column.unit == "dollars"):
        raise Unreadable(
            f'"{text}" has a unit that {column.name} cannot have. Correct the header.', place
        )
    year = _year(periods[-1], place) if periods else None
    header = f"{text} {periods[-1]}" if periods and periods[-1] not in text.lower() else text
    return Field(cell, header, column, next(fitting, None), year, tuple(parts))


def _fields(grid: Grid, layout: Layout, block: Sequence[Cells], vocabulary: Vocabulary) -> None:
    for index, parts in enumerate(zip(*block, strict=True)):
        cell = cell_name(index)
        words = list(dict.fromkeys(filled([grid.labels.get(cell), *parts])))
        if index >= layout.width and grid.delimited and index >= layout.fields_in_header:
            continue
        if index < layout.width and (
            found := field_of(cell, words, layout.kind, vocabulary, layout.place)
        ):
            layout.fields.append(found)
        elif not any(vocabulary.ignores(word, layout.kind) for word in words):
            layout.unread[cell] = words if index < layout.width else []


def _refuse_twins(fields: Sequence[Field], place: str) -> None:
    seen: dict[tuple[str, int | None], Field] = {}
    for field in fields:
        if (first := seen.setdefault((field.column.name, field.year), field)) is not field:
            raise Unreadable(
                f'two columns, "{first.header}" and "{field.header}", are both {field.column.name}. '
                "Remove or rename one.",
                place,
            )


def find_layout(grid: Grid, vocabulary: Vocabulary, fewest: int) -> Layout | None:
    """None where no row has `fewest` known headers."""
    top = grid.cells.head(_SEARCHED_ROWS)
    rows = grid.rows(_SEARCHED_ROWS)
    numbers = top["row"].to_list()
    at, score = best_header(rows, vocabulary)
    if score < fewest:
        return None
    refuse_data_above(grid, rows, numbers, at, vocabulary)
    first_column = next(index for index, cell in enumerate(rows[at]) if cell)
    anchor = spread_right(rows[at], numbers[at], grid)
    start = at - rows_above(rows, numbers, at, first_column)
    end = at + rows_below(rows, at, vocabulary, anchor)
    kind = vocabulary.kind([cell for row in rows[start : end + 1] for cell in filled(row)])
    used = [any(row[index] for row in rows[at : end + 1]) for index in range(len(anchor))]
    # A header that is missing from the anchor row may still stand above it, merged downwards.
    own = [any(row[index] for row in rows[start : end + 1]) for index in range(len(anchor))]
    above = [
        [
            (wide if use else cell)
            for wide, cell, use in zip(
                spread_right(rows[index], numbers[index], grid), rows[index], used, strict=True
            )
        ]
        for index in range(start, at)
    ]
    below = [with_units_spread(row, rows[at], vocabulary, kind) for row in rows[at + 1 : end + 1]]
    block = [
        *above,
        *(
            [cell if use else None for cell, use in zip(row, used, strict=True)]
            for row in (anchor, *below)
        ),
    ]
    titles = [
        Note(grid.place(numbers[index]), " ".join(filled(row)))
        for index, row in enumerate(rows[:at])
        if index < start or (rows[index][first_column] and len(filled(row)) == 2)
    ]
    layout = Layout(
        kind=kind,
        fields=[],
        body=grid.cells.slice(end + 1),
        header=rows[at],
        width=max(index for index, has_header in enumerate(own) if has_header) + 1,
        fields_in_header=top["fields"][at],
        header_rows=rows[start : end + 1],
        titles=[*grid.titles, *titles],
        place=grid.place(numbers[at]),
        above={numbers[index]: rows[index] for index in range(start, at)},
    )
    _fields(grid, layout, block, vocabulary)
    if (
        any(field.column.name == "year" for field in layout.fields)
        and len({field.year for field in layout.fields} - {None}) == 1
    ):
        # One year over a table that has a year column is a date in a title, not a period.
        dated = [
            field
            for field in layout.fields
            if field.year
            and not re.search(YEAR_IN_HEADER, (layout.header[int(field.cell[1:])] or "").lower())
        ]
        layout.fields = [
            replace(field, year=None) if field in dated else field for field in layout.fields
        ]
    _refuse_twins(
        [field for field in layout.fields if field.column is not ENTITY_KEY], layout.place
    )
    return layout
