"""Note 9A(4): the percentage of the admitted DTA that rests on tax planning."""

import re
from collections.abc import Iterable

from pipelines.ingest.statement.cells import Doubt, amount
from pipelines.ingest.statement.figures import Figures, PrintedFigure
from pipelines.ingest.statement.lines import Line
from pipelines.ingest.statement.note_text import NoteTable
from pipelines.ingest.statement.proof import judged

_CAPTION = re.compile(r"percentage of net admitted\b.* by tax character")
# Each of the three percentages may have been rounded to a whole one.
_ROUNDING = 1.5


def _percentages(line: Line) -> dict[tuple[int | None, str], float]:
    if line.stray or line.overflows:
        raise Doubt("has words or amounts outside its columns")
    cells = {
        (one.years_later, one.part): amount(line.cells.get(one, ""), percent=True)
        for one in line.columns
        if one.part != "total"
    }
    found = {key: value for key, value in cells.items() if value is not None}
    for (years_later, character), value in found.items():
        if years_later is not None and not 0 <= value <= 100:
            raise Doubt(f"has {value:g}%, which is not from 0 to 100")
        has_both = {(0, character), (1, character)} <= found.keys()
        if (
            years_later is None
            and value
            and has_both
            and abs(found[0, character] - found[1, character] - value) > _ROUNDING
        ):
            raise Doubt(f"does not add up ({character}, this year minus last)")
    return found


def read_planning(tables: Iterable[NoteTable], years: list[int], figures: Figures) -> None:
    """`years` are those, counted back from the statement's, that the rest of the note gives."""
    for line in (line for table in tables for line in table.lines if _CAPTION.match(line.caption)):
        try:
            found = _percentages(line)
        except Doubt as doubt:
            figures.doubt_line(line.page, line.text, doubt)
            continue
        for (years_later, character), value in found.items():
            if years_later is not None and years_later in years:
                own = [
                    column
                    for column in line.columns
                    if (column.years_later, column.part) == (years_later, character)
                ]
                proof = judged([], line, own, has_check=False) if line.recognised else None
                figures.cells[f"planning_pct_{character}", years_later] = PrintedFigure(
                    value, line.page, proof=proof
                )
