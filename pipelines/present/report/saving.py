"""Save a report for a user, outside the home."""

from pathlib import Path

from pipelines.home.files import write_whole
from pipelines.present.export import csv_bytes
from pipelines.present.published import Published
from pipelines.present.query import fetch
from pipelines.present.report.contents import Report
from transforms.columns import tables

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


def save_report(published: Published, report: Report, folder: Path) -> list[Path]:
    from pipelines.present.report.page import page

    files = {
        "report.html": page(report, workbook="appendices.xlsx"),
        "appendices.xlsx": as_file(report, ".xlsx"),
        "report.docx": as_file(report, ".docx"),
    }
    as_csv = {
        f"tables/{view}.csv": csv_bytes(fetch(published.connection, f"FROM {view}"))
        for view in _CSV_VIEWS
    }
    for name, data in (files | as_csv).items():
        write_whole(folder / name, data)
    return [*(folder / name for name in files), folder / "tables"]
