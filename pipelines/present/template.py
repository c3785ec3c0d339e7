"""A workbook to type figures into, which loads as it is."""

import io
from typing import Any

import xlsxwriter

from pipelines.ingest.kinds import COMPONENTS, FILINGS, OWNERSHIP, SCHEDULES
from pipelines.ingest.tables.sheets import HELP_SHEET
from transforms.columns import FIRST_YEAR, LAST_YEAR, Column, tables

_SHEETS = {
    "Filings": FILINGS,
    "Schedules": SCHEDULES,
    "Ownership": OWNERSHIP,
    "Components": COMPONENTS,
}
_LAST_ROW = 5000
_HOW = (
    "Type one row for each company and year on Filings. The other sheets are optional.",
    "The dark columns are needed, and a company needs its sector once. Fill in any others that you have.",
    "Amounts are in dollars. To type thousands, change the first cell of the sheet to: Amounts in thousands",
    "A blank is unknown, and 0 is zero. Select a cell to see what its column means.",
    "Then run: dtabridge check FILE.xlsx, and dtabridge run FILE.xlsx",
)
_FORMATS = {"dollars": "#,##0", "text": "@"}


def _rule(column: Column) -> dict[str, Any]:
    if column.values or column.unit == "flag":
        return {"validate": "list", "source": list(column.values) or ["true", "false"]}
    if column.unit == "year":
        return {
            "validate": "integer",
            "criteria": "between",
            "minimum": FIRST_YEAR,
            "maximum": LAST_YEAR,
        }
    if column.sql_type == "DOUBLE":
        return {"validate": "decimal", "criteria": "between", "minimum": -1e15, "maximum": 1e15}
    return {"validate": "any"}


def template() -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        guide, bold = book.add_worksheet(HELP_SHEET), book.add_format({"bold": True})
        needed = book.add_format({"bold": True, "font_color": "white", "bg_color": "#0B3C5D"})
        optional = book.add_format({"bold": True, "bg_color": "#DCE6EE"})
        guide.write_column(0, 0, _HOW)
        guide.set_column(0, 0, 32)
        guide.set_column(1, 1, 110, book.add_format({"text_wrap": True}))
        guide.fit_to_pages(1, 0)
        line = len(_HOW)
        for title, kind in _SHEETS.items():
            sheet, line = book.add_worksheet(title), line + 2
            guide.write_string(line - 1, 0, title, bold)
            if kind is not OWNERSHIP:
                sheet.write_string(0, 0, "Amounts in dollars")
            sheet.freeze_panes(3, 1)
            table = tables()[kind.name]
            for index, column in enumerate(table.columns[name] for name in table.inputs):
                look = book.add_format({"num_format": _FORMATS.get(column.unit, "General")})
                is_name = column.name in ("company", "component")
                width = 36 if is_name else max(len(column.name), 12) + 3
                sheet.set_column(index, index, width, look)
                sheet.write_string(
                    2, index, column.name, needed if column.name in kind.required else optional
                )
                hint = {"input_title": column.name[:32], "input_message": column.comment[:255]}
                sheet.data_validation(3, index, _LAST_ROW, index, _rule(column) | hint)
                guide.write_row(line, 0, [column.name, column.comment])
                line += 1
    return data.getvalue()
