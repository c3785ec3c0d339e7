"""Find the header in a grid, and say what each column holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from pipelines.ingest.kinds import FILINGS, Kind
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.scales import PERCENT, plain, speaks_of_scale, split_unit, unit_alone
from pipelines.ingest.tables.cells import is_unknown, parse_years
from pipelines.ingest.tables.grid import BAD_CELL, Grid, Note, cell_name
from pipelines.ingest.tables.headers import ENTITY_KEY, Vocabulary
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
    # All the header cells over the column, and which of them states its unit.
    words: tuple[str, ...] = ()
    unit_source: str = "its header"
    # In a long table, it reads only the rows of this item.
    item: str | None = None


@dataclass
class Layout:
    """`width` counts the cells up to the last header, and `fields_in_header` empty ones too.

    `unread` has the cells of each column that is not understood, with its header.
    """

    kind: Kind
    fields: list[Field]
    body: pl.DataFrame
    header: Row
    width: int
    fields_in_header: int
    header_rows: list[Row] = field(default_factory=list)
    titles: list[Note] = field(default_factory=list)
    unread: dict[str, list[str]] = field(default_factory=dict)
    place: str = ""

    @property
    def amounts(self) -> int:
        return sum(one.column.unit == "dollars" for one in self.fields)


def _filled(row: Sequence[str | None]) -> list[str]:
    return [it for it in row if it]


def is_period(text: str) -> bool:
    return re.fullmatch(_PERIOD, text.lower()) is not None


def _has_numbers(row: Sequence[str | None]) -> bool:
    return any(re.fullmatch(r"[\s$(+−-]*\d[\d\s.,]*\)?", it) for it in _filled(row))


def best_header(rows: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The row with most known headers before the data begins, and how many it has."""
    best = (0, 0)
    for index, row in enumerate(rows):
        if best[1] >= 2 and _has_numbers(row):
            break
        cells = _filled(row)
        score = vocabulary.count([re.sub(_YEAR_IN_HEADER, "", cell.lower()) for cell in cells])
        # A long table with years side by side may have no known header but the code.
        if score == 1 and len(cells) > 2 and is_period(cells[-1]) and not _has_numbers(cells[:2]):
            score += any(
                (found := vocabulary.match(cell, FILINGS)) and found[0].name == "cocode"
                for cell in cells
            )
        if score > best[1]:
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


def _is_words(cell: str, column: Column) -> bool:
    return (
        bool(re.search("[A-Za-z]{3}", cell))
        and not re.search(rf"^{BAD_CELL}|^\W*\d", cell)
        and not is_unknown(pl.Series([cell]), column).item()
    )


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
        periods = all(map(is_period, cells)) and not any(row[it] for it in naming[:1])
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
        # Captions under the names, or names under the captions.
        numeric = [
            (cell, one[0])
            for cell, one in zip(row, named, strict=True)
            if one and one[0].unit != "text"
        ]
        captions = (
            len(cells) > 1
            and not _has_numbers(row)
            and bool(numeric)
            and all(cell and _is_words(cell, column) for cell, column in numeric)
        )
        if not (periods or codes or units or completes or captions):
            break
        count = offset
    return count


def _is_note_at_the_right(row: Row, header: Row) -> bool:
    """Such as "($ in thousands)" over the last column, which is about the whole table."""
    last = max(index for index, cell in enumerate(header) if cell)
    beside = _filled(row[1:])
    is_phrase = (
        len(beside) == 1
        and re.search(r"[($\w] ?in |^in .*\w \w", plain(beside[0]))
        and speaks_of_scale(beside[0])
    )
    return bool(is_phrase and _filled(row[last:]))


def _rows_above(rows: Sequence[Row], numbers: Sequence[int], at: int, first_column: int) -> int:
    """How many rows straight above the anchor belong to the header. A title starts at the left."""
    count = 0
    for index in range(at - 1, max(at - 3, -1), -1):
        lead, *others = rows[index][first_column:]
        if (
            numbers[index] + 1 != numbers[index + 1]
            or not any(others)
            or (lead or "").endswith(":")
            or _is_note_at_the_right(rows[index][first_column:], rows[at][first_column:])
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


def field_of(
    cell: str, parts: Sequence[str], kind: Kind, vocabulary: Vocabulary, place: str
) -> Field | None:
    """`parts` are a column's header cells from the top down: names, a unit and a period."""
    units = [unit_alone(it) for it in parts]
    periods = [it for it, unit in zip(parts, units, strict=True) if unit is None and is_period(it)]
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
        for it in others
        for word in re.findall(_CHANGES_MEANING, it.lower())
    ):
        return None
    if re.search(r"(?i)[(\[]b[)\]]", text):
        raise Unreadable(
            f'in "{text}", (b) may be billions or a footnote mark. Write ($B), or remove it.', place
        )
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
        tuple(parts),
    )


def _fields(grid: Grid, layout: Layout, block: Sequence[Row], vocabulary: Vocabulary) -> None:
    for index, parts in enumerate(zip(*block, strict=True)):
        cell = cell_name(index)
        words = list(dict.fromkeys(_filled([grid.labels.get(cell), *parts])))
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
    at, score = best_header(rows, vocabulary)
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
        header_rows=rows[start : end + 1],
        titles=[
            Note(grid.place(numbers[index]), " ".join(_filled(row)))
            for index, row in enumerate(rows[:at])
            if index < start or (rows[index][first_column] and len(_filled(row)) == 2)
        ],
        place=grid.place(numbers[at]),
    )
    layout.titles = [*grid.titles, *layout.titles]
    _fields(grid, layout, block, vocabulary)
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
    _refuse_twins([it for it in layout.fields if it.column is not ENTITY_KEY], layout.place)
    return layout
