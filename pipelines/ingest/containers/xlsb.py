"""A binary workbook, read by calamine, which gives values and no formats."""

import io

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from pipelines.ingest.containers.sheet import Sheet, Style
from pipelines.ingest.reading import Reading
from pipelines.ingest.tables.grid import Grid


def read_xlsb(data: bytes, reading: Reading) -> list[Grid]:
    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about in book.sheets_metadata:
        sheet = Sheet(about.name, about.visible != SheetVisibleEnum.Visible)
        rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values):
                content = value if isinstance(value, int | float) else str(value)
                sheet.put(row, column, content, Style())
        grids.append(sheet.grid())
    reading.notices.append(
        "only the values of an xlsb file are seen, not its number formats, strike-through, superscripts, "
        "hidden rows or error cells. If it has any, save it as xlsx."
    )
    return grids
