"""The unit of each amount. It has a scope, and the narrowest one wins:

    a cell, a row, a column, a block of rows, the sheet, the file, --units, dollars.

Text that speaks of a scale and is not understood refuses the file, unless --units is given.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import polars as pl

from pipelines.ingest.options import UNIT_EXPONENTS, ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.tables.grid import RAISED, STRUCK, Grid, Note
from pipelines.ingest.tables.headers import ROW_UNIT, Vocabulary, marks_in
from pipelines.ingest.tables.layout import Field, Layout
from pipelines.ingest.tables.notes import (
    StatedUnits,
    Unclear,
    heading,
    singles_out_dollars,
    units_said,
)
from pipelines.ingest.tables.other_rows import OtherRow
from pipelines.ingest.tables.scales import UNSCALED, WORDS, plain, speaks_of_scale

BLOCK_UNIT = "block unit"
_MARK = rf"{RAISED}|[*†‡]|. ?\(\w\w?\)$"
_LEADING_MARK = re.compile(
    rf"^(?:{RAISED}|[*†‡§]+|\(?(?:\d\d?|[a-j])[).]|\[\w\w?\]|\d\d?(?= [A-Za-z])|note \d\d?[:.]?)\s*",
    re.IGNORECASE,
)


class Unit(NamedTuple):
    exponent: int
    source: str


@dataclass
class FileUnit:
    """What the file's name and its sheets of notes say. It holds only where nothing narrower does."""

    unit: Unit | None = None
    unclear: Note | None = None
    in_dollars: Note | None = None
    columns: dict[str, Unit] = field(default_factory=dict)


def unclear(
    note: Note,
    why: str = "speaks of a scale or a currency, and it is not clear which amounts that holds for",
) -> Unreadable:
    return Unreadable(
        f'"{" ".join(note.text.split())[:200]}" {why}. Put each unit in its header, as in "surplus ($000)", '
        "or pass --units to say what the amounts are in.",
        note.place,
    )


def _source(note: Note) -> str:
    return f'{note.place}: "{" ".join(note.text.split())[:80]}"'


def _ends_in_short_unit(name: str) -> bool:
    """True of "Filings MM" and "2024 K", and not of "Schedule K".

    A single letter counts only after words such as a year or a sector. MN and B never count, though
    they do in a header: here they are more likely Minnesota and a second part.
    """
    found = re.fullmatch(r"(.+?)[ -]+(k|m|mm|mil|bn)", plain(name.replace("_", " ")))
    return bool(found and (len(found[2]) > 1 or heading(found[1])))


class Units:
    """Gathers what the text around one table says, and lists the text that says nothing."""

    def __init__(
        self,
        grid: Grid,
        layout: Layout,
        vocabulary: Vocabulary,
        options: ReadOptions,
        reading: Reading,
    ) -> None:
        self._grid, self._layout = grid, layout
        self._name_of = partial(vocabulary.amount_called, layout.kind)
        self._options, self._reading = options, reading
        self._amounts = layout.amounts
        self._whole: list[Unit] = []
        # The last text that gave the whole table a unit.
        self._states_whole: Note | None = None
        self._in_footnotes: set[int | None] = set()
        self._columns: dict[str, Unit] = {}
        self._partial: Note | None = None
        self._has_marked_heading = False
        # Whether nothing states the unit of amounts that have none of their own.
        self.by_default = False
        # Ignored text that puts some amounts in dollars. It matters only where others are scaled.
        self._in_dollars: Note | None = None
        # The row at which each block starts, and its unit if it has one.
        self._blocks: list[tuple[int, Unit | None]] = []

    def ignore(self, note: Note) -> None:
        if note.text.startswith(STRUCK):
            self._reading.ignored.append(f'{note.place}: "{note.text[1:100]}", which is struck out')
            return
        if self._amounts and not self._options.units and speaks_of_scale(note.text):
            raise unclear(note)
        if UNSCALED.search(plain(note.text)):
            self._in_dollars = self._in_dollars or note
        self._reading.ignored.append(_source(note))

    def _said(self, note: Note, is_title: bool, text: str | None = None) -> StatedUnits:
        try:
            said = units_said(note.text if text is None else text, is_title, self._name_of)
        except Unclear:
            self.ignore(note)
            return StatedUnits()
        if not said and singles_out_dollars(note.text):
            self.ignore(note)
        elif not said and not heading(note.text):
            self._reading.ignored.append(_source(note))
        return said

    def _keep(self, note: Note, said: StatedUnits) -> None:
        if said.whole is not None:
            self._whole.append(Unit(said.whole, _source(note)))
            self._states_whole = note
        for name, exponent in said.columns.items():
            if self._columns.setdefault(name, Unit(exponent, _source(note))).exponent != exponent:
                raise unclear(
                    note, f"gives {name} another unit than {self._columns[name].source} does"
                )
        self._partial = note if said.partial else self._partial

    def title(self, note: Note) -> None:
        self._keep(note, self._said(note, is_title=True))

    def footnote(self, note: Note) -> None:
        """One with a mark is about what carries that mark."""
        found = _LEADING_MARK.match(note.text)
        mark = plain(found[0]).removeprefix("note").strip("()[].: ") if found else ""
        said = self._said(note, False, note.text[found.end() if found else 0 :])
        marked = [one.column.name for one in self._amounts if mark in marks_in(" ".join(one.words))]
        if said.whole is not None and marked:
            said = StatedUnits(columns=dict.fromkeys(marked, said.whole) | said.columns)
        elif (
            said and mark and not re.search(r"(?i)\ball\b", note.text) and self._has_marked_cells()
        ):
            self.ignore(note)
            return
        self._in_footnotes |= {said.whole} - {None}
        self._keep(note, said)

    def _has_marked_cells(self) -> bool:
        cells = pl.col(self._grid.names).str.contains(_MARK).any()
        return self._has_marked_heading or bool(
            self._layout.body.select(pl.any_horizontal(cells)).item()
        )

    def headings(self, rows: Sequence[OtherRow], first_title: Note | None) -> None:
        """Text between rows. A unit there holds down to the next heading, which must then have its own."""
        stated: list[tuple[OtherRow, StatedUnits]] = []
        for row in rows:
            self._has_marked_heading |= bool(re.search(_MARK, row.note.text))
            text = re.sub(r"(?i)\((\$|dollars)\)", "(in dollars)", row.note.text)
            said = self._said(row.note, True, text)
            if said.columns or (said and row.may_be_a_footnote):
                self.ignore(row.note)
                said = StatedUnits()
            stated.append((row, said))
        # Where each block has a title and a header of its own, the first title is the first block's.
        own_titles = any(row.before_a_header for row in rows)
        holding: Unit | None = None
        if first_title and own_titles and self._states_whole == first_title:
            is_bare = heading(first_title.text) == (None, None)
            holding = None if is_bare else self._whole.pop()
            self._blocks.append((0, holding))
        for start in dict.fromkeys(row.next_data for row in rows):
            together = [(row, said) for row, said in stated if row.next_data == start]
            units = [
                Unit(said.whole, _source(row.note))
                for row, said in together
                if said.whole is not None
            ]
            if len({unit.exponent for unit in units}) > 1:
                raise unclear(together[-1][0].note, "stands beside a heading with another unit")
            if not units and holding and holding.exponent and not self._options.units:
                raise unclear(
                    together[-1][0].note,
                    f"states no unit, though the heading before it does ({holding.source})",
                )
            holding = units[0] if units else None
            self._blocks.append((start, holding))

    def _of_sheet(self, file: FileUnit) -> Unit:
        sources = {unit.exponent: unit.source for unit in self._whole}
        if len(sources) > 1:
            raise Unreadable(
                f"there is more than one unit, in {' and in '.join(sources.values())}. State the unit in each header."
            )
        if self._whole:
            return self._whole[0]
        name = Note("the sheet's name", self._grid.sheet or "")
        if name.text:
            words = name.text.replace("_", " ") if len(name.text) > 2 or "$" in name.text else ""
            if (said := self._said(name, True, words)).whole is not None:
                return Unit(said.whole, _source(name))
        if file.unit and not file.unclear:
            return file.unit
        self._reading.states_no_unit = True
        if self._options.units:
            return Unit(UNIT_EXPONENTS[self._options.units], "--units")
        if _ends_in_short_unit(name.text):
            raise unclear(name, "may end in a unit")
        if doubt := file.unclear or self._partial:
            raise unclear(doubt)
        self.by_default = not self._blocks
        return Unit(0, "the default")

    def settle(self, file: FileUnit) -> tuple[list[Field], int]:
        """The fields with their columns' units, and the sheet's unit. The body gets each block's."""
        fields = []
        for one in self._layout.fields:
            name = one.column.name
            noted = self._columns.get(name) or self._columns.get(name.rpartition("_")[0])
            if (
                one in self._amounts
                and one.exponent is None
                and (noted := noted or file.columns.get(name))
            ):
                one = replace(one, exponent=noted.exponent, unit_source=noted.source)
            fields.append(one)
        amounts = [one for one in fields if one.column.unit == "dollars"]
        blocks = [(start, unit) for start, unit in self._blocks if unit]
        all_own = all(one.exponent is not None for one in amounts)
        for _, unit in blocks:
            # Such a heading would hold for nothing, or might be the footnote of the rows above it.
            others = {one.exponent for one in amounts} if all_own else self._in_footnotes
            if others - {unit.exponent}:
                where = "the headers" if all_own else "a footnote"
                raise Unreadable(
                    f"there is more than one unit, in {unit.source} and in {where}. Give each "
                    f"row a column called units."
                )
        sheet = Unit(0, "") if all_own else self._of_sheet(file)
        self._refuse_unit_of_one_year(amounts)
        largest = max([sheet.exponent, *(unit.exponent for _, unit in blocks)])
        self._refuse_divided_display(amounts, largest)
        is_scaled = any(largest if one.exponent is None else one.exponent for one in amounts)
        if is_scaled and not self._options.units and (note := self._in_dollars or file.in_dollars):
            raise unclear(note, "seems to put some amounts in dollars, and it is not clear which")
        if blocks:
            exponents = {start: unit.exponent if unit else None for start, unit in self._blocks}
            of_rows = self._layout.by_block(exponents, pl.Int8()).alias(BLOCK_UNIT)
            self._layout.body = self._layout.body.with_columns(of_rows)
        self._tell(amounts, sheet, blocks)
        return fields, sheet.exponent

    def _refuse_unit_of_one_year(self, amounts: Sequence[Field]) -> None:
        scaled = {one.column.name for one in amounts if one.exponent and one.year}
        for one in amounts if self.by_default else ():
            if one.exponent is None and one.column.name in scaled:
                note = Note(self._layout.place, one.header)
                raise unclear(note, "states no unit, though another of its years does")

    def _refuse_divided_display(self, amounts: Sequence[Field], otherwise: int) -> None:
        for one in amounts:
            if one.cell in self._grid.scaled and (
                otherwise if one.exponent is None else one.exponent
            ):
                raise Unreadable(
                    f'{self._grid.prefix}"{one.header}" has a unit, and a number format that divides its cells, '
                    "so what they hold is not what they show. Clear the format, and state the true unit."
                )

    def _tell(
        self, amounts: Sequence[Field], sheet: Unit, blocks: Sequence[tuple[int, Unit]]
    ) -> None:
        names: dict[Unit, list[str]] = {}
        for one in amounts:
            unit = sheet if one.exponent is None else Unit(one.exponent, one.unit_source)
            names.setdefault(unit, []).append(one.column.name)
        self._reading.units += [
            f"{self._grid.prefix}{', '.join(dict.fromkeys(columns))}: {WORDS[unit.exponent]}, from {unit.source}"
            for unit, columns in names.items()
        ]
        self._reading.units += [
            f"but {WORDS[unit.exponent]} under {unit.source}" for _, unit in blocks
        ]
        self._reading.units += [
            f'but a row\'s own unit, where the column "{one.header}" gives one'
            for one in self._layout.fields
            if one.column is ROW_UNIT
        ]
