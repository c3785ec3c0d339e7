"""The report and the workbook, made from a warehouse. Their libraries are imported only when needed."""

from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.home.folder import Home
from pipelines.home.publications import open_file
from pipelines.present.report.chart_room import say_charts_are_left_out

if TYPE_CHECKING:
    from pipelines.present.report.contents import Report


def warm_up() -> None:
    """Load what draws the pages, which takes about as long as drawing them."""
    from pipelines.present.report import charts, page  # noqa: F401

    charts.start_renderer()


def _gathered(home: Home, warehouse: Path, year: int | None) -> "Report":
    from pipelines.present.published import Published
    from pipelines.present.report.contents import gather
    from pipelines.present.selecting import select
    from pipelines.present.selection import Selection

    with open_file(warehouse) as connection:
        # It is not published yet, so the home knows nothing of it.
        staged = Published(home, connection, number=0)
        return gather(select(staged, Selection(year=year), in_full=True))


def _write_pages(home: Home, warehouse: Path, folder: Path, year: int | None) -> int:
    from pipelines.present.report.page import write_pages

    return write_pages(_gathered(home, warehouse, year), folder)


def write_report(
    home: Home, warehouse: Path, folder: Path, year: int | None, worker: Executor | None
) -> None:
    """`worker` draws the pages meanwhile."""
    folder.mkdir(exist_ok=True)
    pages = worker and worker.submit(_write_pages, home, warehouse, folder, year)
    try:
        from pipelines.present.report.workbook import workbook

        report = _gathered(home, warehouse, year)
        (folder / "appendices.xlsx").write_bytes(workbook(report))
    finally:
        left_out = pages and pages.result()
    if not pages:
        from pipelines.present.report.page import write_pages

        left_out = write_pages(report, folder)
    if left_out:
        say_charts_are_left_out()
