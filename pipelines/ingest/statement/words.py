"""The words of a page, in rows from top to bottom, whichever way the page is turned."""

import ctypes
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any

import pypdfium2.raw as pdfium

# Leaders, rules and signs fill the space between words, and say nothing about a cell.
_FILLER = re.compile(r"\.{2,}|[…·_$%]+|-{4,}|={2,}|([^\w\s])\1{3,}")
_DIGIT = re.compile(r"\d")
_PIECE = re.compile(r"[-−–(),.\u2024\d]+")


@dataclass(frozen=True)
class Word:
    """A recognised word has `reads_the_same`, which reads it a second time in another way."""

    text: str
    left: float
    right: float
    baseline: float
    height: float
    reads_the_same: Callable[[], bool] | None = field(default=None, compare=False)

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    def follows(self, earlier: "Word") -> bool:
        """Whether no more than an ordinary space lies between the two."""
        return self.left - earlier.right < 0.6 * self.height


@dataclass(frozen=True)
class Row:
    """`page` counts from 1, as a PDF viewer does. `baseline` grows down the page.

    `is_prose` is known only of a web page, where it is whatever stands outside a table.
    """

    words: tuple[Word, ...]
    page: int
    baseline: float
    is_prose: bool = False

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def plain(self) -> str:
        return plain(self.text)


def read_the_same(words: Iterable[Word]) -> bool:
    """Whether a second reading agrees on each of these words that was recognised."""
    return all(word.reads_the_same() for word in words if word.reads_the_same)


def plain(text: str) -> str:
    """Lower case, with one space for any punctuation, which is how captions are compared."""
    return re.sub(r"[^a-z0-9]+", " ", unicodedata.normalize("NFKC", text).lower()).strip()


def rows_of(textpage: Any, text: str, page: int) -> list[Row]:
    """`text` holds one character for each of the text page's own."""
    cleared = _FILLER.sub(lambda filler: " " * len(filler[0]), text)
    spans = [found.span() for found in re.finditer(r"\S+", cleared) if found[0] != "."]
    if not spans:
        return []
    ruler = _Ruler(textpage, [start for start, _ in spans[:: len(spans) // 25 + 1]])
    words = [word for span in spans for word in ruler.words(text, *span)]
    slack = min(max(0.33 * median(word.height for word in words), 1.0), 4.0)
    groups: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.baseline):
        if groups and word.baseline - groups[-1][0].baseline <= slack:
            groups[-1].append(word)
        else:
            groups.append([word])
    return [Row(mended(group), page, group[0].baseline) for group in groups]


class _Ruler:
    """Measures characters along the direction in which most of the page is written."""

    def __init__(self, textpage: Any, sample: list[int]) -> None:
        self._page = textpage.raw
        self._box, self._x, self._y = pdfium.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
        self._across, self._up = Counter(map(self._direction, sample)).most_common(1)[0][0]

    def _direction(self, index: int) -> tuple[int, int]:
        matrix = pdfium.FS_MATRIX()
        pdfium.FPDFText_GetMatrix(self._page, index, matrix)
        if abs(matrix.a) >= abs(matrix.b):
            return (1 if matrix.a >= 0 else -1, 0)
        return (0, 1 if matrix.b > 0 else -1)

    def _extent(self, index: int) -> tuple[float, float]:
        box = self._box
        pdfium.FPDFText_GetLooseCharBox(self._page, index, box)
        low, high = (box.left, box.right) if self._across else (box.bottom, box.top)
        return (low, high) if self._across + self._up > 0 else (-high, -low)

    def words(self, text: str, start: int, end: int) -> Iterator[Word]:
        left, right = self._extent(start)
        box = self._box
        height = max(abs(box.top - box.bottom if self._across else box.right - box.left), 2.0)
        pdfium.FPDFText_GetCharOrigin(self._page, start, self._x, self._y)
        baseline = self._x.value * self._up - self._y.value * self._across
        if _DIGIT.search(text, start, end):
            # Neighbouring cells may come with no space between them, so each digit is measured.
            for index in range(start + 1, end):
                low, high = self._extent(index)
                if abs(low - right) > 0.6 * height:
                    yield Word(text[start:index], left, right, baseline, height)
                    start, left = index, low
                right = high
        elif end - start > 1:
            right = self._extent(end - 1)[1]
        yield Word(text[start:end], left, right, baseline, height)


def mended(words: list[Word]) -> tuple[Word, ...]:
    """Drop words printed twice for bold, and join amounts that were printed in pieces."""
    row: list[Word] = []
    for word in sorted(words, key=lambda word: word.left):
        last = row[-1] if row else None
        if last and last.text == word.text and word.left - last.left < 0.15 * word.height:
            continue
        if last and _one_amount(last, word):
            row[-1] = replace(last, text=last.text + word.text, right=word.right)
        else:
            row.append(word)
    return tuple(row)


def _one_amount(first: Word, second: Word) -> bool:
    if not (_PIECE.fullmatch(first.text) and _PIECE.fullmatch(second.text)):
        return False
    bracket = first.text == "(" or (second.text == ")" and first.text.startswith("("))
    return bracket or abs(second.left - first.right) < 0.1 * second.height
