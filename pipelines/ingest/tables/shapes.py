"""Tables of another shape than a row for each filing: turned on their side, pivoted, or long."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl
from polars import col

from pipelines.ingest.files.limits import LIMITS
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.reading import Reading
from pipelines.ingest.tables.cells import parse_years
from pipelines.ingest.tables.grid import Grid, Merge, Note, cell_name, grid_of_rows
from pipelines.ingest.tables.header_rows import Cells, best_header, filled, is_period
from pipelines.ingest.tables.headers import Vocabulary, squeeze
from pipelines.ingest.tables.layout import Layout, field_of
from pipelines.ingest.tables.unread import unknown_column

_VALUE = re.compile(r"(?i)(values?|amounts?|val|figure|balance|number|col1)\b")
_MOST_ITEMS = 5000


def _has_a_number(cells: Cells) -> bool:
    return any(
        re.search(r"\d", cell or "")
        and not re.search("[A-Za-z]{12}|[a-z] [a-z]+ [a-z]", cell or "")
        for cell in cells
    )


def _label_column(rows: list[Cells], vocabulary: Vocabulary) -> tuple[int, list[int]]:
    """Of the first columns, the one in which most cells name a column, each once; and those cells' rows."""
    best: tuple[int, list[int]] = (0, [])
    for index in range(min(len(rows[0]), 3)):
        labels = [row[index] or "" for row in rows]
        kind = vocabulary.kind(labels)
        known = [
            (at, found[0])
            for at, label in enumerate(labels)
            if (found := vocabulary.match(label, kind))
        ]
        has_figures = any(
            column.sql_type == "DOUBLE" and _has_a_number(rows[at][index + 1 :])
            for at, column in known
        )
        if has_figures and len({column.name for _, column in known}) == len(known) > len(best[1]):
            best = (index, [at for at, _ in known])
    return best


def turned(grid: Grid, vocabulary: Vocabulary) -> Grid | None:
    """Where the names run down a column and each filing has a column, the same table the usual way round."""
    if grid.cells.height > LIMITS["columns"]:
        return None
    rows: list[Cells] = [list(row) for row in grid.cells.select(grid.names[:12]).rows()]
    column, labelled = _label_column(rows, vocabulary)
    across = best_header(rows[:60], vocabulary)
    is_long = across[1] >= 2 and labelled and across[0] < labelled[0]
    if is_long or len(labelled) < 2 or len(labelled) <= across[1]:
        return None
    rows, numbers = grid.rows(), grid.cells["row"].to_list()
    with_cells = [
        at
        for at, row in enumerate(rows)
        if any(row[column + 1 :]) and (at in labelled or _has_a_number(row[column + 1 :]))
    ]
    first, last = min(with_cells[0], labelled[0]), max(with_cells[-1], labelled[-1])
    if first and (over := filled(rows[first - 1][column + 1 :])) and all(map(is_period, over)):
        first -= 1
    inside = [at for at in range(first, last + 1) if at in labelled or any(rows[at][column + 1 :])]

    def notes(places: list[int] | range) -> list[Note]:
        return [Note(grid.place(numbers[at]), " ".join(filter(None, rows[at]))) for at in places]

    corner: list[Note] = []
    top = [cell for cell in rows[first][column + 1 :] if cell]
    has_years = any(vocabulary.name_of(rows[at][column], FILINGS) == "year" for at in labelled)
    if first not in labelled and not has_years and sum(map(is_period, top)) >= max(len(top) - 1, 1):
        if label := rows[first][column]:
            corner = [Note(grid.place(numbers[first]), label)]
        rows[first][column] = "year"
    place_of = {numbers[at]: place for place, at in enumerate(inside)}
    return replace(
        grid,
        cells=grid_of_rows(list(zip(*(rows[at] for at in inside), strict=True))),
        turned=True,
        delimited=False,
        titles=[*notes(range(first)), *corner],
        footnotes=notes(range(last + 1, len(rows))),
        asides=[*grid.asides, *notes([at for at in range(first, last) if at not in inside])],
        merges=[
            Merge(one.left + 1, one.right + 1, place_of[one.top], place_of[one.top])
            for one in grid.merges
            if one.top in place_of
        ],
        scaled=frozenset(map(cell_name, place_of.values())) if grid.scaled else frozenset(),
        hidden_rows=[int(cell[1:]) + 1 for cell in grid.hidden_columns],
        hidden_columns=frozenset(
            cell_name(place_of[row]) for row in grid.hidden_rows if row in place_of
        ),
    )


def with_pivot_header_joined(grid: Grid, vocabulary: Vocabulary) -> Grid:
    """pandas heads a pivot with the amounts' names, then "year" and the years, and then the keys' names."""
    rows = grid.rows(3)
    if len(rows) < 3 or not (keys := len(filled(rows[2]))):
        return grid
    names, years, key_names = rows
    labels, periods = filled(years[:keys]), filled(years[keys:])
    is_year = len(labels) == 1 and vocabulary.name_of(labels[0], FILINGS) == "year"
    if not (is_year and periods and all(map(is_period, periods))):
        return grid
    if any(names[:keys]) or any(key_names[keys:]):
        return grid
    blank: Cells = [None] * len(names)
    joined = [key_names[:keys] + names[keys:], blank[:keys] + years[keys:], blank]
    top = grid.cells.head(3).with_columns(
        pl.Series(name, [row[at] for row in joined], pl.String)
        for at, name in enumerate(grid.names)
    )
    return replace(grid, cells=pl.concat([top, grid.cells.slice(3)]))


def _item_column(layout: Layout, vocabulary: Vocabulary) -> Iterator[tuple[str, list[str]]]:
    """R calls it name, which otherwise is the company's."""
    named = [one.cell for one in layout.fields if squeeze(one.header) == "name"]
    for cell in (*layout.unread, *named):
        items = (
            layout.body[cell].drop_nulls().unique(maintain_order=True).head(_MOST_ITEMS).to_list()
        )
        found = (vocabulary.match(item, layout.kind) for item in items)
        if any(one and one[0].sql_type == "DOUBLE" for one in found):
            yield cell, items


def as_long(layout: Layout, vocabulary: Vocabulary, reading: Reading) -> str | None:
    """Where a row is one item of a filing, give the layout a field for each item. Returns the items' cell."""
    values = {
        cell: words
        for cell, words in layout.unread.items()
        if words and any(_VALUE.match(word.replace("_", " ")) or is_period(word) for word in words)
    }
    if not values or not (found := next(_item_column(layout, vocabulary), None)):
        return None
    (item_cell, items), fields = found, {}
    if len(values) > 1 and not all(
        parse_years(pl.Series(words)).count() for words in values.values()
    ):
        return None
    layout.fields = [one for one in layout.fields if one.cell != item_cell]
    for item in items:
        own = (
            field_of(cell, [*words, item], layout.kind, vocabulary, layout.place)
            for cell, words in values.items()
        )
        if known := [one for one in own if one and vocabulary.match(item, layout.kind)]:
            fields[item] = known
        elif (
            layout.body.filter(col(item_cell) == item)
            .select(pl.any_horizontal(col(values).str.contains("[0-9]").any()))
            .item()
        ):
            reading.remarks.append(unknown_column(layout.place, item, layout, "item"))
    layout.fields += [replace(one, item=item) for item, own in fields.items() for one in own]
    layout.unread = {
        cell: words for cell, words in layout.unread.items() if cell not in (item_cell, *values)
    }
    return item_cell
