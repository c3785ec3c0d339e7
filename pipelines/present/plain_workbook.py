"""Write tables of values as an Excel workbook. It has no formulas, so a text is always a text."""

import io
import math
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from tempfile import TemporaryDirectory
from typing import Any

from pipelines.present.query import Result
from transforms.errors import Refusal

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767
_ROWS_MEASURED, _WIDEST_COLUMN = 1000, 80
_NUMBERS = (float, int, Decimal)
# Excel takes 1900 for a leap year, so its count of days is right only from March on.
_FIRST_DAY = date(1900, 3, 1).toordinal()


def _width(value: Any) -> int:
    if type(value) in _NUMBERS:
        return len(f"{value:,.0f}") if abs(float(value)) >= 1e4 else min(len(str(value)), 11)
    return 16 if isinstance(value, date) else len(str(value))


def _fit_columns(sheet: Any, result: Result) -> None:
    """Each fits its header and a sample of its values. A number that does not fit shows as ####."""
    sample = result.rows[:: len(result.rows) // _ROWS_MEASURED + 1]
    for number, column in enumerate(zip(result.columns, *sample, strict=True)):
        sheet.set_column(number, number, min(max(map(_width, column)) + 4, _WIDEST_COLUMN))


def _write_sheet(book: Any, name: str, result: Result) -> None:
    if len(result.rows) > _MOST_ROWS or len(result.columns) > _MOST_COLUMNS:
        raise Refusal(
            f"{len(result.rows):,} rows of {len(result.columns):,} columns do not fit an Excel "
            "sheet. Save them as CSV."
        )
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    dates = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    large = book.add_format({"num_format": "#,##0"})
    _fit_columns(sheet, result)
    sheet.freeze_panes(1, 0)
    for column, header in enumerate(result.columns):
        sheet.write_string(0, column, header, bold)
    for line, row in enumerate(result.rows, 1):
        for column, value in enumerate(row):
            if value is None:
                continue
            if type(value) in _NUMBERS and math.isfinite(value):
                sheet.write_number(line, column, value, None if -1e4 < value < 1e4 else large)
            elif isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, date) and value.toordinal() >= _FIRST_DAY:
                sheet.write_datetime(line, column, value, dates)
            elif sheet.write_string(line, column, str(value)):
                raise Refusal(
                    f"Row {line:,}, {result.columns[column]}: a text of {len(str(value)):,} characters "
                    f"does not fit an Excel cell, which holds {_MOST_CHARACTERS:,}. Save it as CSV."
                )


def xlsx_bytes(sheets: Mapping[str, Result]) -> bytes:
    """Each row goes to a file as it is written. In memory, a full industry's filings take gigabytes."""
    import xlsxwriter

    data = io.BytesIO()
    with TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "remove_timezone": True}
        with xlsxwriter.Workbook(data, options | {"use_zip64": True}) as book:
            for name, result in sheets.items():
                _write_sheet(book, name, result)
    return data.getvalue()
