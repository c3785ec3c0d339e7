"""Note 9C(2) and (3): the components of the DTA and the DTL, each list checked against its subtotal."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pipelines.ingest.statement.cells import Doubt, require_sum, shown
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.lines import Line
from pipelines.ingest.statement.note_text import NoteTable
from pipelines.ingest.statement.proof import ROUNDING
from pipelines.ingest.statement.words import read_the_same
from transforms.composition.components import CARRYFORWARDS, OTHER, component_of

_SIDES = {
    "asset": r"(deferred (income )?tax assets?|dtas?)",
    "liability": r"(deferred (income )?tax liabilit(y|ies)|dtls?)",
}
_CHARACTER = re.compile(r"(?:^|\b\w )(ordinary|capital)( (deferred tax \w+|dt[al]s?))?$")
_SUBTOTAL = re.compile(r"sub ?total|total\b|gross (ordinary |capital )?(deferred|dt[al])")
_END = re.compile(r"net (admitted )?(deferred (income )?tax|dt[al])")
_KEY = ("years_later", "side", "character", "component")
Amounts = dict[int, float]


@dataclass
class _List:
    """The lines under one heading, with their amounts by years_later."""

    side: str
    character: str
    unit: float
    items: list[tuple[Line, Amounts]] = field(default_factory=list)
    subtotal: tuple[Line, Amounts] | None = None


def _amounts(line: Line) -> Amounts:
    if line.stray or line.aside:
        raise Doubt(f'has "{line.stray or line.aside}" outside its columns')
    totals = (column for column in line.columns if column.part == "total")
    values = {column.years_later: line.amount(column) for column in totals}
    now, before, change = values.get(0), values.get(1), values.get(None)
    if now is not None and before is not None and change:
        require_sum(now, "minus", before, change, "this year minus last")
    return {age: value for age, value in values.items() if age is not None and value is not None}


def _is_a_carryforward(line: Line) -> bool:
    return component_of(line.text) in CARRYFORWARDS


def _heading(text: str, side_before: str | None) -> tuple[str, str] | None:
    """The side and character of the list that a heading opens. It may name either, or both."""
    character = _CHARACTER.search(text)
    for side, name in _SIDES.items():
        if found := re.search(
            rf"(?:^|\b\d ){name}(?: (?P<character>ordinary|capital)\b| (resulting|arising)\b| \d|$)",
            text,
        ):
            return side, found["character"] or (character[1] if character else "ordinary")
    return (side_before, character[1]) if side_before and character else None


def _lists(tables: Iterable[NoteTable], figures: Figures) -> Iterator[_List]:
    """A list runs from a heading to its subtotal. Without a heading of character, it is ordinary."""
    side, current = None, None
    for table in tables:
        if opened := _heading(table.heading, side):
            side, current = opened[0], _List(*opened, table.unit)
            yield current
        for line in table.lines:
            caption = line.caption
            if side == "liability" and _END.match(caption):
                return
            if line.blank and (opened := _heading(caption, side)):
                side, current = opened[0], _List(*opened, table.unit)
                yield current
            elif (
                current and line.blank and _is_a_carryforward(line) and not _SUBTOTAL.match(caption)
            ):
                current.items.append((line, _amounts(line)))
            elif current and (line.cells or line.stray or _SUBTOTAL.match(caption)):
                try:
                    found = (line, _amounts(line))
                except Doubt as doubt:
                    figures.doubt_line(line.page, line.text, doubt)
                    found = (line, {})
                if _SUBTOTAL.match(caption):
                    current.subtotal, current = found, None
                else:
                    current.items.append(found)


def _without_double_count(listed: _List, age: int) -> list[tuple[Line, float]]:
    """Some filers print "Other", and then below it the items that it is made of."""
    items = [(line, amounts[age]) for line, amounts in listed.items if amounts.get(age)]
    whole = listed.subtotal[1].get(age) if listed.subtotal else None
    excess = sum(value for _, value in items) - (whole or 0)
    if whole is None or abs(excess) <= len(items):
        return items
    for at, (line, value) in enumerate(items):
        details = sum(later for _, later in items[at + 1 :])
        if line.caption.startswith("other") and abs(value - excess) <= len(items):
            if abs(details - value) <= len(items):
                return items[:at] + items[at + 1 :]
        elif line.caption.startswith("other") and abs(details - excess) <= len(items):
            # Only the larger items of it are listed, so it stays whole.
            return items[: at + 1]
    return items


def _totals_of_9a(figures: Figures, age: int) -> dict[str, float]:
    return {
        side: sum(
            figures.value(f"{line}{part}", age) or 0 for part in ("", "_ordinary", "_capital")
        )
        for side, line in (("asset", "gross_dta"), ("liability", "dtl"))
    }


def _sides_fit(lists: list[_List], age: int, totals: dict[str, float]) -> bool:
    for side, whole in totals.items():
        own = [
            (listed.unit, value)
            for listed in lists
            if listed.side == side
            for _, value in _without_double_count(listed, age)
        ]
        rounding = (len(own) + 1) * lists[0].unit if lists[0].unit > 1 else ROUNDING
        if abs(abs(sum(unit * value for unit, value in own)) - whole) > rounding:
            return False
    return True


def _right_way_round(lists: list[_List], figures: Figures) -> list[_List]:
    """A filer may head its DTAs as DTLs, and the reverse. Note 9A shows which is which."""
    totals, other = _totals_of_9a(figures, 0), {"asset": "liability", "liability": "asset"}
    swapped = [replace(listed, side=other[listed.side]) for listed in lists]
    if _sides_fit(lists, 0, totals) or not _sides_fit(swapped, 0, totals):
        return lists
    page = next((line.page for listed in lists for line, _ in listed.items), 0)
    message = (
        f"page {page}: the components headed as DTLs add to the gross DTA, and those headed as DTAs to the DTL. "
        "They were loaded by their totals, not their headings."
    )
    figures.findings.append(("components_are_headed_rightly", message))
    return swapped


def _is_named(line: Line) -> bool:
    """A misread caption would put its amount under "other", and no sum would show it."""
    if line.caption.startswith(OTHER) or component_of(line.text) != OTHER:
        return True
    words = [word for word in line.caption_words if re.search("[a-z]{4}", word.text)]
    return bool(words) and read_the_same(words)


def _proved_years(lists: list[_List], years: list[int], figures: Figures) -> list[int]:
    """Recognised components load only if all of a year's add to Note 9A."""
    lines = [line for listed in lists for line, _ in listed.items]
    if not any(line.recognised for line in lines):
        return years
    are_named = all(_is_named(line) for line in lines if line.cells)
    proved = [
        age for age in years if are_named and _sides_fit(lists, age, _totals_of_9a(figures, age))
    ]
    for age in sorted(set(years) - set(proved)):
        message = (
            f"page {lines[0].page}: the components of {'last year' if age else 'the year'} were recognised from a "
            "picture, and "
            f"{'do not add to Note 9A' if are_named else 'a caption is not legible'}, so they "
            "are unknown. Give them in a table."
        )
        figures.findings.append(("recognised_figure_is_proved", message))
    return proved


def read_components(tables: Iterable[NoteTable], years: list[int], figures: Figures) -> None:
    """`years` are those, counted back from the statement's, that Note 9A gives."""
    rows: dict[tuple[int, str, str, str], dict[str, Any]] = {}

    def row_of(line: Line, listed: _List, age: int) -> dict[str, Any]:
        caption = line.text.removeprefix("Differences in ")
        words = caption.strip(". " if line.recognised else " ") or "(no caption)"
        key = (age, listed.side, listed.character, words)
        new = {"amount": None, "printed_unit": listed.unit, "place": f"page {line.page}"}
        return rows.setdefault(key, dict(zip(_KEY, key, strict=True)) | new)

    if lists := list(_lists(tables, figures)):
        lists = _right_way_round(lists, figures)
        years = _proved_years(lists, years, figures)
    for listed in lists:
        for age in years:
            items = _without_double_count(listed, age)
            total = sum(value for _, value in items)
            if (
                listed.subtotal
                and (whole := listed.subtotal[1].get(age)) is not None
                and abs(total - whole) > len(items) + 1
            ):
                which = f"{listed.character} {listed.side} components of {'last year' if age else 'the year'}"
                message = (
                    f"page {listed.subtotal[0].page}: the {which} add to {shown(total)}, "
                    f"and their subtotal is {shown(whole)}. They were loaded."
                )
                figures.findings.append(("components_add_to_subtotal", message))
            # Some filers print their liabilities in brackets.
            sign = -1 if listed.side == "liability" and total < 0 else 1
            for line, value in items:
                row = row_of(line, listed, age)
                row["amount"] = round((row["amount"] or 0.0) + sign * value * listed.unit, 2)
            # A dash on such a line shows that no carry-forward is within "Other".
            for line, amounts in listed.items:
                if listed.side == "asset" and _is_a_carryforward(line):
                    row = row_of(line, listed, age)
                    row["printed_nil"] = row["amount"] is None and amounts.get(age) == 0
    figures.rows["dta_components"] = list(rows.values())
