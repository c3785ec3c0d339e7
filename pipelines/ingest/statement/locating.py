"""Find each page of a statement: by its text, and failing that by recognition."""

import re
from collections.abc import Iterable
from functools import cached_property

from pipelines.home.progress import Progress
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement import identity, recognition, search
from pipelines.ingest.statement.blanks import PageLayout, shared_page
from pipelines.ingest.statement.document import DAMAGED, Document, Page
from pipelines.ingest.statement.note_text import may_open_note, note_rows, sections
from pipelines.ingest.statement.recognition import search as slowly
from pipelines.ingest.statement.recognition.document import RecognisingDocument
from pipelines.ingest.statement.words import Row

_FRONT_PAGES, _RECOGNISED_FRONT_PAGES = 6, 3
# In the blank, these pages follow the Assets page in this order.
_USUAL_ORDER = ("Assets", "Liabilities", "Operations")
_OR_A_TABLE = "or the figures in a table."


class Locator:
    """`first` is the Assets page, or the first after it that is there. Its head says whose statement it is."""

    def __init__(self, document: Document, progress: Progress) -> None:
        self.document, self._progress = document, progress
        self.first = self._first_page()

    @cached_property
    def seeing(self) -> Document:
        """The document with recognition, where that is installed."""
        can_see = recognition.is_installed()
        return RecognisingDocument(self.document, self._progress) if can_see else self.document

    def _legible(self, page: Page) -> Page:
        """A page may have its captions as text, and its amounts in a font that cannot be read."""
        return self.seeing.page(page.index) if page.garbled else page

    def _first_page(self) -> Page:
        document, layouts = self.document, [shared_page(name) for name in ("assets", "liabilities")]
        front = range(min(slowly.FRONT, document.length))
        for layout in layouts:
            marked = document.bookmarked(layout.bookmark)[:1]
            for page in search.candidates(document, marked):
                if search.is_page(page, layout):
                    return self._legible(page)
            for page in slowly.recognised(self.seeing, marked, front):
                if search.is_page(page, layout):
                    return page
        identity.refuse_other_statements(map(self.seeing.page, front[:3]))
        for page in map(self.seeing.page, front):
            is_wanted = search.is_notes(page) or search.is_page(page, shared_page("five_year"))
            if is_wanted and identity.running_head(page)[0]:
                return page
        raise Unreadable(self._why_no_statement([*map(self.seeing.page, front)]))

    def _why_no_statement(self, pages: list[Page]) -> str:
        if not pages or any(page.damaged for page in pages):
            return DAMAGED
        if 2 * sum(page.unreadable and not page.recognised for page in pages) > len(pages):
            garbled = any(page.letters or page.garbled for page in pages if page.unreadable)
            cause = (
                "its fonts do not say which letters they draw"
                if garbled
                else "it is a scan, with pictures of pages"
            )
            return f"{cause}, so whether it is a statement is not known. {recognition.INSTALL}."
        if any(
            re.search(r"annualstatement(fortheyear|ofthe)", page.head_letters) for page in pages
        ):
            cause = "it names an annual statement, but has no Assets or Liabilities page that can be read."
            return f"{cause} Give the whole statement, {_OR_A_TABLE}"
        cause = "it is not an insurer's annual statement: it has no Assets or Liabilities page of an NAIC blank."
        return f"{cause} Give the statutory annual statement, {_OR_A_TABLE}"

    def _is_ours(self, page: Page) -> bool:
        return identity.same_statement(page, self.first)

    def front(self) -> list[Page]:
        """Before the jurat may come a covering letter, or the end of another company's statement."""
        before = range(max(self.first.index - _FRONT_PAGES, 0), self.first.index)
        pages = map(self.document.page, before)
        return [page for page in pages if not page.unreadable and self._is_ours(page)]

    def recognised_jurat(self) -> list[Page]:
        before = range(self.first.index - 1, self.first.index - 1 - _RECOGNISED_FRONT_PAGES, -1)
        pages = slowly.recognised(self.seeing, before)
        jurat = next((page for page in pages if "naiccompanycode" in page.letters), None)
        return [jurat] if jurat and self._is_ours(jurat) else []

    def _marked(self, layout: PageLayout) -> list[int]:
        marked = self.document.bookmarked(layout.bookmark)
        return [index for index in marked if index >= self.first.index][:2]

    def _among(self, pages: Iterable[Page], layout: PageLayout) -> Page | None:
        return next(
            (page for page in pages if search.is_page(page, layout) and self._is_ours(page)), None
        )

    def by_text(self, layout: PageLayout, likely: Iterable[int] = ()) -> Page | None:
        pages = search.candidates(
            self.document, self._marked(layout), likely, start=self.first.index
        )
        page = self._among(pages, layout)
        return page and self._legible(page)

    def by_recognition(self, layout: PageLayout, likely: Iterable[int] = ()) -> Page | None:
        start = self.first.index
        near = slowly.outside_the_notes(
            self.seeing, range(start, min(start + slowly.FRONT, self.document.length))
        )
        return self._among(
            slowly.recognised(self.seeing, self._marked(layout), likely, near), layout
        )

    def five_year_by_recognition(self, after: int) -> Page | None:
        end = self.first.index + slowly.REACH
        likely = (index for index in search.towards_five_year(self.seeing, after) if index < end)
        return self.by_recognition(shared_page("five_year"), likely)

    def with_next(self, page: Page, layout: PageLayout) -> Iterable[Page]:
        """The page, and the next one if the table runs on. That one is opened only if it is asked for."""
        yield page
        if page.number < self.document.length:
            following = (self.seeing if page.recognised else self.document).page(page.index + 1)
            if search.is_page(following, layout) and self._is_ours(following):
                yield following

    def _note_among(self, pages: Iterable[Page]) -> list[Row]:
        for page in pages:
            rows = note_rows(self.seeing, page)
            # A list of contents has the note's title too, with the next note's right below it.
            if len(sections(rows)[0]) > 2 and self._is_ours(page):
                return rows
        return []

    def note_by_text(self) -> list[Row]:
        likely = search.towards_note9(self.document, self.first.index)
        pages = search.candidates(self.document, likely, start=self.first.index)
        return self._note_among(
            page for page in pages if not (may_open_note(page) and page.garbled)
        )

    def note_by_recognition(self) -> list[Row]:
        likely = slowly.towards_note9(self.seeing, self.first.index)
        return self._note_among(slowly.recognised(self.seeing, likely))

    def why_missing(self, name: str, layout: PageLayout | None = None) -> tuple[str, str, bool]:
        """The place and cause for a page that was searched for in vain, and whether recognition might find it."""
        opened = self.document.opened | self.seeing.opened
        usual = self.document.bookmarked(layout.bookmark if layout else "notes to")[:1]
        if layout and layout.name in _USUAL_ORDER:
            own = _USUAL_ORDER.index(
                "Assets" if search.is_page(self.first, shared_page("assets")) else "Liabilities"
            )
            usual.append(self.first.index + _USUAL_ORDER.index(layout.name) - own)
        can_see = self.seeing is not self.document
        unreadable = sorted(
            index
            for index, page in opened.items()
            if page.unreadable and (page.recognised or page.damaged or not can_see)
        )
        if there := [index for index in usual if index in unreadable]:
            return (
                f"page {there[0] + 1}",
                f"{name} is unreadable, as it has no usable text",
                not can_see,
            )
        place = f"pages {min(opened) + 1} to {max(opened) + 1}"
        if later := [str(index + 1) for index in unreadable if index > self.first.index]:
            listed = ", ".join(later[:5]) + (" and others" if later[5:] else "")
            return place, f"{name} may be on a page that is unreadable ({listed})", not can_see
        return place, f"{name} was not found", False
