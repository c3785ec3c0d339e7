"""Where to look among pages that must be recognised. A glance at one costs about a second."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from pipelines.ingest.statement.document import Document, Page
from pipelines.ingest.statement.search import each_once, is_notes

# The Assets page is among the first of these, and the five-year page within the second of it.
FRONT, REACH = 15, 150
_STRIDE = 4
_NOTE_9_OR_LATER = re.compile(
    r"(?i)(note )?(9\W+(federal )?income tax|[123]\d\.? ?[-–—]? ?[a-z]{4})"
)


def _is_past_note_8(page: Page) -> bool:
    return not is_notes(page) or any(_NOTE_9_OR_LATER.match(row.text) for row in page.margin)


def towards_note9(document: Document, start: int) -> Iterator[int]:
    """Stride to the notes and on to Note 9 or a later one, and then walk from the stride before."""
    end = min(start + REACH, document.length)
    strides = range(start, end, _STRIDE if end - start > FRONT else 1)
    landings = chain(
        document.bookmarked("notes to"), strides, range(start, min(start + FRONT, end))
    )
    landing = next((index for index in landings if is_notes(document.page(index))), None)
    if landing is None:
        return
    before = landing
    while before + _STRIDE < end and not _is_past_note_8(document.page(before + _STRIDE)):
        before += _STRIDE
    yield from range(before + (before > landing), min(before + _STRIDE + 1, end))
    for walk in (range(before, start - 1, -1), range(before, end)):
        for index in walk:
            if not is_notes(document.page(index)):
                break
            yield index


def recognised(document: Document, *likely: Iterable[int]) -> Iterator[Page]:
    """Each of these pages once, where it has no text of its own."""
    return (page for page in each_once(document, *likely) if page.recognised)


def outside_the_notes(document: Document, indexes: Iterable[int]) -> Iterator[int]:
    """What lies between two pages of the notes is a note too."""
    for index in indexes:
        notes = [page.index for page in document.opened.values() if is_notes(page)]
        if not (notes and min(notes) < index < max(notes)):
            yield index
