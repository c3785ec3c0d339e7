"""Note 9A(4): the percentage of the admitted DTA that rests on tax planning."""

import re
from collections.abc import Iterable

from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.figures import Figures, PrintedFigure
from pipelines.ingest.statement.lines import Line, PrintedColumn
from pipelines.ingest.statement.note_text import NoteTable
from pipelines.ingest.statement.proof import judged

_CAPTION = re.compile(r"percentage of net admitted\b.* by tax character")
# Each of the three percentages may have been rounded to a whole one.
_ROUNDING = 1.5


def _percentages(line: Line) -> dict[PrintedColumn, float]:
    if line.stray or line.overflows:
        raise Doubt("has words or amounts outside its columns")
    columns = (column for column in line.columns if column.part != "total")
    cells = {column: line.amount(column, percent=True) for column in columns}
    found = {column: value for column, value in cells.items() if value is not None}
    for column, value in found.items():
        years = {other.years_later: found[other] for other in found if other.part == column.part}
        if column.years_later is not None:
            if not 0 <= value <= 100:
                raise Doubt(f"has {value:g}%, which is not from 0 to 100")
        elif value and {0, 1} <= years.keys() and abs(years[0] - years[1] - value) > _ROUNDING:
            raise Doubt(f"does not add up ({column.part}, this year minus last)")
    return found


def read_planning(tables: Iterable[NoteTable], years: list[int], figures: Figures) -> None:
    """`years` are those, counted back from the statement's, that the rest of the note gives."""
    for line in (line for table in tables for line in table.lines if _CAPTION.match(line.caption)):
        try:
            found = _percentages(line)
        except Doubt as doubt:
            figures.doubt_line(line.page, line.text, doubt)
            continue
        for column, value in found.items():
            if column.years_later is not None and column.years_later in years:
                proof = judged([], line, [column], has_check=False) if line.recognised else None
                figure = PrintedFigure(value, line.page, proof=proof)
                figures.cells[f"planning_pct_{column.part}", column.years_later] = figure
