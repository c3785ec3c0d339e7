"""Save a report for a user, outside the home."""

from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.home.files import write_whole
from pipelines.present.export import csv_bytes
from pipelines.present.published import Published
from pipelines.present.query import fetch
from pipelines.present.report.contents import Report, gather
from pipelines.present.report.queries import in_report_year
from transforms.columns import tables

if TYPE_CHECKING:
    from pipelines.present.subset import Selection

_TOTALS = [name for name, table in tables().items() if table.subset == "recomputed"]
_CSV_VIEWS = ("companies", *_TOTALS, "study_summary", "findings")


def as_file(report: Report, suffix: str) -> bytes:
    if suffix == ".xlsx":
        from pipelines.present.report.workbook import workbook

        return workbook(report)
    if suffix == ".docx":
        from pipelines.present.report.document import document

        return document(report)
    from pipelines.present.report.page import page

    return page(report)


def selected_report(published: Published, selection: "Selection", asked: int | None) -> Report:
    from pipelines.present.subset import select

    queries = in_report_year(published.connection, asked or published.report_year)
    select(published, selection, queries.year)
    # Companies on a list may all have stopped filing before the home's report year.
    if queries.year not in queries.values("years"):
        queries = in_report_year(published.connection, asked)
    return gather(queries, selection.words, selection.where)


def save_report(published: Published, report: Report, folder: Path) -> list[Path]:
    files = {
        name: as_file(report, Path(name).suffix)
        for name in ("report.html", "appendices.xlsx", "report.docx")
    }
    as_csv = {
        f"tables/{view}.csv": csv_bytes(fetch(published.connection, f"FROM {view}"))
        for view in _CSV_VIEWS
    }
    for name, data in (files | as_csv).items():
        write_whole(folder / name, data)
    return [*(folder / name for name in files), folder / "tables"]
