"""The headings of columns: which year each is for, and in Note 9 which tax character."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pipelines.ingest.statement.lines import PrintedColumn
from pipelines.ingest.statement.words import Row, Word, plain

_PARTS = ("ordinary", "capital", "total")
_YEAR = re.compile(r"\(?(?:\d{1,2}[/-]\w{1,3}[/-])?((?:19|20)\d\d)[):*]?|12/31/(\d\d)")
_BESIDE = re.compile(
    r"(?:(?:cols?|columns?|as|of|at|for|the|end|ended|ending|year|period|dec|december|amount"
    r"|during|between|years|from|in|thousands|millions|000|s|percent|decrease|\d{1,2}|col\d)(?: |$))*"
)
_NAMED = {"current": 0, "prior": 1, "previous": 1, "change": None, "increase": None}


def heading_words(row: Row) -> list[Word]:
    """The words at the end of a row that can only be headings, if they stand apart from the rest."""
    words = row.words
    start = len(words)
    while start and _may_head(words[start - 1]):
        start -= 1
    while 0 < start < len(words) and words[start].follows(words[start - 1]):
        start += 1
    return list(words[start:])


def is_heading(row: Row) -> bool:
    if row.is_prose:
        return False
    words = heading_words(row)
    # A narrow caption may leave such words on a row of their own.
    if re.match(r"prior years\b", row.plain) or re.match("prior|current|capital|change", row.text):
        return False
    if any(_is_period(word) or plain(word.text) in _PARTS for word in words):
        # "Total" before a row of small amounts is a caption.
        return plain(words[0].text) != "total" or not re.fullmatch(r"Total[-—\d ]*", row.text)
    numbers = (
        [int(number) for number in re.findall(r"\d+", row.text)]
        if len(words) == len(row.words)
        else []
    )
    counting = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    return counting or (bool(numbers) and "col" in row.plain)


def periods(words: Sequence[Word], year: int) -> list[PrintedColumn]:
    """A column for each year, date, "Current", "Prior" or "Change", from left to right."""
    found = []
    for word in sorted(filter(_is_period, words), key=lambda word: word.centre):
        if dated := _YEAR.fullmatch(word.text):
            found.append(PrintedColumn(word.centre, year - int(dated[1] or f"20{dated[2]}")))
        else:
            found.append(PrintedColumn(word.centre, _NAMED[plain(word.text)]))
    return found


def note_columns(
    rows: Sequence[Row], year: int, earlier: Sequence[PrintedColumn], lead_in: str
) -> list[PrintedColumn] | None:
    """The columns under a block of heading rows: none if they are unclear, None if it heads nothing.

    `earlier` are the columns of the table before, and `lead_in` is the text just above.
    """
    words = sorted(
        (word for row in rows for word in heading_words(row)), key=lambda word: word.centre
    )
    dates = periods(words, year)
    parts = [word for word in words if plain(word.text) in _PARTS]
    if not {"ordinary", "capital"} <= {plain(word.text) for word in parts}:
        is_of_one_year = len({column.years_later for column in earlier}) == 1
        if len(dates) == 1 and len(earlier) > 1 and is_of_one_year:
            return [replace(column, years_later=dates[0].years_later) for column in earlier]
        distinct = len({date.years_later for date in dates}) == len(dates)
        return (dates if distinct else []) if dates else None
    groups: list[dict[str, float]] = [{}]
    for word in parts:
        if plain(word.text) in groups[-1]:
            groups.append({})
        groups[-1][plain(word.text)] = word.centre
    # With a heading lost, amounts would slide into the neighbouring character or year.
    if len({tuple(group) for group in groups}) > 1:
        return []
    if not dates and len(groups) == 1:
        dates = [
            PrintedColumn(0, year - int(named_year))
            for named_year in re.findall(r"\b20\d\d\b", lead_in)
        ]
        dates += [PrintedColumn(0, None)] if re.search(r"\bchanges?\b", lead_in) else []
    columns = []
    for position, group in enumerate(groups):
        over = [dates[position]] if len(dates) == len(groups) else _over(group, dates, len(groups))
        named = {date.years_later for date in over}
        if (len(named) != 1 and None not in named) or not {"ordinary", "capital"} <= group.keys():
            return []
        period = None if None in named else named.pop()
        columns += [PrintedColumn(centre, period, part) for part, centre in group.items()]
    return columns if len({column.years_later for column in columns}) == len(groups) else []


def _over(group: dict[str, float], dates: list[PrintedColumn], groups: int) -> list[PrintedColumn]:
    left, right = min(group.values()), max(group.values())
    margin = (right - left) / 4
    return [date for date in dates if groups == 1 or left - margin <= date.centre <= right + margin]


def _is_period(word: Word) -> bool:
    return bool(_YEAR.fullmatch(word.text)) or plain(word.text) in _NAMED


def _may_head(word: Word) -> bool:
    text = plain(word.text)
    return _is_period(word) or text in _PARTS or bool(_BESIDE.fullmatch(text))
