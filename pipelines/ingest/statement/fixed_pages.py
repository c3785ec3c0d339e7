"""Read the pages that the blank lays down line by line: Assets, Liabilities, Operations, Five-Year."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import median

from pipelines.ingest.statement.blanks import PageLayout
from pipelines.ingest.statement.cells import Doubt, is_cell, require_sum
from pipelines.ingest.statement.document import Page
from pipelines.ingest.statement.figures import Figures, PrintedFigure, Proof
from pipelines.ingest.statement.headings import heading_words, periods
from pipelines.ingest.statement.lines import Line, PrintedColumn, lines_of
from pipelines.ingest.statement.proof import balance_gaps, column_gaps, judged
from pipelines.ingest.statement.search import title_row
from pipelines.ingest.statement.words import Row

# Net premiums written have six. Losses paid, further on, have the same captions.
_LINES_UNDER_A_HEADING = 8


def read_page(pages: Iterable[Page], layout: PageLayout, year: int, figures: Figures) -> None:
    """`pages` is the page, and the next one if the table runs on."""
    lines: list[Line] = []
    for page in pages:
        try:
            lines += _lines(page, layout, year)
        except Doubt as doubt:
            figures.miss_page(f"page {page.number}", f"{layout.name} cannot be read, as {doubt}")
            if not lines:
                return
        if all(_matching(lines, wanted) for wanted in layout.lines):
            break
    missing: list[str] = []
    for wanted in layout.lines:
        if not (found := _matching(lines, wanted)):
            missing += (name for part, name in wanted.items() if part not in ("caption", "under"))
            continue
        try:
            figures.cells |= _figures(found, wanted, lines, layout)
        except Doubt as doubt:
            figures.doubt_line(found[0].page, found[0].text, doubt)
    if missing:
        figures.miss_lines(lines[0].page, layout.name, missing)
    for wanted in layout.again:
        if found := _matching(lines, wanted):
            with suppress(Doubt):
                for key, figure in _figures(found, wanted, lines, layout).items():
                    figures.again.setdefault(key, []).append(figure)


def _figures(
    found: Sequence[Line], wanted: dict[str, str], lines: Sequence[Line], layout: PageLayout
) -> dict[tuple[str, int], PrintedFigure]:
    line, figures = found[0], {}
    if any(other.cells != line.cells for other in found):
        raise Doubt("is printed twice, with different amounts")
    # A column with nothing but zeros is a year in which the company did not file.
    filed = {
        column.years_later
        for other in lines
        for column, text in other.cells.items()
        if text.strip("0.-—xX")
    }
    values = _values(line, layout)
    for column in line.columns:
        age = column.years_later
        name, value = wanted.get(column.part), values[age, column.part]
        if name and value is not None and age is not None and age in filed:
            proof = _proof(name, line, column, lines, layout) if line.recognised else None
            size = abs(value) if name == "net_dtl" else value
            figures[name, age] = PrintedFigure(size, line.page, proof=proof)
    return figures


def _proof(
    name: str, line: Line, column: PrintedColumn, lines: Sequence[Line], layout: PageLayout
) -> Proof:
    if name in layout.without_sums:
        return judged([], line, [column], has_check=False)
    gaps = [*column_gaps(lines, line, column), *balance_gaps(lines, line, column, layout.balances)]
    values = _values(line, layout)
    if layout.sum and column.years_later == 0:
        first, sign, second, result = layout.sum
        one, other, total = (values[0, part] for part in (first, second, result))
        if one and total is not None:
            gaps.append(one + (1 if sign == "plus" else -1) * (other or 0) - total)
    return judged(gaps, line, [column])


def _matching(lines: Sequence[Line], wanted: dict[str, str]) -> list[Line]:
    # A heading has no number, so it may have been joined to the caption above it.
    if under := wanted.get("under"):
        below = (at + 1 for at, line in enumerate(lines) if re.search(under, line.caption))
        lines = lines[next(below, len(lines)) :][:_LINES_UNDER_A_HEADING]
    return [line for line in lines if re.match(wanted["caption"], line.caption)]


def _values(line: Line, layout: PageLayout) -> dict[tuple[int | None, str], float | None]:
    if line.stray:
        raise Doubt(f'has "{line.stray}" outside its columns')
    if line.overflows:
        raise Doubt("has words where its amounts should be")
    values = {(column.years_later, column.part): line.amount(column) for column in line.columns}
    if layout.sum:
        first, sign, second, result = layout.sum
        one, other, total = values[0, first], values[0, second], values[0, result]
        if one is not None and total is not None:
            require_sum(one, sign, other or 0.0, total, f"{first} {sign} {second}")
    return values


def _lines(page: Page, layout: PageLayout, year: int) -> list[Line]:
    rows = page.rows[(title_row(page.rows, layout) or 0) + 1 :]
    numbered = (at for at, row in enumerate(rows) if re.match(r"\d{1,2}\.\d* ?[A-Z]", row.text))
    start = next(numbered, 0)
    # The write-ins below the table are in the filer's own words, and may repeat a caption.
    ends = (at for at, row in enumerate(rows) if row.plain.startswith("details of write"))
    body = rows[start : next(ends, len(rows))]
    lines = lines_of(body, _columns(rows[: start or 5], body, layout, year))
    current = (
        text for line in lines for column, text in line.cells.items() if column.years_later == 0
    )
    if not any(is_cell(text) and re.search("[1-9]", text) for text in current):
        raise Doubt(f"it has no amounts that are {'legible' if page.recognised else 'text'}")
    return lines


def _columns(
    head: Sequence[Row], body: Sequence[Row], layout: PageLayout, year: int
) -> list[PrintedColumn]:
    count = len(layout.columns)
    dates = periods([word for row in head for word in heading_words(row)], year)
    centres = _numbered(head)
    if not centres:
        centres = [date.centre for date in dates] if len(dates) == count else _filled(body, count)
    if len(centres) != count:
        raise Doubt(f"its {count} columns were not found")
    ages: list[int | None] = [age for age, _ in layout.columns]
    if len(dates) == count == len(set(ages)) and {date.years_later for date in dates} == set(ages):
        ages = [date.years_later for date in dates]
    parts = [part for _, part in layout.columns]
    columns = [PrintedColumn(*about) for about in zip(centres, ages, parts, strict=True)]
    for date in dates:
        nearest = min(columns, key=lambda column: abs(column.centre - date.centre))
        if nearest.years_later != date.years_later:
            raise Doubt(f"its columns are not headed as those of a {year} statement")
    return columns


def _numbered(head: Sequence[Row]) -> list[float]:
    """The blank prints 1, 2, 3 over the middle of its columns."""
    numbers = []
    for row in head:
        joined = {word for pair in pairwise(row.words) if pair[1].follows(pair[0]) for word in pair}
        alone = (word for word in row.words if word not in joined)
        numbers += [
            (word.centre, word.text.strip("()"))
            for word in alone
            if re.fullmatch(r"\(?\d\)?", word.text)
        ]
    numbers.sort()
    counting = [text for _, text in numbers] == [str(index + 1) for index in range(len(numbers))]
    return [centre for centre, _ in numbers] if counting else []


def _filled(body: Sequence[Row], count: int) -> list[float]:
    """Without numbers or dates to go by, the lines that have every cell show where the columns are."""
    ends = (row.words[-count:] for row in body if len(row.words) > count)
    full = [words for words in ends if all(is_cell(word.text) for word in words)]
    if not full:
        return []
    rights = [median(words[at].right for words in full) for at in range(count)]
    pitch = min(right - left for left, right in pairwise(rights))
    return [right - 0.4 * pitch for right in rights]
