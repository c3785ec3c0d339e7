"""Read Note 9 into figures."""

from collections.abc import Callable, Iterable
from functools import partial

from pipelines.ingest.statement.blanks import note_layout
from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.components import read_components
from pipelines.ingest.statement.figures import Figures, PrintedFigure, Proof
from pipelines.ingest.statement.note_lines import Year, read_lines
from pipelines.ingest.statement.note_proof import add_proofs
from pipelines.ingest.statement.note_text import NoteTable, election, sections, tables
from pipelines.ingest.statement.paragraph_10e import ELECTED, FILED, with_paragraph_10e
from pipelines.ingest.statement.planning import read_planning
from pipelines.ingest.statement.words import Row

_YEARS_OF_10R = range(2009, 2012)


def read_note(rows: list[Row], year: int, figures: Figures) -> None:
    """The balance sheet is read first, since it shows whether the note's unit is right."""
    rows, rest = sections(rows)
    read_admission(rows, list(tables(rows, year)), partial(tables, rest, year), year, figures)


def read_admission(
    rows: list[Row],
    printed: list[NoteTable],
    components: Callable[[float], Iterable[NoteTable]],
    year: int,
    figures: Figures,
) -> None:
    """`printed` are the tables of 9A among these rows. `components` gives those of 9C, from the unit of 9A."""
    page = rows[0].page
    kinds = note_layout().lines
    years, unsound = read_lines(printed, figures)
    add_proofs(years)
    said = election(rows) if year in _YEARS_OF_10R else None
    if said:
        figures.cells["elects_10r", 0] = PrintedFigure(
            *said, proof=_proof_of_election(said[0], years[0])
        )
    if not unsound and not any(kinds[name].loaded for name in years[0]):
        figures.miss_page(
            f"page {page}", f"Note 9 has no table for {year} in a form that can be read"
        )
        return
    if _in_another_unit(years[0], figures):
        cause = "Note 9 is a thousand times off the balance sheet, so its unit is not clear"
        figures.miss_page(f"page {page}", cause)
        return
    due = (name for name, kind in kinds.items() if kind.since and kind.since <= year)
    if missing := [name for name in due if name not in years[0] and name not in unsound]:
        figures.miss_lines(page, "Note 9", missing)
    _drop_surplus_in_another_unit(years, figures)
    for years_later, entries in years.items():
        elects = said[0] if said and not years_later else None
        try:
            if elects is not False and unsound.intersection(ELECTED):
                raise Doubt("a line of paragraph 10.e is not sound")
            if elects and not any(name in entries for name in ELECTED):
                raise Doubt("the lines of paragraph 10.e, which the filer elected, were not found")
            entries = with_paragraph_10e(entries, figures.booked_dta(years_later), elects)
        except Doubt as doubt:
            cause = f"the admission in Note 9 for {year - years_later} cannot be read, as {doubt}"
            figures.miss_page(f"page {page}", cause)
            entries = {name: entry for name, entry in entries.items() if name not in FILED}
        _keep(entries, years_later, figures)
        _keep_nonadmitted(entries, years_later, figures)
        if net := entries.get("net_admitted"):
            for name, value in (("dta_admitted", net.dollars), ("net_dtl", -net.dollars)):
                figures.again.setdefault((name, years_later), []).append(
                    net.figure(max(value, 0.0))
                )
    filed = [years_later for years_later, entries in years.items() if entries]
    read_planning(printed, filed, figures)
    if filed:
        unit = next(iter(years[filed[0]].values())).unit
        read_components(components(unit), filed, figures)


def _proof_of_election(elects: bool, entries: Year) -> Proof | None:
    """The amounts under paragraph 10.e bear out the sentence, in which a "not" may have been lost."""
    if not any(entry.line.recognised for entry in entries.values()):
        return None
    has_amounts = any(entries[name].dollars for name in ELECTED if name in entries)
    return Proof.BY_A_SUM if elects == has_amounts else Proof.NONE


def _net_dta(entries: Year) -> float:
    less = sum(entries[name].dollars for name in ("valuation_allowance", "dtl") if name in entries)
    return entries["gross_dta"].dollars - less


def _keep_nonadmitted(entries: Year, years_later: int, figures: Figures) -> None:
    """Where the Assets page does not give it, as for the prior year. It must fit the admitted DTA."""
    entry = entries.get("nonadmitted")
    if not entry or figures.value("dta_nonadmitted", years_later) is not None:
        return
    booked = figures.booked_dta(years_later)
    can_check = booked is not None and {"gross_dta", "dtl"} <= entries.keys()
    if can_check and abs(_net_dta(entries) - entry.dollars - (booked or 0)) > 5 * entry.unit:
        cause = "does not lead from the gross DTA to the net DTA on the balance sheet"
        figures.doubt_line(entry.line.page, entry.line.text, cause)
        return
    figures.cells["dta_nonadmitted", years_later] = entry.figure(entry.dollars)


def _keep(entries: Year, years_later: int, figures: Figures) -> None:
    for name, entry in entries.items():
        kind = note_layout().lines[name]
        if kind.loaded:
            split = {
                f"{name}_{part}": value for part, value in entry.parts.items() if part != "total"
            }
            for column, value in (split or {name: entry.parts["total"]}).items():
                scaled = value if kind.percent else round(value * entry.unit, 2)
                figures.cells[column, years_later] = entry.figure(scaled)


def _in_another_unit(entries: Year, figures: Figures) -> bool:
    booked = figures.booked_dta(0)
    if booked is None or "gross_dta" not in entries:
        return False
    sheet = booked + (figures.value("dta_nonadmitted") or 0)
    return _thousandfold(_net_dta(entries), sheet)


def _drop_surplus_in_another_unit(years: dict[int, Year], figures: Figures) -> None:
    """Filers whose tables are in thousands may still give this line in dollars, and the reverse."""
    name = "filed_adjusted_surplus"
    entry, surplus = years[0].get(name), figures.value("surplus")
    if entry and surplus and _thousandfold(entry.dollars, surplus):
        figures.doubt_line(entry.line.page, entry.line.text, "is a thousand times off the surplus")
        for entries in years.values():
            entries.pop(name, None)


def _thousandfold(one: float, other: float) -> bool:
    small, large = sorted((abs(one), abs(other)))
    # A few dollars on either side are rounding, and say nothing of units.
    return small > 5 and any(factor / 4 < large / small < factor * 4 for factor in (1e3, 1e6))
