"""Write tables of values as an Excel workbook. It has no formulas, so a text is always a text.

XlsxWriter keeps an object for each cell, which is too slow and too large for the 4.5 million cells
of a full industry's filings. So the sheets' XML is written here, row by row.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from html import escape
from itertools import islice, product
from string import ascii_uppercase
from typing import Any

from pipelines.present.query import Result
from transforms.errors import Refusal

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767
# In bytes: what one file of a plain zip holds.
_LARGEST_SHEET = 2**31 - 1
_ROWS_AT_ONCE, _WIDEST_COLUMN = 1000, 80
# Excel takes 1900 for a leap year, so its count of days is right only from March on.
_DAY_ZERO, _FIRST_DAY = datetime(1899, 12, 30), datetime(1900, 3, 1)
# What XML cannot hold, and an underscore that would be read as the start of such a code.
_NEEDS_A_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
# A cell's s is its place among the cellXfs: 1 is bold, 2 has separators of thousands, 3 is a time.
_STYLES = f"""<styleSheet {_MAIN}>\
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm"/></numFmts>\
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>\
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>\
<fills count="2"><fill><patternFill patternType="none"/></fill>\
<fill><patternFill patternType="gray125"/></fill></fills>\
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>\
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>\
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>\
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>\
<xf numFmtId="3" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>\
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>\
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>\
</styleSheet>"""
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)


class _TooLong(Exception):
    """A text that no cell holds."""


@lru_cache(maxsize=20_000)
def _text(text: str) -> str:
    if len(text) > _MOST_CHARACTERS:
        raise _TooLong(text)
    coded = _NEEDS_A_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text, quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{coded}</t></is></c>'


def _content(value: Any) -> str:
    """All of a cell's XML that follows its address."""
    kind = type(value)
    if kind in (float, int, Decimal) and math.isfinite(value):
        return f"><v>{value}</v></c>" if -1e4 < value < 1e4 else f' s="2"><v>{value}</v></c>'
    if kind is bool:
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if (moment := moment.replace(tzinfo=None)) >= _FIRST_DAY:
            return f' s="3"><v>{(moment - _DAY_ZERO) / timedelta(days=1)}</v></c>'
    return _text(str(value))


def _column_letters(count: int) -> list[str]:
    letters = (
        "".join(name) for length in (1, 2, 3) for name in product(ascii_uppercase, repeat=length)
    )
    return list(islice(letters, count))


def _row(number: int, row: tuple[Any, ...], letters: list[str], columns: list[str]) -> str:
    line = str(number + 1)
    try:
        cells = [
            f'<c r="{letter}{line}"{_content(value)}'
            for letter, value in zip(letters, row, strict=True)
            if value is not None
        ]
    except _TooLong as error:
        (text,) = error.args
        raise Refusal(
            f"Row {number:,}, {columns[list(map(str, row)).index(text)]}: a text of {len(text):,} "
            f"characters does not fit an Excel cell, which holds {_MOST_CHARACTERS:,}. Save it as CSV."
        ) from None
    return f'<row r="{line}">{"".join(cells)}</row>'


def _width(value: Any) -> int:
    if type(value) in (float, int, Decimal):
        return len(f"{value:,.0f}") if abs(float(value)) >= 1e4 else min(len(str(value)), 11)
    return 16 if isinstance(value, date) else len(str(value))


def _widths(result: Result) -> str:
    """Each column fits its header and a sample of its values. A number that does not fit shows as ####."""
    sample = result.rows[:: len(result.rows) // _ROWS_AT_ONCE + 1]
    widths = (max(map(_width, column)) + 4 for column in zip(result.columns, *sample, strict=True))
    return "".join(
        f'<col min="{number}" max="{number}" width="{min(width, _WIDEST_COLUMN)}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )


def _sheet(result: Result) -> Iterator[str]:
    rows, columns = result.rows, result.columns
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        raise Refusal(
            f"{len(rows):,} rows of {len(columns):,} columns do not fit an Excel sheet. Save them as CSV."
        )
    letters = _column_letters(len(columns))
    headers = "".join(
        f'<c r="{letter}1" s="1"{_text(name[:_MOST_CHARACTERS])}'
        for letter, name in zip(letters, columns, strict=True)
    )
    yield f'{_XML}<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(rows) + 1}"/>'
    yield f'{_FROZEN_HEADER}<cols>{_widths(result)}</cols><sheetData><row r="1">{headers}</row>'
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        numbered = enumerate(rows[start : start + _ROWS_AT_ONCE], start + 1)
        yield "".join(_row(number, row, letters, columns) for number, row in numbered)
    yield "</sheetData></worksheet>"


def _relationships(kinds: Mapping[str, str]) -> str:
    """`kinds` says what each part is, by its path."""
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _package(paths: Mapping[str, str]) -> dict[str, str]:
    """Every part of a workbook but its sheets. `paths` has where each of those lies, by its name."""
    kinds = dict.fromkeys(paths.values(), "worksheet") | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{path}" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in (kinds | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = "".join(
        f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(paths, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }


def xlsx_bytes(sheets: Mapping[str, Result]) -> bytes:
    paths = {name: f"worksheets/sheet{number}.xml" for number, name in enumerate(sheets, 1)}
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for path, content in _package(paths).items():
            book.writestr(path, _XML + content)
        for name, result in sheets.items():
            with book.open(f"xl/{paths[name]}", "w") as part:
                size = 0
                for piece in map(str.encode, _sheet(result)):
                    if (size := size + len(piece)) > _LARGEST_SHEET:
                        raise Refusal("The result is too large for Excel. Save it as CSV.")
                    part.write(piece)
    return data.getvalue()
