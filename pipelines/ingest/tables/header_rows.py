"""Which rows of a grid are its header."""

import re
from collections.abc import Sequence

import polars as pl

from pipelines.ingest.kinds import FILINGS, Kind
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.cells import is_unknown, parse_years
from pipelines.ingest.tables.grid import BAD_CELL, Grid
from pipelines.ingest.tables.headers import ROW_UNIT, Vocabulary
from pipelines.ingest.tables.scales import plain, speaks_of_scale, unit_alone
from transforms.columns import Column

Cells = list[str | None]
_PERIOD = r"(?:(?:fy|cy|ye) ?)?(?:19|20)\d\d ?(?:y|fy|[ql][1-4])?|mr[yq](?:-\d+)?|ytd|\d{1,4}[/.-]\d\d?[/.-]\d{1,4}"
YEAR_IN_HEADER = (
    r"[(\[]?(?<![a-z0-9])((?:12/31/|fy ?)?(?:19|20)\d\d(?:y|-12-31)?)(?![a-z0-9])[)\]]?"
)


def filled(row: Sequence[str | None]) -> list[str]:
    return [cell for cell in row if cell]


def is_period(text: str) -> bool:
    return re.fullmatch(_PERIOD, text.lower()) is not None


def _has_numbers(row: Sequence[str | None]) -> bool:
    return any(re.fullmatch(r"[\s$(+−-]*\d[\d\s.,]*\)?", cell) for cell in filled(row))


def best_header(rows: Sequence[Cells], vocabulary: Vocabulary) -> tuple[int, int]:
    """The row with most known headers before the data begins, and how many it has."""
    best = (0, 0)
    for index, row in enumerate(rows):
        if best[1] >= 2 and _has_numbers(row):
            break
        cells = filled(row)
        score = vocabulary.count([re.sub(YEAR_IN_HEADER, "", cell.lower()) for cell in cells])
        # A long table with years side by side may have no known header but the code.
        if score == 1 and len(cells) > 2 and is_period(cells[-1]) and not _has_numbers(cells[:2]):
            score += "cocode" in vocabulary.names_of(cells, FILINGS)
        if score > best[1]:
            best = (index, score)
    return best


def spread_right(row: Cells, number: int, grid: Grid) -> Cells:
    """A group's name stands over the cells to its right: to the end of its merge, if it has one."""
    ends = {merge.left: merge.right for merge in grid.merges if merge.top == number}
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


def rows_below(rows: Sequence[Cells], at: int, vocabulary: Vocabulary, spread: Cells) -> int:
    """How many rows under the anchor belong to the header: S&P's codes and periods, units, sub-headers."""
    kind = vocabulary.kind(filled(rows[at]))
    named = [(vocabulary.match(cell, kind) if cell else None) for cell in rows[at]]
    names = [vocabulary.name_of(cell, kind) for cell in rows[at]]
    naming = [i for i, name in enumerate(names) if name in ("company", "cocode", "block", "year")]
    companies = [i for i, name in enumerate(names) if name == "company"]
    count = 0
    for offset, row in enumerate(rows[at + 1 : at + 4], 1):
        cells = filled(row)
        periods = all(map(is_period, cells)) and not any(row[index] for index in naming[:1])
        codes = (
            offset == 1
            and bool(companies)
            and all(re.fullmatch(r"\d{4,}|[A-Z0-9]+_\w+", cell) for cell in cells)
            and all(row[index] for index in companies)
        )
        units = not _has_numbers([cell for cell in cells if unit_alone(cell) is None]) and any(
            unit_alone(cell) is not None for cell in cells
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


def _is_note_at_the_right(row: Cells, header: Cells) -> bool:
    """Such as "($ in thousands)" over the last column, which is about the whole table."""
    last = max(index for index, cell in enumerate(header) if cell)
    beside = filled(row[1:])
    is_phrase = (
        len(beside) == 1
        and re.search(r"[($\w] ?in |^in .*\w \w", plain(beside[0]))
        and speaks_of_scale(beside[0])
    )
    return bool(is_phrase and filled(row[last:]))


def rows_above(rows: Sequence[Cells], numbers: Sequence[int], at: int, first_column: int) -> int:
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


def with_units_spread(row: Cells, anchor: Cells, vocabulary: Vocabulary, kind: Kind) -> Cells:
    """In a row under the names, a unit reaches as far as the name over it. The row's own label is no name."""
    if all(unit_alone(cell) is None for cell in filled(row)):
        return row
    cells: Cells = []
    for cell, name in zip(row, anchor, strict=True):
        before = cells[-1] if cells else None
        if not cell and not name and before and unit_alone(before) is not None:
            cell = before
        is_label = (
            vocabulary.name_of(name, kind) and vocabulary.name_of(cell, kind) == ROW_UNIT.name
        )
        cells.append(None if is_label else cell)
    return cells


def refuse_data_above(
    grid: Grid, rows: Sequence[Cells], numbers: Sequence[int], at: int, vocabulary: Vocabulary
) -> None:
    """As in a sheet that was sorted with its header. A row that numbers the columns is no data."""
    kind = vocabulary.kind(filled(rows[at]))
    found = {index: vocabulary.match(cell, kind) for index, cell in enumerate(rows[at]) if cell}
    columns = {index: one[0] for index, one in found.items() if one}
    for number, row in zip(numbers, rows[:at], strict=False):
        cells = {column.name: row[index] or "" for index, column in columns.items()}
        amounts = [row[index] for index, column in columns.items() if column.sql_type == "DOUBLE"]
        if "year" in cells:
            is_filing = parse_years(pl.Series([cells["year"]])).item() is not None
        else:
            is_filing = bool(
                re.fullmatch(r"[A-Za-z]*\d{4,5}|[A-Za-z]+\d+", cells.get("cocode", ""))
            )
        code = cells.get("cocode")
        if is_filing and code and not is_period(code) and _has_numbers(amounts):
            raise Unreadable(
                "a row of data stands above the header. Move the header to the top.",
                grid.place(number),
            )
