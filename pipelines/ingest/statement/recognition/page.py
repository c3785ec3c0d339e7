"""A page that is read from its picture, a part at a time, since recognition is slow."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from pipelines.ingest.statement.cells import is_cell
from pipelines.ingest.statement.document import Page, letters_of
from pipelines.ingest.statement.recognition import picture
from pipelines.ingest.statement.recognition.model import Letter, read_strips
from pipelines.ingest.statement.recognition.picture import Image, Phrase
from pipelines.ingest.statement.recognition.spelling import tokens
from pipelines.ingest.statement.words import Row, Word, mended, plain

# The reader measures in points, on a page 612 wide, and takes a word's height to be that of its line.
_POINTS, _LINE = 612 / picture.WIDTH, 1.65
_TITLE_ROWS = 4
_CERTAIN = 0.9
# A page of small print has about 500.
_MOST_PHRASES = 3_000
Pictures = Callable[[], tuple[Image, Image]]


def _certainty(letters: Sequence[Letter]) -> float:
    """Of its least certain digit. A caption's letters need less, and what may be a "$" needs none."""
    digits = [letter.certainty for letter in letters if letter.text.isdigit()]
    others = [
        letter.certainty + 0.3
        for letter in letters
        if letter.text.isalpha() and letter.text not in "Ss"
    ]
    return min([*digits, *others, 1.0])


def _essence(text: str) -> str:
    """What two readings must share. Of an amount: its digits, its sign, and a point that is certainly one."""
    return re.sub(r"[^\d(.-]", "", text).strip(".") if is_cell(text) else plain(text)


def _with_brackets(words: list[Word]) -> list[Word]:
    """A bracket that stands apart from its amount is read as any thin letter."""
    for index, (word, after) in enumerate(pairwise(words)):
        if (
            len(word.text) == 1
            and word.text != "-"
            and after.text.endswith(")")
            and is_cell(f"({after.text}")
        ):
            words[index] = replace(word, text="(")
    return words


class RecognisedPage(Page):
    """`pictures` gives the straightened page, with its rules and without."""

    recognised = True

    def __init__(self, index: int, pictures: Pictures, announce: Callable[[], None]) -> None:
        self.index, self.number, self.damaged = index, index + 1, False
        self._pictures, self._announce = pictures, announce
        self._read: dict[Phrase, list[Letter]] = {}
        found = picture.phrases(pictures()[1])
        self._phrases = picture.in_rows(found if len(found) <= _MOST_PHRASES else [])

    def _strips(self, phrases: Sequence[Phrase], stretch: float = 1.0) -> list[list[Letter]]:
        cut = [picture.strip_of(self._pictures()[1], phrase, 0.3, 0.3) for phrase in phrases]
        read = read_strips([strip for _, strip in cut], stretch)
        return [
            [replace(letter, at=left + letter.at) for letter in letters]
            for (left, _), letters in zip(cut, read, strict=True)
        ]

    def _recognise(self, phrases: Sequence[Phrase]) -> None:
        """Narrow print that was hard to read is tried again, wider."""
        new = [phrase for phrase in phrases if phrase not in self._read]
        self._read.update(zip(new, self._strips(new), strict=True))
        unsure = [phrase for phrase in new if _certainty(self._read[phrase]) < _CERTAIN]
        for phrase, letters in zip(unsure, self._strips(unsure, 1.5), strict=True):
            if len(letters) >= 0.8 * len(self._read[phrase]):
                self._read[phrase] = max(self._read[phrase], letters, key=_certainty)

    def _reads_the_same(self, place: Phrase, text: str, first: list[Letter]) -> bool:
        """Another reading sees another picture: wider, stretched, and at first with the rules left in.

        The first of them that is certain decides.
        """
        if _certainty(first) < _CERTAIN:
            return False
        essence = _essence(text)
        for which, beside, above, stretch in ((0, 1.2, 0.4, 1.3), (1, 0.9, 0.2, 1.7)):
            strip = picture.strip_of(self._pictures()[which], place, beside, above)[1]
            (letters,) = read_strips([strip], stretch)
            if any(
                _essence(again) == essence and _certainty(own) >= _CERTAIN
                for again, own in tokens(letters)
            ):
                return True
            if _certainty(letters) >= _CERTAIN and any(tokens(letters)):
                break
        return False

    def _words(self, phrase: Phrase) -> list[Word]:
        words, half = [], 0.35 * phrase.size
        for text, own in tokens(self._read[phrase]):
            left = max(round(own[0].at - half), phrase.left)
            right = max(min(round(own[-1].at + half), phrase.right), left + 1)
            measures = (left, right, phrase.baseline, _LINE * phrase.size)
            confirm = partial(
                self._reads_the_same, replace(phrase, left=left, right=right), text, own
            )
            left_, right_, baseline, height = (size * _POINTS for size in measures)
            words.append(Word(text, left_, right_, baseline, height, confirm))
        return words

    def _rows_of(self, rows: Sequence[Sequence[Phrase]]) -> list[Row]:
        self._recognise([phrase for row in rows for phrase in row])
        found = []
        for row in rows:
            if not (words := [word for phrase in row for word in self._words(phrase)]):
                continue
            # The point after a line's number is taken for a leader.
            if (
                re.match(r"\d\d? [A-Z][a-z]", " ".join(word.text for word in words))
                and words[0].left < 200
            ):
                words[0] = replace(words[0], text=f"{words[0].text}.")
            found.append(Row(mended(_with_brackets(words)), self.number, row[0].baseline * _POINTS))
        return found

    def top(self, count: int) -> list[Row]:
        """Specks at the top of a scan may make rows of their own, which do not count."""
        wide = [row for row in self._phrases if sum(one.right - one.left for one in row) > 60]
        return self._rows_of(wide[: min(count, _TITLE_ROWS)])

    @cached_property
    def rows(self) -> list[Row]:
        self._announce()
        return self._rows_of(self._phrases)

    @cached_property
    def margin(self) -> list[Row]:
        """The first words of the short rows at the left, among which are the notes' titles."""
        if not self._phrases:
            return []
        edge = np.percentile([row[0].left for row in self._phrases], 10) + 0.06 * picture.WIDTH
        starts = []
        for row in self._phrases:
            if row[0].left < edge and row[-1].right < 0.85 * picture.WIDTH:
                end = row[0].left + round(26 * row[0].size)
                starts.append(
                    [replace(one, right=min(one.right, end)) for one in row if one.left < end - 20]
                )
        return self._rows_of(starts)

    @property
    def text(self) -> str:  # type: ignore[override]
        return "\n".join(row.text for row in self.rows)

    @property
    def letters(self) -> str:  # type: ignore[override]
        return letters_of(self.text)

    @cached_property
    def head_letters(self) -> str:
        return letters_of("".join(row.text for row in self.top(_TITLE_ROWS)))

    @property
    def margin_letters(self) -> str:
        return letters_of("".join(row.text for row in self.margin))

    @property
    def unreadable(self) -> bool:
        return len(self.head_letters) < 10
