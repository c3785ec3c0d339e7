"""A table of the report: one query, and how to show it. Pages, workbooks and terminals draw it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from pipelines.present.figures import UNKNOWN, percentage, rounded
from pipelines.present.report.measures import MEASURES, PERCENT_PLACES, Formula, Measure
from pipelines.present.words import in_words

Row = dict[str, Any]
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#555555"
_YEARS_ACROSS = 8
_NAMES = ("company", "largest_company", "band")
_UNITS = {1: "dollars", 1_000: "$ thousands", 1_000_000: "$ millions"}


@dataclass
class Exhibit:
    """The rows of one query, of which `measures` are shown."""

    sheet: str
    title: str
    measures: list[Measure]
    sql: str
    rows: list[Row]
    # Of the whole query, which may have more than `rows`.
    row_count: int = 0
    # Each row is a column, headed by the first measure, as in the Academy's appendices.
    across: bool = False
    appendix: int | None = None
    # What one row is, and several.
    nouns: tuple[str, str] = ("row", "rows")
    # Whole sentences, which a terminal prints too.
    remark: str = ""
    population: str = ""
    left_out: str = ""
    estimated: str = ""
    # The year, if it is of one year's loaded companies.
    year: int | None = None
    # True where `left_out` counts the filings that lack its terms.
    counts_lacking: bool = False
    # By a measure's name. The workbook writes the first that gives the figure, and adds any of
    # `workings` that it needs.
    formulas: Mapping[str, Sequence[Formula]] = field(default_factory=dict)
    workings: Sequence[Measure] = ()
    # The measures of each of the workbook's charts.
    plots: Sequence[Sequence[str]] = ()
    anchor: str = ""
    # A page shows the first rows, or the last columns across. With 0 it is only in the workbook.
    page_rows: int | None = None
    titles: Mapping[str, str] = field(default_factory=dict)

    def showing(self, *names: str) -> "Exhibit":
        return replace(self, measures=[MEASURES[name] for name in names])

    def without(self, *names: str) -> "Exhibit":
        kept = [measure for measure in self.measures if measure.name not in names]
        return replace(self, measures=kept)

    def labelled(self, **labels: str) -> "Exhibit":
        """A copy in which some measures have another label than their usual one."""
        measures = [
            replace(measure, label=labels.get(measure.name, measure.label))
            for measure in self.measures
        ]
        return replace(self, measures=measures)

    @property
    def on_page(self) -> list[Row]:
        if self.page_rows is None:
            return self.rows
        return self.rows[-self.page_rows :] if self.across else self.rows[: self.page_rows]

    @property
    def notes(self) -> str:
        parts = {
            "Population": self.population,
            "Left out": self.left_out,
            "Estimated": self.estimated,
        }
        labelled = (f"{label}: {words}." for label, words in parts.items() if words)
        return " ".join([self.remark, *labelled]).strip()

    @property
    def cut_off(self) -> str:
        """Where the rest is, if a page shows only a part."""
        if len(self.on_page) == len(self.rows):
            return ""
        count = (
            f"{max(self.row_count, len(self.rows)):,} {'years' if self.across else self.nouns[1]}"
        )
        if self.row_count > len(self.rows):
            return f"The Excel version has the first {len(self.rows):,} of {count}."
        return f"The Excel version has all {count}."

    @property
    def sheet_notes(self) -> str:
        if self.row_count <= len(self.rows):
            return self.notes
        return (
            f"{self.notes} These are the first {len(self.rows):,} of {self.row_count:,} "
            f"{self.nouns[1]}. dtabridge export writes them all."
        ).strip()

    @property
    def page_notes(self) -> str:
        return f"{self.notes} {self.cut_off}".strip()

    def tables(self) -> list[list[list[str]]]:
        """What a page shows, each table with its header first. Many years across go in parts."""
        labels = [measure.label for measure in self.measures]
        rows = [[self.cell(measure, row) for measure in self.measures] for row in self.on_page]
        if not self.across:
            return [[labels, *rows]]
        parts = (rows[at : at + _YEARS_ACROSS] for at in range(0, len(rows), _YEARS_ACROSS))
        return [[list(line) for line in zip(labels, *part, strict=True)] for part in parts]

    @property
    def at_left(self) -> list[int]:
        """The columns of text."""
        if self.across:
            return [0]
        return [index for index, measure in enumerate(self.measures) if measure.kind == "text"]

    @property
    def named_by(self) -> int:
        """The column that says what a row is, which stays in view on a narrow screen."""
        names = [] if self.across else [measure.name for measure in self.measures]
        return next((at for at, name in enumerate(names) if name in _NAMES), 0)

    @cached_property
    def _amounts(self) -> list[float]:
        names = [measure.name for measure in self.measures if measure.kind == "amount"]
        return sorted(abs(row[name]) for name in names for row in self.rows if row[name])

    @cached_property
    def scale(self) -> int:
        """The largest unit in which the usual amount keeps three digits and few round to nothing."""
        amounts = [amount for amount in self._amounts if amount >= 1]
        if not amounts:
            return 1
        small, usual = amounts[len(amounts) // 10], amounts[len(amounts) // 2]
        fitting = (unit for unit in (1_000_000, 1_000) if usual >= 100 * unit and small >= unit)
        return next(fitting, 1)

    @property
    def amount_unit(self) -> str:
        return _UNITS[self.scale]

    @property
    def unit(self) -> str:
        kinds = {measure.kind for measure in self.measures}
        units = [self.amount_unit] if "amount" in kinds else []
        units += ["percent"] if kinds & PERCENT_PLACES.keys() else []
        return " and ".join(units) or (
            "counts" if "count" in kinds else "list, any amounts in dollars"
        )

    def places(self, value: float) -> int:
        """Decimals of an amount: only the small ones of a worked example have any."""
        if max(self._amounts[-1:], default=0) >= 10_000 or float(round(value, 6)).is_integer():
            return 0
        return 2 if abs(value) >= 0.05 or abs(value) < 5e-5 else 4

    def amount(self, value: float) -> str:
        shown = rounded(value / self.scale, self.places(value))
        return ("<1" if value > 0 else ">-1") if shown == "0" and abs(value) >= 1 else shown

    def cell(self, measure: Measure, row: Row) -> str:
        """A row's value, as a reader sees it."""
        if (value := row[measure.name]) is None:
            return UNKNOWN
        if isinstance(value, bool):
            return "yes" if value else "no"
        if measure.kind in ("text", "year"):
            return in_words(measure.name, str(value), self.titles)
        if measure.kind in PERCENT_PLACES:
            return percentage(value, PERCENT_PLACES[measure.kind])
        if measure.kind == "amount":
            return self.amount(value)
        return rounded(value, 2 if abs(value) >= 1000 else 8).rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Figure:
    """A chart's name and data. Only a page draws it, since loading Altair is slow."""

    caption: str
    chart: Literal["history", "change_and_tax", "components", "spread", "graded", "heat_map"]
    data: tuple[Any, ...]


# Text is a paragraph.
Content = Exhibit | Figure | str


@dataclass
class Section:
    """One with no part is not shown, and `empty` says what it needs."""

    anchor: str
    title: str
    lead: str = ""
    empty: str = ""
    parts: list[Content] = field(default_factory=list)

    def add(self, *parts: Content | None) -> "Section":
        self.parts += [
            part for part in parts if part and (not isinstance(part, Exhibit) or part.rows)
        ]
        return self

    @property
    def exhibits(self) -> list[Exhibit]:
        return [part for part in self.parts if isinstance(part, Exhibit)]

    @property
    def on_page(self) -> list[Content]:
        return [part for part in self.parts if not isinstance(part, Exhibit) or part.page_rows != 0]

    @property
    def needs(self) -> str:
        return f"{self.title} needs {self.empty}." if self.empty and not self.parts else ""
