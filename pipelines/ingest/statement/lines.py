"""Gather rows into the lines of a table: a caption, which may wrap, and a cell for each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pipelines.ingest.statement.cells import amount, is_cell
from pipelines.ingest.statement.words import Row, Word, plain, read_the_same

_PARAGRAPH = r"(?:[§¶] ?)?10\.? ?\(?[a-e]\b"
_LABEL = re.compile(
    rf"(?:(?!{_PARAGRAPH})"
    r"(?:\d?\(?(?:\d{1,4}[a-z]?|[A-Za-z]|[ivx]{2,3})[.)]\.?(?:\d{1,2}\.?)?|\d{1,2}[a-z]?(?= ))"
    r"(?: |(?=[A-Z][a-z]))){1,3}(?=\S)"
)
_UNFINISHED = re.compile(
    r"(?:\b(?:of|by|to|the|in|on|and|or|be|per|from|for|after|under|through|gross|deferred|tax"
    r"|paragraph|expected|adjusted|valuation|prior|loss|threshold|determine)|[,/])$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class PrintedColumn:
    """`years_later` is None for a column of changes. `part` names it among those of its year."""

    centre: float
    years_later: int | None
    part: str = "total"


@dataclass
class Line:
    """`cells` has the text in each column. `aside` is an amount set apart within the caption."""

    page: int
    text: str
    columns: Sequence[PrintedColumn]
    labelled: bool
    cells: dict[PrintedColumn, str] = field(default_factory=dict)
    overflows: bool = False
    stray: str = ""
    aside: str = ""
    recognised: bool = False
    # The words of each cell. Those of `aside` go by None.
    words: dict[PrintedColumn | None, list[Word]] = field(default_factory=dict)

    caption_words: list[Word] = field(default_factory=list)

    def amount(self, column: PrintedColumn, percent: bool = False) -> float | None:
        return amount(self.cells.get(column, ""), percent)

    def reads_the_same(self, columns: Sequence[PrintedColumn]) -> bool:
        """Whether a second reading agrees on each amount that was recognised in these columns."""
        words = (word for column in (*columns, None) for word in self.words.get(column, []))
        return read_the_same(word for word in words if word.text != "XXX")

    @property
    def caption(self) -> str:
        return plain(self.text)

    @property
    def blank(self) -> bool:
        return not (self.cells or self.aside or self.stray)


def lines_of(rows: Sequence[Row], columns: Sequence[PrintedColumn]) -> list[Line]:
    lines: list[Line] = []
    for above, row in zip([None, *rows], rows, strict=False):
        label, piece = _split(row, columns)
        near = above is not None and (
            0 <= row.baseline - above.baseline < 2.2 * row.words[0].height
            if above.page == row.page
            else bool(piece.text)
        )
        if near and _continues(lines[-1], label, piece):
            line = lines[-1]
            line.text = f"{line.text} {label}{piece.text}".strip()
            line.page = piece.page if piece.cells else line.page
            line.cells |= piece.cells
            line.words |= piece.words
            line.caption_words += piece.caption_words
            line.recognised |= piece.recognised
            line.overflows |= piece.overflows
            line.stray, line.aside = line.stray or piece.stray, piece.aside or line.aside
        else:
            lines.append(piece)
    return lines


def _continues(line: Line, label: str, piece: Line) -> bool:
    if not piece.text:
        return not line.cells.keys() & piece.cells.keys()
    if (line.cells and piece.cells) or line.text.endswith(":"):
        return False
    in_brackets = line.text.count("(") > line.text.count(")")
    if label:
        # A wrapped cross-reference, such as "2(a) above)", looks like a label.
        closes = piece.text.count(")") > piece.text.count("(")
        cites = re.match(r"\d\(", label) and (in_brackets or _UNFINISHED.search(line.text))
        points = re.match(r"(?i)(above|below|and|or)\b", piece.text)
        return bool((in_brackets and closes) or cites or points)
    if (
        in_brackets
        or _UNFINISHED.search(line.text)
        or re.match(r"[a-z(]|Adjustments?$", piece.text)
    ):
        return True
    if re.match(rf"(?i:(?:sub)?totals?\b|admission calc)|{_PARAGRAPH}", piece.text):
        return False
    if line.cells and line.page != piece.page:
        return False
    return line.labelled and not (piece.overflows and not piece.cells)


def _split(row: Row, columns: Sequence[PrintedColumn]) -> tuple[str, Line]:
    """Amounts are set flush right or centred, so each ends past the middle of its own heading."""
    centres = [column.centre for column in columns]
    pitch = min((right - left for left, right in pairwise(centres)), default=70.0)
    starts = [centre - 0.1 * pitch for centre in centres]
    words = row.words
    count = sum(1 for word in words if word.right < starts[0])
    overflow = _overflow(words, count)
    caption, rest = words[: count + overflow], words[count + overflow :]
    text = " ".join(word.text for word in caption)
    label = found[0] if (found := _LABEL.match(text)) else ""
    line = Line(row.page, text[len(label) :], columns, bool(label), overflows=overflow > 0)
    line.caption_words = list(caption)
    line.recognised = words[0].reads_the_same is not None
    for word in rest:
        column = columns[max(sum(start <= word.right for start in starts) - 1, 0)]
        if word.right > centres[-1] + 1.1 * pitch:
            line.stray = word.text
        else:
            line.cells[column] = f"{line.cells.get(column, '')} {word.text}".strip()
            line.words.setdefault(column, []).append(word)
    if caption and not overflow and is_cell(caption[-1].text):
        last = caption[-1]
        if len(caption) == 1 or not last.follows(caption[-2]):
            if last.right > centres[0] - 0.35 * pitch:
                line.stray = last.text
            elif len(caption) > 1:
                line.aside, line.words[None] = last.text, [last]
    return label, line


def _overflow(words: Sequence[Word], count: int) -> int:
    """How many words of a caption, or of a sentence, run on under the columns."""
    end = count
    while 0 < end < len(words) and words[end].follows(words[end - 1]):
        end += 1
    run = words[count:end]
    has_words = any(re.search("[A-Za-z]", word.text) and not is_cell(word.text) for word in run)
    return len(run) if has_words else 0
