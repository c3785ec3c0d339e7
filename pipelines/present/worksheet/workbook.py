"""One filer's calculation as a workbook: Note 9A with live formulas, and each step with its source."""

import io
import textwrap
from typing import Any

import xlsxwriter

from pipelines.present.published import Published
from pipelines.present.query import literal
from pipelines.present.worksheet import live
from pipelines.present.worksheet.form import Form
from pipelines.present.worksheet.sheet import Row, Worksheet
from transforms.admission.facts import Facts, gather_facts
from transforms.rules.regime import IN_FORCE, Limits

_HOW = "Change a blue figure on yellow, and the rest follows. Amounts are dollars."
_VALUES = "These are values, as published."
# Notes wrap at this many characters. A longer line would shrink the printed page.
_NOTE_WIDTH = 130


def _facts(published: Published, result: Row) -> Facts:
    own = f"WHERE cocode = {literal(result['cocode'])} AND year = {result['year']}"
    filings, schedules = (
        published.frame(f"FROM {view} {own}") for view in ("filings", "schedules")
    )
    return gather_facts(filings, schedules, published.rulebook, published.frame("FROM runoff"))


def _write_live(book: Any, facts: Facts, sheet: Worksheet) -> bool:
    """False where the regime or the filing has no such calculation, or the formulas would not give our figure."""
    result, row = sheet.result, facts.frame.row(0, named=True)
    name = row["regime_in_force"] if result["regime"] == IN_FORCE else result["regime"]
    regime = facts.rulebook.regimes[name]
    if not isinstance(regime, Limits):
        regime = facts.rulebook.regimes[result["applied_regime"] or name]
    if (
        not isinstance(regime, Limits)
        or result["horizon_years"] is None
        or result["net_admitted"] is None
        or row["untaxed"]
    ):
        return False
    form = Form(book, "Note 9A")
    form.say(sheet.heading[0], bold=True, font_size=14)
    form.say(f"{regime.title or name}. {_HOW}", font_color="#555555")
    inputs = live.write_inputs(form, facts)
    narrower = facts.rulebook.regimes[regime.election.otherwise] if regime.election else None
    if isinstance(narrower, Limits):
        is_in_force = result["regime"] == IN_FORCE
        elects = row["elects_in_force"] if is_in_force else row["elects_10r"] is not False
        net = live.write_election(form, regime, narrower, inputs, elects)
    else:
        net = live.write_admission(form, regime, inputs)
    if result["filed_net"] is not None:
        form.one(
            "Difference from the filed figure", net - form.one("As filed", result["filed_net"])
        )
    found = form.value(net)
    return found is not None and bool(abs(found - result["net_admitted"]) < 0.01)


def _write_steps(book: Any, sheet: Worksheet) -> None:
    page, line = book.add_worksheet("Steps"), 0
    bold = book.add_format({"bold": True})
    # The indent keeps a figure apart from the remark beside it.
    figure = book.add_format({"num_format": "#,##0.00", "align": "right", "indent": 1})
    rows: list[tuple[Any, Any]] = [([text], bold) for text in (*sheet.heading, _VALUES)]
    for part in sheet.parts:
        rows += [
            ([], None),
            ([part.title], bold),
            (part.headers, bold),
            *((row, None) for row in part.rows),
            *(([text], None) for note in part.notes for text in textwrap.wrap(note, _NOTE_WIDTH)),
        ]
    for cells, look in rows:
        for column, cell in enumerate(cells):
            is_figure = 0 < column < len(cells) - 1
            if isinstance(cell, int | float):
                page.write_number(line, column, cell, figure)
            elif cell != "":
                page.write_string(
                    line, column, "–" if cell is None else str(cell), figure if is_figure else look
                )
        line += bool(any(cells) or not cells)
    page.set_column(0, 0, 38)
    page.set_column(1, 12, 20)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def workbook(published: Published, sheet: Worksheet) -> tuple[bytes, bool]:
    """The file, and whether it has live formulas."""
    facts = _facts(published, sheet.result)
    with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as trial:
        is_live = _write_live(trial, facts, sheet)
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        if is_live:
            _write_live(book, facts, sheet)
        _write_steps(book, sheet)
    return data.getvalue(), is_live
