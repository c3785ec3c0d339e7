"""Read an annual statement from end to end."""

import threading
from contextlib import closing
from typing import Any

import pypdfium2

from pipelines.home.progress import Progress
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.statement import identity, search
from pipelines.ingest.statement.blanks import PageLayout, shared_page
from pipelines.ingest.statement.combined_ratio import replace_terms_with_combined_ratio
from pipelines.ingest.statement.document import DAMAGED, Document, Page
from pipelines.ingest.statement.figures import Figures, Proof
from pipelines.ingest.statement.fixed_pages import read_page
from pipelines.ingest.statement.locating import Locator
from pipelines.ingest.statement.note import read_note
from pipelines.ingest.statement.proof import settle
from pipelines.ingest.statement.records import add_figures
from pipelines.ingest.statement.schedule_y import read_schedule_y

# PDFium crashes if two threads enter it, even for different files.
_PDFIUM = threading.Lock()


def read_statement(
    data: bytes, options: ReadOptions, reading: Reading, progress: Progress | None = None
) -> None:
    """Add what the statement holds to `reading`, or raise `Unreadable` and add nothing."""
    with _PDFIUM, closing(Document(data)) as document:
        try:
            filer, figures = _read(Locator(document, progress or Progress()), options)
        except pypdfium2.PdfiumError:
            raise Unreadable(DAMAGED) from None
    add_figures(filer, figures, reading)


def _read(locator: Locator, options: ReadOptions) -> tuple[dict[str, Any], Figures]:
    """All that has text is found first, so that missing options are asked for before any long wait."""
    document, first, figures = locator.document, locator.first, Figures()

    def find(layout: PageLayout) -> Page | None:
        return locator.by_text(layout) or locator.by_recognition(layout)

    note = locator.note_by_text()
    after_note = note[0].page - 1 if note else first.index
    five_year = locator.by_text(
        shared_page("five_year"), search.towards_five_year(document, after_note)
    )
    last = (five_year or first).index

    front = locator.front() + (locator.recognised_jurat() if first.recognised else [])
    identity.refuse_other_statements(
        [first, *(page for page in front if "naiccompanycode" in page.letters)]
    )
    liabilities = find(shared_page("liabilities"))
    year, company = identity.year_and_company(front, first, liabilities, options)
    after = range(last, min(last + search.REACH, document.length))
    later = search.candidates(document, document.bookmarked("state page"), after, start=first.index)
    codes = identity.codes(front, later, first, year) or identity.given_code(options)
    if not codes and not first.recognised:
        front += locator.recognised_jurat()
        codes = identity.codes(front, [], first, year)
    filed_on = identity.blank_and_sector(front, liabilities, find, options)
    if not (codes and year and filed_on):
        raise Unreadable(identity.ask_for(cocode=codes, year=year, sector=filed_on))
    blank, sector = filed_on

    def read(page: Page | None, layout: PageLayout) -> None:
        if page is None:
            figures.miss_page(*locator.why_missing(f"the {layout.name} page", layout))
        else:
            read_page(locator.with_next(page, layout), layout, year, figures)

    for name in ("assets", "liabilities", "operations"):
        read(find(blank.pages[name]), blank.pages[name])
    if note := note or locator.note_by_recognition():
        read_note(note, year, figures)
    else:
        figures.miss_page(*locator.why_missing("Note 9"))
    after_note = note[0].page - 1 if note else first.index
    read(five_year or locator.five_year_by_recognition(after_note), blank.pages["five_year"])
    if revenue := blank.pages.get("revenue"):
        read(find(revenue), revenue)
    replace_terms_with_combined_ratio(blank.combined_ratio, figures)
    settle(figures, year)
    _use_second_printing_of_surplus(figures)
    if not figures.cells:
        raise Unreadable(f"no figure in it can be read: {figures.findings[0][1]}")
    listed = read_schedule_y(document, first, last, year, codes, figures)
    filer = {"cocode": codes.cocode, "year": year, "company": company, "sector": sector}
    state_and_group = identity.confirmed(identity.printed_state(front), codes, listed, figures)
    return filer | state_and_group, figures


def _use_second_printing_of_surplus(figures: Figures) -> None:
    """Operations ends with the surplus, so an unreadable Liabilities page does not lose it."""
    for (name, years_later), printings in figures.again.items():
        if name == "surplus" and printings[0].proof in (None, Proof.BY_A_SUM):
            figures.cells.setdefault((name, years_later), printings[0])
