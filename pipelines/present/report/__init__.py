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


def _pages(home: Home, warehouse: Path, year: int | None) -> tuple[dict[str, bytes], int]:
    from pipelines.present.report.page import published_pages

    return published_pages(_gathered(home, warehouse, year))


def write_report(
    home: Home, warehouse: Path, folder: Path, year: int | None, worker: Executor | None
) -> None:
    """`worker` draws the pages meanwhile. This process writes them, so they get its permissions."""
    folder.mkdir(exist_ok=True)
    drawing = worker and worker.submit(_pages, home, warehouse, year)
    try:
        from pipelines.present.report.workbook import workbook

        report = _gathered(home, warehouse, year)
        (folder / "appendices.xlsx").write_bytes(workbook(report))
    finally:
        drawn = drawing and drawing.result()
    if not drawn:
        from pipelines.present.report.page import published_pages

        drawn = published_pages(report)
    pages, left_out = drawn
    for name, data in pages.items():
        (folder / name).write_bytes(data)
    if left_out:
        say_charts_are_left_out()
