"""Find the few pages that matter while opening few others.

Bookmarks and the order of the blank only say where to look first. A page is taken for what is
printed on it, and every page within reach is tried before one is called missing.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from pipelines.ingest.statement.blanks import PageLayout
from pipelines.ingest.statement.document import Document, Page
from pipelines.ingest.statement.words import Row, plain

# The pages that matter come before the investment schedules, which may run to thousands.
REACH = 400
_STRIDE = 5
_TOP_ROWS = 8
_NOTES = re.compile("notesto(the)?financialstatement")
_BEFORE_FIVE_YEAR = re.compile(f"{_NOTES.pattern}|generalinterrogatories")


def each_once(document: Document, *indexes: Iterable[int]) -> Iterator[Page]:
    """Open these pages in order, without those that came before or are not there."""
    seen = set()
    for index in chain(*indexes):
        if index not in seen and 0 <= index < document.length:
            seen.add(index)
            yield document.page(index)


def candidates(document: Document, *likely: Iterable[int], start: int = 0) -> Iterator[Page]:
    """The likely pages and then all the rest from `start`, each once."""
    return each_once(document, *likely, range(start, start + REACH))


def title_row(rows: Sequence[Row], layout: PageLayout) -> int | None:
    title = re.compile(rf"(?:{layout.title})(?: continued| cont d)?")
    tops = enumerate(rows[:_TOP_ROWS])
    return next((position for position, row in tops if title.fullmatch(_title_words(row))), None)


def _title_words(row: Row) -> str:
    """Beside a recognised title there may be what is left of the page's frame."""
    if row.words[0].reads_the_same is None:
        return row.plain
    return plain(" ".join(word.text for word in row.words if len(word.text) > 1))


def is_page(page: Page, layout: PageLayout) -> bool:
    """Recognition may spoil the mark, so a picture goes by its title, unless it is another page's."""
    may_be = page.recognised or re.search(layout.mark, page.letters)
    if not may_be or title_row(page.top(_TOP_ROWS), layout) is None:
        return False
    other_mark = page.recognised and layout.other_mark
    return not (other_mark and re.search(other_mark, page.letters))


def is_notes(page: Page) -> bool:
    return bool(_NOTES.search(page.head_letters))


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
        document.page(start + _STRIDE).head_letters
    ):
        start += _STRIDE
    yield from range(start, end)
