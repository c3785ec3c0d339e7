"""A recognised figure loads only if something else in the statement bears it out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from pipelines.ingest.figure_names import figure_name
from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.figures import Figures, Proof
from pipelines.ingest.statement.lines import Line, PrintedColumn

# In printed units: how far a filer's own rounding may put a sum out.
ROUNDING = 3
_TOTAL = re.compile(
    r"(sub)?totals?\b|(net )?change in (capital and )?surplus|capital and surplus|surplus as regards"
)


def judged(
    gaps: Iterable[float], line: Line, columns: Iterable[PrintedColumn], has_check: bool = True
) -> Proof:
    """`gaps` says by how much each sum that holds the figure is out."""
    least = min(map(abs, gaps), default=None)
    if least is not None and least < 0.005:
        return Proof.BY_A_SUM
    columns = list(columns)
    if least is None:
        # Two readings agree on a blank whenever the amount was too faint to see.
        may_load = not has_check and bool(line.aside or any(map(line.cells.get, columns)))
    else:
        may_load = least <= ROUNDING
    return Proof.BY_TWO_READINGS if may_load and line.reads_the_same(columns) else Proof.NONE


def _column(lines: Sequence[Line], column: PrintedColumn) -> list[float]:
    """A cell that is no amount counts as nothing. If it was one, no sum with it will hold."""
    values = [0.0] * len(lines)
    for index, line in enumerate(lines):
        with suppress(Doubt):
            values[index] = line.amount(column) or 0.0
    return values


def column_gaps(lines: Sequence[Line], line: Line, column: PrintedColumn) -> Iterator[float]:
    """The sums down a column that the line is part of, or the total of.

    A total adds up a run of the lines just above it, or the line above it and one more.
    """
    values = _column(lines, column)
    own = next(at for at, other in enumerate(lines) if other is line)
    for end in range(max(own, 1), len(lines)):
        if not (values[end] and _TOTAL.match(lines[end].caption)):
            continue
        for start in range(min(own + 1, end)):
            yield sum(values[start:end]) - values[end]
            if values[start] and start < end - 1 and own in (end - 1, end) and values[own]:
                yield values[start] + values[end - 1] - values[end]


def balance_gaps(
    lines: Sequence[Line], line: Line, column: PrintedColumn, balances: Iterable[dict[str, int]]
) -> Iterator[float]:
    """By how much each balance that holds the line is out. A balance has a sign for each caption."""
    values = _column(lines, column)
    for signs in balances:
        if any(re.match(caption, line.caption) for caption in signs):
            terms = [
                sign * value
                for caption, sign in signs.items()
                for other, value in zip(lines, values, strict=True)
                if re.match(caption, other.caption)
            ]
            # Lines that are all too faint to see add to 0 too.
            if any(terms):
                yield sum(terms)


def _listed(
    figures: Figures, keys: Iterable[tuple[str, int]], year: int
) -> Iterator[tuple[int, str]]:
    """For each page, its figures with their years."""
    pages: dict[int, dict[str, list[str]]] = {}
    for name, years_later in keys:
        names = pages.setdefault(figures.cells[name, years_later].page, {})
        names.setdefault(figure_name(name), []).append(str(year - years_later))
    for page, names in sorted(pages.items()):
        yield page, "; ".join(f"{name} for {', '.join(years)}" for name, years in names.items())


def settle(figures: Figures, year: int) -> None:
    """Weigh the second printings, drop what is still not proved, and say what needs a look."""
    for key, figure in figures.cells.items():
        if figure.proof is not None and any(
            other.value == figure.value for other in figures.again.get(key, [])
        ):
            figures.cells[key] = replace(figure, proof=Proof.BY_A_SUM)

    def having(proof: Proof) -> list[tuple[str, int]]:
        return [key for key, figure in figures.cells.items() if figure.proof is proof]

    for page, names in _listed(figures, having(Proof.NONE), year):
        message = (
            f"page {page}: these were recognised from a picture, and nothing confirms them, so they are "
            f"unknown: {names}. Give them in a table."
        )
        figures.findings.append(("recognised_figure_is_proved", message))
    for page, names in _listed(figures, having(Proof.BY_TWO_READINGS), year):
        message = (
            f"page {page}: look at these, which were recognised from a picture: {names}. Two readings "
            "agree, and no exact sum confirms them."
        )
        figures.findings.append(("recognised_figure_has_a_sum", message))
    for key in having(Proof.NONE):
        del figures.cells[key]
