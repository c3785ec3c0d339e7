"""Find the header in a grid, and say what each column holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from pipelines.ingest.kinds import Kind
from pipelines.ingest.reading import Remark, Unreadable
from pipelines.ingest.tables.cells import parse_years
from pipelines.ingest.tables.grid import Grid, cell_name
from pipelines.ingest.tables.headers import (
    ENTITY_KEY,
    PERCENT,
    Vocabulary,
    nearest,
    split_unit,
    unit_alone,
)
from transforms.columns import Column

Row = list[str | None]
_SEARCHED_ROWS = 60
_PERIOD = r"(?:(?:fy|cy|ye) ?)?(?:19|20)\d\d ?(?:y|fy|[ql][1-4])?|mr[yq](?:-\d+)?|ytd|\d{1,4}[/.-]\d\d?[/.-]\d{1,4}"
_YEAR_IN_HEADER = (
    r"[(\[]?(?<![a-z0-9])((?:12/31/|fy ?)?(?:19|20)\d\d(?:y|-12-31)?)(?![a-z0-9])[)\]]?"
)
# Above a known header, these words make it something else.
_CHANGES_MEANING = r"\b(?:prior|previous|last|change|growth|average|non-?admitted|ratio)\b|%"


@dataclass(frozen=True)
class Field:
    """A grid column that is understood. `year` is set where years stand side by side."""

    cell: str
    header: str
    column: Column
    exponent: int | None = None
    year: int | None = None


@dataclass
class Layout:
    """`width` counts the cells up to the last header, and `fields_in_header` empty ones too."""

    kind: Kind
    fields: list[Field]
    body: pl.DataFrame
    header: Row
    width: int
    fields_in_header: int
    titles: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)


def _filled(row: Row) -> list[str]:
    return [it for it in row if it]


def _is_period(text: str) -> bool:
    return re.fullmatch(_PERIOD, text.lower()) is not None


def _has_numbers(row: Row) -> bool:
    return any(re.fullmatch(r"[\s$(+−-]*\d[\d\s.,]*\)?", it) for it in _filled(row))


def _anchor(rows: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The row with most known headers before the data begins, and how many it has."""
    best = (0, 0)
    for index, row in enumerate(rows):
        if best[1] >= 2 and _has_numbers(row):
            break
        if (
            score := vocabulary.count(
                [re.sub(_YEAR_IN_HEADER, "", it.lower()) for it in _filled(row)]
            )
        ) > best[1]:
            best = (index, score)
    return best


def _spread(row: Row, number: int, grid: Grid) -> Row:
    """A group's name stands over the cells to its right: to the end of its merge, if it has one."""
    ends = {it.left: it.right for it in grid.merges if it.top == number}
    spread, text, end = [], None, 0
    for index, cell in enumerate(row):
        if cell:
            text, end = cell, ends.get(index, len(row))
        spread.append(text if index <= end else None)
    return spread


def _rows_below(rows: Sequence[Row], at: int, vocabulary: Vocabulary, spread: Row) -> int:
    """How many rows under the anchor belong to the header: S&P's codes and periods, units, sub-headers."""
    kind = vocabulary.kind(_filled(rows[at]))
    named = [(vocabulary.match(it, kind) if it else None) for it in rows[at]]
    naming = [
        i
        for i, it in enumerate(named)
        if it and it[0].name in ("company", "cocode", "block", "year")
    ]
    companies = [i for i, it in enumerate(named) if it and it[0].name == "company"]
    count = 0
    for offset, row in enumerate(rows[at + 1 : at + 4], 1):
        cells = _filled(row)
        periods = all(map(_is_period, cells)) and not any(row[it] for it in naming[:1])
        codes = (
            offset == 1
            and bool(companies)
            and all(re.fullmatch(r"\d{4,}|[A-Z0-9]+_\w+", it) for it in cells)
            and all(row[it] for it in companies)
        )
        units = not _has_numbers([it for it in cells if unit_alone(it) is None]) and any(
            unit_alone(it) is not None for it in cells
        )
        completes = (
            offset == 1
            and not _has_numbers(row)
            and any(
                low
                and (
                    vocabulary.match(f"{up or ''} {low}", kind)
                    or vocabulary.match(f"{low} {up or ''}", kind)
                )
                for up, low in zip(spread, row, strict=True)
            )
        )
        if not (periods or codes or units or completes):
            break
        count = offset
    return count


def _rows_above(rows: Sequence[Row], numbers: Sequence[int], at: int, first_column: int) -> int:
    """How many rows straight above the anchor belong to the header. A title starts at the left."""
    count = 0
    for index in range(at - 1, max(at - 3, -1), -1):
        lead, *others = rows[index][first_column:]
        if (
            numbers[index] + 1 != numbers[index + 1]
            or not any(others)
            or (lead or "").endswith(":")
        ):
            break
        count += 1
    return count


def _year(text: str, place: str) -> int:
    if (year := parse_years(pl.Series([text])).item()) is None:
        raise Unreadable(
            f'the period "{text}" is not a year end. Export whole years, such as 2024Y.', place
        )
    return int(year)


def _field(
    cell: str, parts: Sequence[str], kind: Kind, vocabulary: Vocabulary, place: str
) -> Field | None:
    """`parts` are a column's header cells from the top down: names, a unit and a period."""
    units = [unit_alone(it) for it in parts]
    periods = [it for it, unit in zip(parts, units, strict=True) if unit is None and _is_period(it)]
    words = [
        it for it, unit in zip(parts, units, strict=True) if unit is None and it not in periods
    ]
    for text in dict.fromkeys(
        [" ".join(words), " ".join(words[-2:]), " ".join(reversed(words)), *reversed(words)]
    ):
        found = vocabulary.match(text, kind)
        if not found and (dated := re.search(_YEAR_IN_HEADER, text.lower())):
            found = vocabulary.match(text[: dated.start()] + text[dated.end() :], kind)
            periods += [dated[1]] if found else []
        if found:
            break
    else:
        return None
    column, exponent = found
    others = [it for it in words if it not in text]
    if column.unit in ("text", "year", "flag"):
        return Field(cell, text, column)
    if any(re.search(_CHANGES_MEANING, it.lower()) for it in others):
        return None
    stated = [exponent, *reversed(units), *(split_unit(it)[1] for it in others)]
    fitting = (
        it for it in stated if it is not None and (it == PERCENT) != (column.unit == "dollars")
    )
    if exponent is not None and (exponent == PERCENT) == (column.unit == "dollars"):
        raise Unreadable(
            f'"{text}" has a unit that {column.name} cannot have. Correct the header.', place
        )
    year = _year(periods[-1], place) if periods else None
    return Field(
        cell,
        f"{text} {periods[-1]}" if periods and periods[-1] not in text.lower() else text,
        column,
        next(fitting, None),
        year,
    )


def _fields(
    grid: Grid, layout: Layout, block: Sequence[Row], vocabulary: Vocabulary, place: str
) -> None:
    for index, parts in enumerate(zip(*block, strict=True)):
        cell, words = cell_name(index), list(dict.fromkeys(_filled(list(parts))))
        if index >= layout.width and grid.delimited and index >= layout.fields_in_header:
            continue
        if index < layout.width and (found := _field(cell, words, layout.kind, vocabulary, place)):
            layout.fields.append(found)
        elif any(map(vocabulary.ignores, words)):
            continue
        elif index < layout.width and (header := layout.header[index] or " ".join(words)):
            message = f'{place}: the column "{header}" is not known, and was not loaded. '
            message += f"The nearest known one is {nearest(header, layout.kind)}."
            layout.remarks.append(Remark("unknown_column", message))
        elif layout.body[cell].count():
            layout.remarks.append(
                Remark(
                    "unknown_column",
                    f"{place}: column {index + 1} has no header, and was not loaded.",
                )
            )


def _refuse_twins(fields: Sequence[Field], place: str) -> None:
    seen: dict[tuple[str, int | None], Field] = {}
    for it in fields:
        if (first := seen.setdefault((it.column.name, it.year), it)) is not it:
            raise Unreadable(
                f'two columns, "{first.header}" and "{it.header}", are both {it.column.name}. Remove or rename one.',
                place,
            )


def find_layout(grid: Grid, vocabulary: Vocabulary, fewest: int) -> Layout | None:
    """None where no row has `fewest` known headers."""
    top = grid.cells.head(_SEARCHED_ROWS)
    rows: list[Row] = [list(it) for it in top.select(grid.names).rows()]
    numbers = top["row"].to_list()
    at, score = _anchor(rows, vocabulary)
    if score < fewest:
        return None
    first_column = next(index for index, it in enumerate(rows[at]) if it)
    anchor = _spread(rows[at], numbers[at], grid)
    start = at - _rows_above(rows, numbers, at, first_column)
    end = at + _rows_below(rows, at, vocabulary, anchor)
    below = rows[at + 1 : end + 1]
    used = [any(row[index] for row in rows[at : end + 1]) for index in range(len(anchor))]
    # A header that is missing from the anchor row may still stand above it, merged downwards.
    own = [any(row[index] for row in rows[start : end + 1]) for index in range(len(anchor))]
    above = [
        [
            (wide if use else cell)
            for wide, cell, use in zip(
                _spread(rows[it], numbers[it], grid), rows[it], used, strict=True
            )
        ]
        for it in range(start, at)
    ]
    block = [*above, [it if use else None for it, use in zip(anchor, used, strict=True)], *below]
    layout = Layout(
        kind=vocabulary.kind([it for row in rows[start : end + 1] for it in _filled(row)]),
        fields=[],
        body=grid.cells.slice(end + 1),
        header=rows[at],
        width=max(index for index, it in enumerate(own) if it) + 1,
        fields_in_header=top["fields"][at],
        titles=[
            " ".join(_filled(row))
            for index, row in enumerate(rows[:at])
            if index < start or (rows[index][first_column] and len(_filled(row)) == 2)
        ],
    )
    place = grid.place(numbers[at])
    _fields(grid, layout, block, vocabulary, place)
    if (
        any(it.column.name == "year" for it in layout.fields)
        and len({it.year for it in layout.fields} - {None}) == 1
    ):
        # One year over a table that has a year column is a date in a title, not a period.
        dated = [
            it
            for it in layout.fields
            if it.year
            and not re.search(_YEAR_IN_HEADER, (layout.header[int(it.cell[1:])] or "").lower())
        ]
        layout.fields = [replace(it, year=None) if it in dated else it for it in layout.fields]
    _refuse_twins([it for it in layout.fields if it.column is not ENTITY_KEY], place)
    return layout
