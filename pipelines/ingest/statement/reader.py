"""Read an annual statement from end to end, into one record for each page and year."""

import re
import threading
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import polars as pl
import pypdfium2

from pipelines.ingest.filing_rows import split_totals, with_filer
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Remark, Unreadable
from pipelines.ingest.statement import identity, search
from pipelines.ingest.statement.blanks import PageLayout, shared_page
from pipelines.ingest.statement.document import DAMAGED, Document, Page
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.fixed_pages import read_page
from pipelines.ingest.statement.note import read_note
from pipelines.ingest.statement.note_text import note_rows, sections
from pipelines.ingest.statement.schedule_y import read_schedule_y

# PDFium crashes if two threads enter it, even for different files.
_PDFIUM = threading.Lock()
_FRONT_PAGES = 6
_TYPES = {
    **dict.fromkeys(("cocode", "company", "sector", "state", "group_code", "place"), pl.String()),
    **dict.fromkeys(("year", "years_later"), pl.Int32()),
    "elects_10r": pl.Boolean(),
}


def read_statement(data: bytes, options: ReadOptions, reading: Reading) -> None:
    """Add what the statement holds to `reading`, or raise `Unreadable` and add nothing."""
    with _PDFIUM, closing(Document(data)) as document:
        try:
            filer, figures = _read(document, options)
        except pypdfium2.PdfiumError:
            raise Unreadable(DAMAGED) from None
    records, remarks = split_totals(with_filer(_records(filer, figures)))
    reading.add_records("filings", records)
    for kind, rows in figures.rows.items():
        if rows:
            reading.add_records(kind, _other_records(filer, rows))
    reading.remarks += [Remark(*it, filer["cocode"], filer["year"]) for it in figures.findings]
    reading.remarks += remarks
    reading.rows_read += records.height
    reading.rows_loaded += records.height


def _read(document: Document, options: ReadOptions) -> tuple[dict[str, Any], Figures]:
    first = _first_page(document)
    front = [document.page(it) for it in range(max(first.index - _FRONT_PAGES, 0), first.index)]
    # Before the jurat may come a covering letter, or the end of another company's statement.
    front = [it for it in front if identity.same_statement(it, first)]
    identity.refuse_other_statements(
        [first, *(it for it in front if "naiccompanycode" in it.letters)]
    )
    year, company = identity.year_and_company(front, first, options)
    liabilities = _find(document, shared_page("liabilities"), first)
    blank, sector = identity.blank_and_sector(front, liabilities, options)
    figures = Figures()

    def read(name: str, likely: Iterable[int] = ()) -> int:
        layout = blank.pages[name]
        page = _find(document, layout, first, likely)
        if page is None:
            figures.miss_page(*search.why_missing(document, f"the {layout.name} page"))
            return first.index
        read_page(_with_next(document, page, layout), layout, year, figures)
        return page.index

    for name in ("assets", "liabilities", "operations"):
        read(name)
    last = read(
        "five_year", search.towards_five_year(document, _note(document, first, year, figures))
    )
    if not figures.cells:
        raise Unreadable(f"no figure in it can be read: {figures.findings[0][1]}")
    after = range(last, min(last + search.REACH, document.length))
    later = search.candidates(document, document.bookmarked("state page"), after, start=first.index)
    codes = identity.codes(front, later, first, year, options)
    listed = read_schedule_y(document, first, last, year, codes, figures)
    filer = {"cocode": codes.cocode, "year": year, "company": company, "sector": sector}
    return filer | identity.confirmed(
        identity.printed_state(front), codes, listed, figures
    ), figures


def _first_page(document: Document) -> Page:
    """The Assets page, or failing that the Liabilities page. Its head says whose statement it is."""
    for layout in map(shared_page, ("assets", "liabilities")):
        for page in search.candidates(document, document.bookmarked(layout.bookmark)[:1]):
            if search.is_page(page, layout):
                return page
    pages = [document.page(it) for it in range(min(document.length, search.REACH))]
    identity.refuse_other_statements(pages[:3])
    original = "Give the PDF that the filing software made, or the figures in a table."
    if not pages or any(it.damaged for it in pages):
        raise Unreadable(DAMAGED)
    if 2 * sum(it.garbled for it in pages) > len(pages):
        raise Unreadable(f"its fonts do not say which letters they draw. {original}")
    if 2 * sum(not it.letters for it in pages) > len(pages):
        raise Unreadable(f"it is a scan, with pictures of pages and no text to rely on. {original}")
    if any(re.search(r"annualstatement(fortheyear|ofthe)", it.letters) for it in pages[:10]):
        cause = (
            "it names an annual statement, but has no Assets or Liabilities page that can be read."
        )
        raise Unreadable(f"{cause} Give the whole statement, or the figures in a table.")
    cause = "it is not an insurer's annual statement: it has no Assets or Liabilities page of an NAIC blank."
    raise Unreadable(f"{cause} Give the statutory annual statement, or the figures in a table.")


def _find(
    document: Document, layout: PageLayout, first: Page, likely: Iterable[int] = ()
) -> Page | None:
    marked = [it for it in document.bookmarked(layout.bookmark) if it >= first.index][:2]
    for page in search.candidates(document, marked, likely, start=first.index):
        if search.is_page(page, layout) and identity.same_statement(page, first):
            return page
    return None


def _with_next(document: Document, page: Page, layout: PageLayout) -> list[Page]:
    following = [document.page(page.index + 1)] if page.number < document.length else []
    return [
        page,
        *(
            it
            for it in following
            if search.is_page(it, layout) and identity.same_statement(it, page)
        ),
    ]


def _note(document: Document, first: Page, year: int, figures: Figures) -> int:
    """Read Note 9, and say where it is."""
    likely = search.towards_note9(document, first.index)
    for page in search.candidates(document, likely, start=first.index):
        rows = note_rows(document, page)
        # A list of contents has the note's title too, with the next note's right below it.
        if len(sections(rows)[0]) > 2 and identity.same_statement(page, first):
            read_note(rows, year, figures)
            return page.index
    garbled = [it.number for it in document.opened.values() if search.is_notes(it) and it.garbled]
    if garbled:
        cause = "the notes cannot be read, as their font does not say which letters it draws, so Note 9 is missing"
        figures.miss_page(f"page {min(garbled)}", cause)
    else:
        figures.miss_page(*search.why_missing(document, "Note 9"))
    return first.index


def _records(filer: dict[str, Any], figures: Figures) -> pl.DataFrame:
    records: dict[tuple[int, int], dict[str, Any]] = {}
    for (name, years_later), figure in figures.cells.items():
        # The state and the group are known only for the statement's own year.
        own = {"state": None, "group_code": None} if years_later else {}
        record = records.setdefault(
            (figure.page, years_later),
            filer | own | {"year": filer["year"] - years_later, "years_later": years_later},
        )
        record["place"], record[name] = f"page {figure.page}", figure.value
        record["printed_unit"] = max(record.get("printed_unit", 1.0), figure.unit)
    rows = [records[key] for key in sorted(records)]
    names = dict.fromkeys(name for row in rows for name in row)
    return pl.DataFrame(rows, schema={it: _TYPES.get(it, pl.Float64()) for it in names})


def _other_records(filer: dict[str, Any], rows: list[dict[str, Any]]) -> pl.DataFrame:
    """A row is the filer's own, unless it names another company."""
    whole = [
        {"cocode": filer["cocode"], "year": filer["year"] - row["years_later"]} | row
        for row in rows
    ]
    texts = dict.fromkeys(("parent_cocode", "company", "group_code"), pl.String) | {
        "share": pl.Float64
    }
    return pl.DataFrame(
        whole,
        schema_overrides={name: kind for name, kind in texts.items() if name in whole[0]},
        infer_schema_length=None,
    )
