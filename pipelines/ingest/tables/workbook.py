"""Excel workbooks, as grids of text. A cell without a trustworthy value is marked, not blanked."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from pipelines.ingest.limits import within_limit, within_table_limits
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.grid import BAD_CELL, Grid, Merge, cell_name, grid_of_rows

_NO_VALUE = f"{BAD_CELL}the formula has no saved value. Open the workbook in Excel and save it."


def _error(code: object) -> str:
    return f"{BAD_CELL}the cell holds the Excel error {code}."


@cache
def _shown_as(number_format: str | None) -> str:
    """Whether a format shows a number as a percentage, or divided by thousands."""
    bare = re.sub(r'"[^"]*"|\\.|_.|\[[^\]]*\]', "", number_format or "")
    return "percent" if "%" in bare else "scaled" if re.search(r"[0#?],+(?![0#?,])", bare) else ""


def _text(value: Any, shown_as: str) -> str | None:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and shown_as == "percent":
        return f"{Decimal(repr(value)) * 100:f}%"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return None if value is None else str(value)


def _xlsx_sheet(sheet: Any, formulas: Any, never_calculated: bool, xml: bytes) -> Grid:
    from openpyxl.utils import range_boundaries

    rows: list[list[str | None]] = []
    scaled, width = set(), 0
    for it in (sheet, formulas):
        it.reset_dimensions()  # The stated size is often wrong, and rows past it would be lost.
    sources = formulas.iter_rows() if re.search(rb"<(?:\w+:)?f[ >/]", xml) else None
    for cells in sheet.iter_rows():
        row: list[str | None] = []
        written = next(sources) if sources else cells
        for index, (cell, source) in enumerate(zip(cells, written, strict=True)):
            unsaved = (cell.value is None and cell.data_type != "str") or (
                cell.value == 0 and never_calculated
            )
            shown_as = _shown_as(cell.number_format) if isinstance(cell.value, int | float) else ""
            if shown_as == "scaled":
                scaled.add(cell_name(index))
            if source.data_type == "f" and unsaved:
                row.append(_NO_VALUE)
            else:
                row.append(
                    _error(cell.value) if cell.data_type == "e" else _text(cell.value, shown_as)
                )
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        if row:
            width = max(width, len(row))
            within_table_limits(len(rows), width)
        within_limit("rows", len(rows))
    while rows and not rows[-1]:
        rows.pop()
    ranges = (
        range_boundaries(it.decode())
        for it in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml)
    )
    merges = [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in ranges]
    hidden = sheet.sheet_state != "visible"
    return Grid(
        grid_of_rows(rows), sheet.title, merges=merges, scaled=frozenset(scaled), hidden=hidden
    )


def _xlsx(data: bytes) -> Iterator[Grid]:
    import openpyxl

    parts = zipfile.ZipFile(io.BytesIO(data))
    within_limit("unpacked", sum(it.file_size for it in parts.infolist()))
    if "xl/workbook.xml" not in parts.namelist():
        raise Unreadable(
            "it is not an xlsx workbook. Save it as xlsx or CSV; if it is a zip, unpack it."
        )
    # Programs that write formulas without computing them save 0, and ask Excel to calculate.
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts.read("xl/workbook.xml")))
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=it, keep_links=False)
        for it in (True, False)
    )
    for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
        yield _xlsx_sheet(sheet, written, never_calculated, parts.read(sheet._worksheet_path))


def _xls(data: bytes) -> Iterator[Grid]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Unreadable("the workbook has a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        rows, scaled = [], set()
        for number in range(sheet.nrows):
            row: list[str | None] = []
            for index, cell in enumerate(sheet.row(number)):
                form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                shown_as, value = _shown_as(form and form.format_str), cell.value
                if shown_as == "scaled" and cell.ctype == xlrd.XL_CELL_NUMBER:
                    scaled.add(cell_name(index))
                if cell.ctype == xlrd.XL_CELL_DATE:
                    value = xlrd.xldate_as_datetime(value, book.datemode)
                bad = cell.ctype == xlrd.XL_CELL_ERROR
                row.append(
                    _error(xlrd.error_text_from_code.get(value)) if bad else _text(value, shown_as)
                )
            rows.append(row)
        merges = [
            Merge(top + 1, bottom, left, right - 1)
            for top, bottom, left, right in sheet.merged_cells
        ]
        yield Grid(
            grid_of_rows(rows),
            sheet.name,
            merges=merges,
            scaled=frozenset(scaled),
            hidden=bool(sheet.visibility),
        )


def read_workbook(data: bytes) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_xlsx(data) if data.startswith(b"PK") else _xls(data))
    except Unreadable:
        raise
    except (
        Exception
    ) as error:  # A damaged file surfaces as any exception at all in these libraries.
        raise Unreadable(
            f"the workbook is damaged, or not a workbook ({type(error).__name__}). Open it in Excel and save it again."
        ) from None
