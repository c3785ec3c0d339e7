"""An open PDF. Opening a page is what costs time, so each is opened once and only when asked for."""

import re
from functools import cached_property
from itertools import islice
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from pipelines.ingest.files.limits import within_limit
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement.words import Row, plain, rows_of

DAMAGED = "the PDF is damaged or cut off. Download or save it again."
_MOST_BOOKMARKS = 2_000
# A page of small print holds about 20,000.
_MOST_CHARACTERS = 500_000
_HEAD_ALONE = 200
_UNMAPPED = re.compile(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_NOT_ALPHANUMERIC = bytes(code for code in range(128) if not chr(code).isalnum())


def letters_of(text: str) -> str:
    return text.encode("ascii", "ignore").translate(None, _NOT_ALPHANUMERIC).decode().lower()


class Page:
    """`letters` is the page's text in lower case with only its letters and digits left.

    `top`, `margin` and their letters are all that a search needs. They spare a recognised page the rest.
    """

    recognised = False

    def __init__(self, pdf: Any, index: int) -> None:
        self.index, self.number = index, index + 1
        self.text, self.damaged = "", False
        self._textpage: Any = None
        try:
            self.drawable = pdf[index]
            self._textpage = self.drawable.get_textpage()
            self.text = self._printed_text()
        except pypdfium2.PdfiumError:
            self.damaged = True
        self.letters = letters_of(self.text)

    def _printed_text(self) -> str:
        count = self._textpage.count_chars()
        if not 0 < count <= _MOST_CHARACTERS or self._is_recognised_scan(count):
            return ""
        text: str = self._textpage.get_text_range(errors="replace")
        if len(text) == count:
            return text
        # PDFium leaves some characters out of the text, which would shift every position.
        codes = (pdfium.FPDFText_GetUnicode(self._textpage.raw, index) for index in range(count))
        return "".join(chr(code) if code < 0xD800 else "\ufffd" for code in codes)

    def _is_recognised_scan(self, count: int) -> bool:
        """Character recognition lays invisible text over a picture, and its digits are guesses."""
        sample = range(0, count, count // 9 + 1)
        objects = (pdfium.FPDFText_GetTextObject(self._textpage.raw, index) for index in sample)
        modes = [pdfium.FPDFTextObj_GetTextRenderMode(drawn) for drawn in objects if drawn]
        return 2 * modes.count(pdfium.FPDF_TEXTRENDERMODE_INVISIBLE) > len(modes)

    @property
    def garbled(self) -> bool:
        """Whether much of the text is in a font that does not say which letters it draws."""
        return 20 * len(_UNMAPPED.findall(self.text)) > len(self.text)

    @property
    def unreadable(self) -> bool:
        """Whether the text is missing, garbled, or only a running head over a picture."""
        if not self.letters or self.garbled:
            return True
        if len(self.letters) < _HEAD_ALONE:
            return any(True for _ in self.drawable.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]))
        # A font may also give other letters than it draws. These six make up half of English.
        letters = re.sub(r"[\dx]", "", self.letters)
        return len(letters) > 300 and sum(map(letters.count, "etaoin")) < 0.35 * len(letters)

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self._textpage, self.text, self.number) if self.text else []

    def top(self, count: int) -> list[Row]:
        return self.rows[:count]

    @cached_property
    def margin(self) -> list[Row]:
        return self.rows

    @cached_property
    def head_letters(self) -> str:
        return self.letters

    @property
    def margin_letters(self) -> str:
        return self.letters


class Document:
    def __init__(self, data: bytes) -> None:
        try:
            self._pdf = pypdfium2.PdfDocument(data)
        except pypdfium2.PdfiumError as error:
            if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
                cause = "the PDF is password-protected. Save a copy without the password."
                raise Unreadable(cause) from None
            raise Unreadable(DAMAGED) from None
        self.length = len(self._pdf)
        self.opened: dict[int, Page] = {}
        self._bookmarks: list[tuple[str, Any]] | None = None
        within_limit("pages", self.length)

    def close(self) -> None:
        self._pdf.close()

    def page(self, index: int) -> Page:
        if index not in self.opened:
            self.opened[index] = Page(self._pdf, index)
        return self.opened[index]

    def bookmarked(self, title: str) -> list[int]:
        """The pages that bookmarks with such a title point to. They may be wrong."""
        if self._bookmarks is None:
            self._bookmarks = []
            try:
                for mark in islice(self._pdf.get_toc(), _MOST_BOOKMARKS):
                    self._bookmarks.append((plain(mark.get_title()), mark))
            except (pypdfium2.PdfiumError, UnicodeError):
                pass  # The pages can still be found by searching.
        targets = (mark.get_dest() for name, mark in self._bookmarks if re.search(title, name))
        indexes = (target.get_index() for target in targets if target is not None)
        return [index for index in indexes if index is not None and index < self.length]
