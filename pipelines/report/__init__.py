"""The report and the workbook, made from a warehouse. Their libraries are imported only when needed."""

from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.query import open_file

if TYPE_CHECKING:
    from pipelines.report.contents import Report


def warm_up() -> None:
    """Load what draws the pages, which takes about as long as drawing them."""
    from pipelines.report import charts, page  # noqa: F401

    charts.start_renderer()


def _gathered(warehouse: Path, year: int | None) -> "Report":
    from pipelines.report.contents import gather

    with open_file(warehouse) as connection:
        return gather(connection, year)


def _write_pages(warehouse: Path, folder: Path, year: int | None) -> None:
    from pipelines.report.page import write_pages

    write_pages(_gathered(warehouse, year), folder)


def write_report(warehouse: Path, folder: Path, year: int | None, other: Executor | None) -> int:
    """`other` draws the pages meanwhile. Returns the number of tables."""
    folder.mkdir(exist_ok=True)
    pages = other and other.submit(_write_pages, warehouse, folder, year)
    try:
        from pipelines.report.workbook import write_workbook

        report = _gathered(warehouse, year)
        write_workbook(report, folder / "appendices.xlsx")
    finally:
        if pages:
            pages.result()
    if not pages:
        _write_pages(warehouse, folder, year)
    return len(report.exhibits)
