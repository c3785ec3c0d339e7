"""A workbook in the format of Excel 97 to 2003, read by xlrd."""

import io
from typing import Any

import xlrd

from pipelines.ingest.containers.sheet import Font, Run, Sheet, Style, error_text
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.grid import Grid, Merge

_PASSWORD = "the workbook has a password. Save a copy without one."


def _runs(text: str, first: Font, changes: list[tuple[int, int]], fonts: list[Font]) -> list[Run]:
    starts = [(0, first), *((offset, fonts[number]) for offset, number in changes)]
    ends = [*(offset for offset, _ in changes), len(text)]
    return [
        (text[start:end], font)
        for (start, font), end in zip(starts, ends, strict=True)
        if end > start
    ]


def _grid(source: Any, styles: list[Style], fonts: list[Font], from_1904: bool) -> Grid:
    sheet = Sheet(source.name, bool(source.visibility), from_1904)
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row)):
            style, value = styles[cell.xf_index], cell.value
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = error_text(xlrd.error_text_from_code.get(value))
            elif isinstance(value, str):
                changes = source.rich_text_runlist_map.get((row, column), [])
                value = _runs(value, style.font, changes, fonts)
            sheet.put(row + 1, column, value, style)
    sheet.merges = [
        Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in source.merged_cells
    ]
    sheet.hidden_rows = [row + 1 for row, about in source.rowinfo_map.items() if about.hidden]
    sheet.hidden_columns = {column for column, about in source.colinfo_map.items() if about.hidden}
    sheet.asides += [(row + 1, note.text) for (row, _), note in source.cell_note_map.items()]
    return sheet.grid()


def read_xls(data: bytes) -> list[Grid]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Unreadable(_PASSWORD)
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            logfile=io.StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(_PASSWORD) from None
        if "find workbook" in str(error):
            raise Unreadable(
                "it is an Office file with no workbook in it, such as a Word document."
            ) from None
        raise
    fonts = [Font(bool(font.struck_out), bool(font.escapement)) for font in book.font_list]
    formats = {key: found.format_str or "" for key, found in book.format_map.items()}
    styles = [
        Style(fonts[style.font_index], formats.get(style.format_key, "")) for style in book.xf_list
    ]
    return [_grid(source, styles, fonts, bool(book.datemode)) for source in book.sheets()]
