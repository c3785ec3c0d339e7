"""Find Note 9A among the notes, and cut it into tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from pipelines.ingest.statement.document import Document, Page
from pipelines.ingest.statement.headings import is_heading, note_columns
from pipelines.ingest.statement.identity import RUNNING_HEAD
from pipelines.ingest.statement.lines import Line, PrintedColumn, lines_of
from pipelines.ingest.statement.search import is_notes
from pipelines.ingest.statement.words import Row

_MOST_PAGES = 6
_MARK = re.compile("9(federal)?incometax")
_TITLE = re.compile(r"(note )?9 (federal )?income tax(es)?\b(?! (paid|incurred|recoverable))")
_FURNITURE = re.compile(r"notes to (the )?financial statements?|.*\b(continued|cont d)$")
_NEXT_SECTION = re.compile(
    r"(note )?10 information concerning|(\w )?current (federal )?income taxes incurred consist"
    r"|(9 ?)?[bc] .*(unrecogni[sz]ed|not recogni[sz]ed|current (\w+ ){0,4}tax|income taxes incurred)"
)
_END = re.compile(
    r"(note )?10 information concerning|(9 ?)?[de] .*(reconciliation|significant book|provision for|operating loss and)"
)
_UNITS = (
    (
        1e3,
        re.compile(
            r"\bin (\w+ )?thousands\b|\(thousands|(?<![\d,.])000(['’]?s\b|\)| omitted)|\bin 000\b"
            r"|\(\$ ?(k|thousands)\)"
        ),
    ),
    (1e6, re.compile(r"\bin (\w+ )?millions\b|\(millions|\(\$ ?(in )?(mm|millions)\)")),
    (1.0, re.compile(r"\bin (whole |actual )?dollars\b|\(whole dollars")),
)
_EXCEPTION = re.compile(r"\bexcept\b[^)]*")
_OF_SHARES = re.compile(r"(?<!and )\bshares?( \w+){0,3} in (thousands|millions)\b")


@dataclass(frozen=True)
class NoteTable:
    lines: list[Line]
    unit: float
    heading: str = ""


def may_open_note(page: Page) -> bool:
    return bool(_MARK.search(page.margin_letters))


def note_rows(document: Document, page: Page) -> list[Row]:
    """The rows of Note 9A to 9C, if it starts on this page, after any at the top that give a unit."""
    if not may_open_note(page):
        return []
    if page.recognised and not any(
        _TITLE.match(row.plain) and "contin" not in row.plain for row in page.margin
    ):
        return []
    titles = (at for at, row in enumerate(page.rows) if _TITLE.match(row.plain))
    start = next((at for at in titles if not _FURNITURE.match(page.rows[at].plain)), None)
    if start is None:
        return []
    above = page.rows[: min(start, 3)]
    rows = [
        row
        for row in above
        if len(row.words) < 12 and re.match(r"(?i)\(|notes to|dollars|amounts", row.text)
    ]
    for index in range(page.index, min(page.index + _MOST_PAGES, document.length)):
        if is_notes(page) and not is_notes(document.page(index)):
            break
        if not (body := _without_furniture(document.page(index))):
            break
        for row in body:
            if index == page.index and row.baseline < page.rows[start].baseline:
                continue
            if _END.match(row.plain):
                return rows
            rows.append(row)
    return rows


def sections(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Note 9A, and what follows it."""
    end = next((at for at, row in enumerate(rows) if _NEXT_SECTION.match(row.plain)), len(rows))
    return rows[:end], rows[end:]


def tables(rows: list[Row], year: int, unit: float = 1.0) -> Iterator[NoteTable]:
    """A unit holds from where it is stated until another is."""
    lead_in = heading_text = ""
    columns: list[PrintedColumn] = []
    for heading, group in groupby(rows, is_heading):
        block = list(group)
        if heading:
            found = note_columns(block, year, columns, lead_in)
            columns = columns if found is None else found
            unit, heading_text = stated_unit(block, unit), " ".join(row.plain for row in block)
            continue
        lead_in = block[-1].plain
        # What is said before the first amount is about this table; what follows, about the next.
        first = next(
            (at for at, row in enumerate(block) if re.search(r"\d,\d|\d\d\)?$", row.text)), 0
        )
        unit = stated_unit(block[:first], unit)
        if columns:
            yield NoteTable(lines_of(block, columns), unit, heading_text)
        unit = stated_unit(block[first:], unit)


def election(rows: list[Row]) -> tuple[bool, int] | None:
    """Whether the note says that the filer elected paragraph 10.e, and on which page."""
    said = re.compile(
        r"(?<!has the )(?<!did the )(?<!if the )(?<!whether the )(?<!had the )"
        r"\b(?:company|entity|society|association|exchange|corporation|plan) "
        r"(?:has |did |does |also )?(not )?elect(?:ed|s)? (not )?(?:\w+ ){0,25}?(?:10 ?r|10 ?e)\b"
    )
    answers = {
        not (found[1] or found[2]): page
        for page, group in groupby(rows, lambda row: row.page)
        for found in said.finditer(" ".join(row.plain for row in group))
    }
    return next(iter(answers.items())) if len(answers) == 1 else None


def _units_in(text: str) -> list[float]:
    found = [
        (phrase.start(), size) for size, pattern in _UNITS for phrase in pattern.finditer(text)
    ]
    return [size for _, size in sorted(found)]


def stated_units(rows: list[Row]) -> list[float]:
    """In their order. That of shares is none, nor that of an exception to a unit just stated."""

    def without_exception(text: str) -> str:
        return _EXCEPTION.sub(
            lambda exception: "" if _units_in(text[: exception.start()]) else exception[0], text
        )

    text = " ".join(without_exception(row.text.lower()) for row in rows)
    return _units_in(_OF_SHARES.sub("", text))


def stated_unit(rows: list[Row], unit: float) -> float:
    return [unit, *stated_units(rows)][-1]


def _without_furniture(page: Page) -> list[Row]:
    rows = [
        row
        for at, row in enumerate(page.rows)
        if at > 3 or not (RUNNING_HEAD.search(row.text) or _FURNITURE.match(row.plain))
    ]
    folio = rows and len(rows[-1].words) == 1 and re.fullmatch(r"(\d\d?( \d\d?)?)?", rows[-1].plain)
    return rows[:-1] if folio else rows
