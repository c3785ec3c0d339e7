"""The report and the workbook, made from a warehouse."""

from pathlib import Path

from pipelines.query import open_file
from pipelines.report.contents import gather
from pipelines.report.page import write_pages
from pipelines.report.workbook import write_workbook


def write_report(warehouse: Path, folder: Path, year: int | None) -> int:
    """Returns the number of tables."""
    with open_file(warehouse) as connection:
        report = gather(connection, year)
    folder.mkdir(exist_ok=True)
    write_pages(report, folder)
    write_workbook(report, folder / "appendices.xlsx")
    return len(report.exhibits)
