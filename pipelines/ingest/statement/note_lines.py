"""The amounts on the lines of Note 9A, each checked against its own sums."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from pipelines.ingest.statement.blanks import NoteLine, note_layout
from pipelines.ingest.statement.cells import Doubt, amount, require_sum
from pipelines.ingest.statement.figures import Figures, PrintedFigure, Proof
from pipelines.ingest.statement.lines import Line
from pipelines.ingest.statement.note_text import NoteTable

_PARAGRAPH = re.compile(r"\b10 ?([a-e])(?: ?(i{1,3})(?: ?([ab]))?)?\b")
# SSAP No. 101 has the same steps. Its usual captions cite other lines, so this serves only for the rest.
_PARAGRAPH_11 = re.compile(r"\bparagraph 11 ?([abc])(?: ?(i{1,2}))?\b")
# Lines that add to another, with their signs.
FOOTINGS = {
    "adjusted_gross": {"gross_dta": 1, "valuation_allowance": -1},
    "steps": {"filed_carryback": 1, "filed_future": 1, "filed_offset": 1},
}


@dataclass(frozen=True)
class Entry:
    """One line for one year, as printed. `parts` has a total, and its split where there is one."""

    parts: dict[str, float]
    line: Line
    unit: float
    blank: bool = False
    # By how much this year less last year differs from the printed change.
    change_gap: float | None = None
    proof: Proof | None = None

    @property
    def dollars(self) -> float:
        return self.parts["total"] * self.unit

    def figure(self, value: float) -> PrintedFigure:
        """A value that comes from this line, with the line's page, unit and proof."""
        return PrintedFigure(value, self.line.page, self.unit, self.proof)


Year = dict[str, Entry]


def read_lines(tables: Iterable[NoteTable], figures: Figures) -> tuple[dict[int, Year], set[str]]:
    """The sound lines of this year (0) and the last (1), and the names of those that are not."""
    found: dict[str, dict[int | None, Entry]] = defaultdict(dict)
    doubts: dict[str, tuple[Line, Doubt]] = {}
    printed = [(line, table.unit) for table in tables for line in table.lines]
    for at, (line, unit) in enumerate(printed):
        kind = _kind(line)
        if kind is None or (line.blank and (line.overflows or line.text.endswith(":"))):
            continue
        try:
            if line.blank and at + 1 < len(printed) and _is_orphan(printed[at + 1][0]):
                raise Doubt("is blank, and the amounts below it may be its own")
            for period, entry in _entries(line, kind, unit).items():
                first = found[kind.name].setdefault(period, entry)
                if first.dollars != entry.dollars and (kind.loaded or kind.paragraph):
                    raise Doubt("is printed twice, with different amounts")
                if first.blank and not entry.blank and kind.name in FOOTINGS:
                    # The total's amounts stand on the last row of its caption, which starts with "Total".
                    found[kind.name][period] = entry
        except Doubt as doubt:
            doubts.setdefault(kind.name, (line, doubt))
    years: dict[int, Year] = {0: {}, 1: {}}
    for name, entries in found.items():
        try:
            if name not in doubts:
                for period, entry in _checked(entries, note_layout().lines[name]).items():
                    years[period][name] = entry
        except Doubt as doubt:
            doubts[name] = (next(iter(entries.values())).line, doubt)
    for year in years.values():
        for name in _contradicted_blanks(year):
            doubts[name] = (year[name].line, Doubt("is blank, but the total below needs an amount"))
    for name, (line, cause) in doubts.items():
        if (kind := note_layout().lines[name]).loaded or kind.paragraph:
            figures.doubt_line(line.page, line.text, cause)
        for year in years.values():
            year.pop(name, None)
    if all(entry.blank for entry in years[1].values()):
        years[1] = {}
    return years, set(doubts)


def _kind(line: Line) -> NoteLine | None:
    layout, caption = note_layout(), line.caption
    if re.match(layout.ignored, caption):
        return None
    captioned = (kind for kind in layout.lines.values() if kind.caption)
    named = next((kind for kind in captioned if re.match(kind.caption, caption)), None)
    cited = _PARAGRAPH.search(caption) or (None if named else _PARAGRAPH_11.search(caption))
    if not cited or caption.startswith("total") or (named and named.name == "nonadmitted"):
        return named
    steps = [step for step in cited.groups() if step]
    if "lesser" in caption[: cited.start()] and "".join(steps) in ("bi", "bii", "eiia", "eiib"):
        steps.pop()
    return next((kind for kind in layout.lines.values() if kind.paragraph == "".join(steps)), None)


def _is_orphan(line: Line) -> bool:
    """Amounts without a caption of their own, as when a page ends within a caption."""
    known = _kind(line) or re.match(note_layout().ignored, line.caption)
    return bool(line.cells) and not known and not (line.labelled and line.text[:1].isupper())


def _entries(line: Line, kind: NoteLine, unit: float) -> dict[int | None, Entry]:
    periods = list(dict.fromkeys(column.years_later for column in line.columns))
    if line.stray or (line.aside and (line.cells or not kind.aside)):
        raise Doubt(f'has "{line.stray or line.aside}" outside its columns')
    if line.aside:
        value = amount(line.aside)
        period = periods[0] if len(periods) == 1 else 0
        return {} if value is None else {period: Entry({"total": value}, line, unit)}
    entries = {}
    for period in periods:
        cells = {
            column.part: line.cells.get(column, "")
            for column in line.columns
            if column.years_later == period
        }
        if parts := _parts(cells, kind):
            entries[period] = Entry(
                parts, line, 1.0 if kind.percent else unit, not any(cells.values())
            )
    return entries


def _parts(cells: dict[str, str], kind: NoteLine) -> dict[str, float]:
    values = {part: amount(text, kind.percent) for part, text in cells.items()}
    ordinary, capital, total = (values.get(part) for part in ("ordinary", "capital", "total"))
    if kind.total_only and not total and (ordinary or capital):
        if ordinary and capital:
            raise Doubt("has two amounts and no total")
        return {"total": ordinary or capital or 0.0}
    # Beside a total-only amount, others must repeat or split it; else they may be another year's.
    if kind.total_only and total and {ordinary, capital} - {None, 0.0, total}:
        require_sum(ordinary or 0.0, "plus", capital or 0.0, total, "ordinary plus capital")
    unsplit = not ordinary and not capital and (total or None in (ordinary, capital))
    if kind.total_only or unsplit:
        # Zeros printed under both characters are a split, and one that does not add up.
        if not kind.total_only and total and cells.get("ordinary") == cells.get("capital") == "0":
            require_sum(0, "plus", 0, total, "ordinary plus capital")
        return {} if total is None else {"total": total}
    ordinary, capital = ordinary or 0.0, capital or 0.0
    if total is not None:
        require_sum(ordinary, "plus", capital, total, "ordinary plus capital")
    total = ordinary + capital if total is None else total
    return {"ordinary": ordinary, "capital": capital, "total": total}


def _checked(entries: dict[int | None, Entry], kind: NoteLine) -> dict[int, Entry]:
    current, prior, change = entries.get(0), entries.get(1), entries.get(None)
    if current and prior and change and not kind.percent:
        if not change.blank:
            gaps = []
            for part, value in current.parts.items():
                if part in prior.parts and part in change.parts:
                    what = f"{part}, this year minus last"
                    require_sum(value, "minus", prior.parts[part], change.parts[part], what)
                    gaps.append(abs(value - prior.parts[part] - change.parts[part]))
            if len(gaps) == len(current.parts) == len(prior.parts):
                current, prior = (
                    replace(entry, change_gap=max(gaps)) for entry in (current, prior)
                )
        elif current.blank and prior.dollars:
            require_sum(0, "minus", prior.parts["total"], 0, "this year minus last")
        elif prior.blank and current.dollars:
            # Were last year's amount zero, a change would have been printed.
            prior = None
    years = {period: entry for period, entry in ((0, current), (1, prior)) if entry}
    return {period: _positive(entry) if kind.positive else entry for period, entry in years.items()}


def _positive(entry: Entry) -> Entry:
    if entry.parts["total"] >= 0:
        return entry
    return replace(entry, parts={part: 0.0 - value for part, value in entry.parts.items()})


def _contradicted_blanks(year: Year) -> list[str]:
    """A blank line passes its own sums, so it is the one misreading that they cannot show."""
    names = []
    for result, terms in FOOTINGS.items():
        if all(name in year for name in (result, *terms)) and not year[result].blank:
            footing = sum(sign * year[name].dollars for name, sign in terms.items())
            if abs(footing - year[result].dollars) > (len(terms) + 1) * year[result].unit:
                names += [name for name in terms if year[name].blank]
    return names
