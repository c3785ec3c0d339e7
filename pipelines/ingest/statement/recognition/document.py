"""A PDF in which each page without usable text is recognised when it is asked for."""

from functools import lru_cache, partial
from typing import Any

from pipelines.home.progress import Progress
from pipelines.ingest.statement.document import Document, Page

_LONGEST_SIDE = 6_000


class RecognisingDocument(Document):
    def __init__(self, document: Document, progress: Progress) -> None:
        self._document, self._progress = document, progress
        self.length, self.opened = document.length, {}
        # A page's pictures take 20 MB, and are quickly made again.
        self._pictures = lru_cache(maxsize=8)(self._drawn)

    def _drawn(self, index: int) -> tuple[Any, Any]:
        from pipelines.ingest.statement.recognition import picture

        page = self._document.page(index).drawable
        short, long = sorted(max(side, 1.0) for side in page.get_size())
        drawn = page.render(min(picture.WIDTH / short, _LONGEST_SIDE / long), grayscale=True)
        straight = picture.straightened(drawn.to_numpy().reshape(drawn.height, drawn.width))
        return straight, picture.without_rules(straight)

    def page(self, index: int) -> Page:
        if index not in self.opened:
            page = self._document.page(index)
            if page.unreadable and not page.damaged:
                from pipelines.ingest.statement.recognition.page import RecognisedPage

                if not any(other.recognised for other in self.opened.values()):
                    self._progress.say(
                        "some pages have no usable text. Recognising those that matter."
                    )
                announce = partial(
                    self._progress.say, f"recognising page {page.number} of {self.length}."
                )
                page = RecognisedPage(index, partial(self._pictures, index), announce)
            self.opened[index] = page
        return self.opened[index]

    def bookmarked(self, title: str) -> list[int]:
        return self._document.bookmarked(title)
