"""The report as a workbook. A cell holds the warehouse's own number; only its format scales it."""

import io
import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from pipelines.present.report.contents import NOT_A_RANKING, Report
from pipelines.present.report.exhibit import BLUE, GREY, ORANGE, Exhibit, Row
from pipelines.present.report.measures import PERCENT_PLACES, Formula, Measure

# Title, unit and banner stand above each table.
HEADER_ROW = 3
_HEADER = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#0B3C5D",
    "text_wrap": True,
    "valign": "bottom",
}
_NOTE = {"font_color": GREY, "font_size": 9}
_LONGEST_TEXT = 70
Style = Callable[..., Any]


def _formula(exhibit: Exhibit, name: str, row: Row) -> Formula | None:
    """The first formula that gives the warehouse's figure from the other rows."""
    for formula in exhibit.formulas.get(name, ()) if row[name] is not None else ():
        on_sheet = {measure.name for measure in (*exhibit.measures, *exhibit.workings)}
        terms = [row[term] if term in on_sheet else None for term in formula.terms]
        try:
            if None not in terms and math.isclose(formula.result(*terms), row[name], rel_tol=1e-11):
                return formula
        except ZeroDivisionError:
            continue
    return None


def _number_format(exhibit: Exhibit, measure: Measure, value: float) -> str:
    if measure.kind == "amount":
        places, commas = exhibit.places(value), "," * round(math.log(exhibit.scale, 1000))
        return "#,##0" + f".{'0' * places}" * bool(places) + commas
    if (decimals := PERCENT_PLACES.get(measure.kind)) is not None:
        return "#,##0" + f".{'0' * decimals}" * bool(decimals) + "%"
    return {"count": "#,##0", "year": "0"}.get(measure.kind, "#,##0.00##")


class _Sheet:
    def __init__(self, book: Any, style: Style, name: str, exhibit: Exhibit) -> None:
        self.book, self.style, self.exhibit = book, style, exhibit
        self.sheet = book.add_worksheet(name)
        computed = [
            measure.name for measure in exhibit.measures if measure.name in exhibit.formulas
        ]
        formulas = (_formula(exhibit, name, row) for name in computed for row in exhibit.rows)
        needed = {term for formula in formulas if formula for term in formula.terms}
        workings = [measure for measure in exhibit.workings if measure.name in needed]
        self.measures = [*exhibit.measures, *workings]
        self.lines: dict[int, int] = {}
        self.order = {measure.name: index for index, measure in enumerate(self.measures)}

    def at(self, name: str, number: int) -> tuple[int, int]:
        """Where a measure of a row of the query stands. Number 0 is its label."""
        index = self.order[name]
        return (HEADER_ROW + index, number) if self.exhibit.across else (HEADER_ROW + number, index)

    def _cell(self, measure: Measure, number: int, row: Row) -> None:
        exhibit, value, place = self.exhibit, row[measure.name], self.at(measure.name, number)
        base = _HEADER if place[0] == HEADER_ROW else {"valign": "top"}
        if value is None or measure.kind == "text":
            left = measure.kind == "text" and not exhibit.across
            words = exhibit.cell(measure, row)
            look = base | {
                "align": "left" if left else "right",
                "text_wrap": len(words) > _LONGEST_TEXT,
                "indent": int(left and place[1] > 0),
            }
            # Not every program fits a row to its wrapped text on opening.
            if (lines := math.ceil(len(words) / _LONGEST_TEXT)) > self.lines.get(place[0], 1):
                self.lines[place[0]] = lines
                self.sheet.set_row(place[0], min(15 * lines, 400))
            self.sheet.write_string(*place, words, self.style(**look))
            return
        look = self.style(**base, num_format=_number_format(exhibit, measure, value))
        if formula := _formula(exhibit, measure.name, row):
            cells = (xl_rowcol_to_cell(*self.at(term, number)) for term in formula.terms)
            self.sheet.write_formula(*place, "=" + formula.template.format(*cells), look, value)
        else:
            self.sheet.write_number(*place, value, look)

    def _widths(self) -> list[int]:
        exhibit = self.exhibit
        sample = exhibit.rows[:: max(len(exhibit.rows) // 200, 1)]
        longest = [
            max((len(exhibit.cell(measure, row)) for row in sample), default=0)
            for measure in self.measures
        ]
        if exhibit.across:
            return [
                max(len(measure.label) for measure in self.measures) + 2,
                *[max(*longest, 9) + 3] * len(exhibit.rows),
            ]
        words = (max(map(len, measure.label.split()), default=0) for measure in self.measures)
        return [
            min(max(cells, word, 8), _LONGEST_TEXT) + 3
            for cells, word in zip(longest, words, strict=True)
        ]

    def _plot(self, names: Sequence[str], top: int) -> None:
        exhibit, title = self.exhibit, self.sheet.name
        measures = [self.measures[self.order[name]] for name in names]
        named = "band" if "band" in self.order else self.measures[0].name
        chart, last = self.book.add_chart({"type": "column"}), len(exhibit.rows)
        for measure, colour in zip(measures, (BLUE, ORANGE, GREY), strict=False):
            chart.add_series(
                {
                    "name": [title, *self.at(measure.name, 0)],
                    "categories": [
                        title,
                        *self.at(self.measures[0].name, 1),
                        *self.at(named, last),
                    ],
                    "values": [title, *self.at(measure.name, 1), *self.at(measure.name, last)],
                    "fill": {"color": colour},
                    "gap": 60,
                }
            )
        unit = exhibit.amount_unit if measures[0].kind == "amount" else "DTA over surplus"
        chart.set_y_axis(
            {
                "name": unit,
                "num_format": _number_format(exhibit, measures[0], 0),
                "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
            }
        )
        chart.set_x_axis({"name": self.measures[0].label or "Year end", "label_position": "low"})
        chart.set_title({"none": True})
        chart.set_legend({"position": "top"})
        chart.set_size({"width": 720, "height": 460 if named == "band" else 320})
        # The first column is printed on every page across, and would take a piece of the chart.
        self.sheet.insert_chart(top, int(_pages(exhibit)[0] > 1), chart)

    def write(self) -> None:
        exhibit, sheet, style = self.exhibit, self.sheet, self.style
        scaled = "; the cells hold unscaled dollars" * (exhibit.scale > 1)
        sheet.write_string(
            1, 0, f"Unit: {exhibit.unit}{scaled}. A dash is unknown.", style(**_NOTE)
        )
        for index, measure in enumerate(self.measures):
            side = "left" if exhibit.across or measure.kind == "text" else "right"
            look: dict[str, Any] = _HEADER | {
                "align": side,
                "indent": int(side == "left" and index > 0),
            }
            if exhibit.across and index:
                look = _NOTE if measure in exhibit.workings else {}
            sheet.write_string(*self.at(measure.name, 0), measure.label, style(**look))
            for number, row in enumerate(exhibit.rows, 1):
                self._cell(measure, number, row)
        widths = self._widths()
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(HEADER_ROW + 1, 1)
        sheet.repeat_rows(HEADER_ROW)
        sheet.repeat_columns(0)
        end = self.at(self.measures[-1].name, len(exhibit.rows))
        if not exhibit.across:
            sheet.set_row(HEADER_ROW, 46)
            sheet.autofilter(HEADER_ROW, 0, *end)
        notes = filter(None, (exhibit.sheet_notes, " ".join(exhibit.sql.split())))
        for line, note in enumerate(notes, end[0] + 2):
            sheet.merge_range(line, 0, line, max(end[1], 1), "", style(**_NOTE))
            sheet.write_string(line, 0, note, style(**_NOTE, text_wrap=True, valign="top"))
            sheet.set_row(line, 13 * (1 + len(note) // sum(widths)) + 3)
        for index, names in enumerate(exhibit.plots if len(exhibit.rows) > 1 else ()):
            self._plot(names, end[0] + 5 + 17 * index)


def _pages(exhibit: Exhibit) -> tuple[int, int]:
    """Across and down, where 0 is as many as it takes."""
    if exhibit.across:
        return math.ceil(len(exhibit.rows) / 12), 1
    return 1, int(len(exhibit.rows) <= 40)


def _title(exhibit: Exhibit) -> str:
    return f"Appendix {exhibit.appendix}. {exhibit.title}" if exhibit.appendix else exhibit.title


def _frame(sheet: Any, title: str, report: Report, style: Style, pages: tuple[int, int]) -> None:
    sheet.write_string(0, 0, title, style(bold=True, font_size=14))
    if warnings := " ".join(report.warnings):
        sheet.write_string(2, 0, warnings, style(bold=True, font_color="#B00020"))
        sheet.set_header(f"&C&B{warnings}")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(*pages)
    sheet.set_footer("&L&A&RPage &P of &N")


def _sheet_name(words: str, used: set[str]) -> str:
    """Excel allows 31 characters, bars a few signs, and ignores case."""
    words = " ".join(re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", words).split()).strip("'") or "Table"
    short = re.sub(r"(?i)\b(the|an?|with|of) ", "", words)
    ends = (f"{short[: 29 - length].strip()}…{short[-length:].strip()}" for length in range(14, 24))
    tries = (words, short, *ends, *(f"{short[:26]} {number}" for number in range(2, 9999)))
    name = next(name for name in tries if len(name) <= 31 and name.lower() not in used)
    used.add(name.lower())
    return name


def workbook(report: Report) -> bytes:
    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        style = cache(lambda **look: book.add_format(look))
        contents, used = book.add_worksheet("Contents"), {"contents", "history"}
        _frame(contents, report.title, report, style, (1, 1))
        contents.write_string(1, 0, f"{report.made_by} {NOT_A_RANKING}", style(**_NOTE))
        texts = (
            part
            for section in report.sections
            for part in section.parts
            if isinstance(part, str) and section.anchor != "studies"
        )
        for line, sentence in enumerate(
            [*report.headline.texts, *texts], HEADER_ROW + len(report.exhibits) + 2
        ):
            contents.write_string(line, 1, sentence, style(text_wrap=True, valign="top"))
            contents.set_row(line, min(15 * math.ceil(len(sentence) / 85) + 4, 400))
        contents.write_row(HEADER_ROW, 0, ["Sheet", "Table"], style(**_HEADER))
        contents.set_column(0, 0, 34)
        contents.set_column(1, 1, 90)
        contents.freeze_panes(HEADER_ROW + 1, 0)
        for line, exhibit in enumerate(report.exhibits, HEADER_ROW + 1):
            name = _sheet_name(exhibit.sheet, used)
            sheet = _Sheet(book, style, name, exhibit)
            sheet.write()
            _frame(sheet.sheet, _title(exhibit), report, style, _pages(exhibit))
            contents.write_url(line, 0, f"internal:{quote_sheetname(name)}!A1", string=name)
            contents.write_string(line, 1, _title(exhibit))
    return data.getvalue()
