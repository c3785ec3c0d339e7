"""Find the few pages that matter while opening few others.

Bookmarks and the order of the blank only say where to look first. A page is taken for what is
printed on it, and every page within reach is tried before one is called missing.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from pipelines.ingest.statement.blanks import PageLayout
from pipelines.ingest.statement.document import Document, Page

# The pages that matter come before the investment schedules, which may run to thousands.
REACH = 400
_STRIDE = 5
_TOP_ROWS = 8
_NOTES = re.compile("notesto(the)?financialstatement")
_BEFORE_FIVE_YEAR = re.compile(f"{_NOTES.pattern}|generalinterrogatories")


def candidates(document: Document, *likely: Iterable[int], start: int = 0) -> Iterator[Page]:
    """The likely pages and then all the rest from `start`, each once."""
    seen = set()
    for index in chain(*likely, range(start, min(start + REACH, document.length))):
        if index not in seen and 0 <= index < document.length:
            seen.add(index)
            yield document.page(index)


def title_row(page: Page, layout: PageLayout) -> int | None:
    title = re.compile(rf"(?:{layout.title})(?: continued| cont d)?")
    tops = enumerate(page.rows[:_TOP_ROWS])
    return next((position for position, row in tops if title.fullmatch(row.plain)), None)


def is_page(page: Page, layout: PageLayout) -> bool:
    return bool(re.search(layout.mark, page.letters)) and title_row(page, layout) is not None


def is_notes(page: Page) -> bool:
    return bool(_NOTES.search(page.letters))


def towards_note9(document: Document, start: int) -> Iterator[int]:
    """Stride to the notes, which fill many pages, and walk through them both ways."""
    strides = range(start + _STRIDE, min(start + REACH, document.length), _STRIDE)
    for landing in chain(document.bookmarked("notes to"), strides):
        if is_notes(document.page(landing)):
            for step, end in ((1, document.length), (-1, start)):
                for index in range(landing, end, step)[:REACH]:
                    page = document.page(index)
                    if not is_notes(page):
                        break
                    yield index
                    if step == 1 and "informationconcerningparent" in page.letters:
                        break
            return


def towards_five_year(document: Document, start: int) -> Iterator[int]:
    """Stride over the rest of the notes and the interrogatories, which come just before it."""
    end = min(start + REACH, document.length)
    while start + _STRIDE < end and _BEFORE_FIVE_YEAR.search(
        document.page(start + _STRIDE).letters
    ):
        start += _STRIDE
    yield from range(start, end)


def why_missing(document: Document, name: str) -> tuple[str, str]:
    """The place and cause for a page that was searched for in vain."""
    pages = sorted(document.opened.values(), key=lambda it: it.index)
    cause = f"{name} was not found"
    if textless := [str(it.number) for it in pages if not it.letters]:
        listed = ", ".join(textless[:5]) + (" and others" if textless[5:] else "")
        cause += f", and may be on a scanned or damaged page (without text: {listed})"
    return f"pages {pages[0].number} to {pages[-1].number}", cause
