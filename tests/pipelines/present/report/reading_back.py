"""Read the report's files with other programs than those that wrote them."""

import shutil
import subprocess
from contextlib import contextmanager

import openpyxl
import pytest

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"needs {names[0]}, which .ci/run installs")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


def table(page, title):
    """The cells of the table with this title, as {row label: {column header: text}}."""
    exhibit = page.locator(".exhibit", has=page.locator("h3", has_text=title)).first
    headers, *rows = exhibit.locator("tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
    return {row[0]: dict(zip(headers[1:], row[1:], strict=True)) for row in rows}


def recalculated(path, folder):
    """The workbook as LibreOffice computes it. Saving with openpyxl drops our saved values."""
    bare = folder / "bare.xlsx"
    openpyxl.load_workbook(path).save(bare)
    command = [
        program("soffice", "libreoffice"),
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
    ]
    command += ["--headless", "--convert-to", "xlsx", "--outdir", folder / "computed", bare]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return openpyxl.load_workbook(folder / "computed" / "bare.xlsx", data_only=True)


def sheet_titled(book, title):
    return next(sheet for sheet in book if sheet["A1"].value.endswith(title))


def rows_of(sheet):
    """A sheet's table, as {first cell: {header: value}}."""
    headers, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return {row[0]: dict(zip(headers[1:], row[1:], strict=True)) for row in rows if row[0]}
