"""A table of the report: one query, and how to show it. The page and the workbook both draw it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import duckdb

from pipelines.present.figures import UNKNOWN, percentage, rounded
from pipelines.present.query import fetch
from pipelines.present.words import in_words

Row = dict[str, Any]
Kind = Literal["text", "amount", "percent", "count", "year", "number"]
_YEARS_ACROSS = 8
_UNITS = {1: "dollars", 1_000: "$ thousands", 1_000_000: "$ millions"}
# The populations that are sums of the loaded companies. Any other is an industry row.
LOADED = {"consolidated": "Loaded companies, consolidated", "companies": "Loaded companies"}


@dataclass(frozen=True)
class Formula:
    """`template` has a {} for each of `terms`, and `result` does the same sum in Python."""

    template: str
    terms: tuple[str, ...]
    result: Callable[..., float]


def quotient(top: str, bottom: str) -> Formula:
    return Formula("{}/{}", (top, bottom), lambda a, b: a / b)


def total(first: str, second: str) -> Formula:
    return Formula("{}+{}", (first, second), lambda a, b: a + b)


@dataclass(frozen=True)
class Measure:
    """A column of the query. A `working` one shows only in the workbook, if a formula needs it."""

    name: str
    label: str
    kind: Kind = "amount"
    places: int = 1
    formulas: Sequence[Formula] = ()
    sql: str = ""
    working: bool = False


def text(name: str, label: str, sql: str = "") -> Measure:
    return Measure(name, label, "text", sql=sql)


def count(name: str, label: str, sql: str = "") -> Measure:
    return Measure(name, label, "count", sql=sql)


def share(name: str, label: str, *formulas: Formula, places: int = 1, sql: str = "") -> Measure:
    return Measure(name, label, "percent", places, formulas, sql)


@dataclass
class Exhibit:
    """With `across`, each row of the query is a column headed by the first measure, as in the
    Academy's appendices. `plots` lists the measures of each of the workbook's charts.

    A page shows `page_rows` of it: the first ones, or the last columns across. With 0 it is only in the workbook.
    """

    sheet: str
    title: str
    measures: Sequence[Measure]
    sql: str
    rows: list[Row]
    across: bool = False
    population: str = ""
    left_out: str = ""
    estimated: str = ""
    plots: Sequence[Sequence[str]] = ()
    anchor: str = ""
    page_rows: int | None = None
    titles: Mapping[str, str] = field(default_factory=dict)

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
        return " ".join(f"{label}: {words}." for label, words in parts.items() if words)

    @property
    def page_notes(self) -> str:
        more = f" The workbook has {len(self.rows):,} {'years' if self.across else 'rows'}."
        return self.notes + (more if len(self.on_page) < len(self.rows) else "")

    def tables(self) -> list[list[list[str]]]:
        """What a page shows, each table with its header first. Many years do not fit across, and go in parts."""
        shown, rows = self.shown, self.on_page
        if not self.across:
            return [
                [
                    [one.label for one in shown],
                    *([self.written(one, row[one.name]) for one in shown] for row in rows),
                ]
            ]
        parts = (
            rows[start : start + _YEARS_ACROSS] for start in range(0, len(rows), _YEARS_ACROSS)
        )
        return [
            [[one.label, *(self.written(one, row[one.name]) for row in part)] for one in shown]
            for part in parts
        ]

    @property
    def at_left(self) -> list[int]:
        """The columns of text."""
        return (
            [0]
            if self.across
            else [index for index, one in enumerate(self.shown) if one.kind == "text"]
        )

    @property
    def shown(self) -> list[Measure]:
        return [it for it in self.measures if not it.working]

    @cached_property
    def _amounts(self) -> list[float]:
        names = [it.name for it in self.shown if it.kind == "amount"]
        return sorted(abs(row[name]) for name in names for row in self.rows if row[name])

    @cached_property
    def scale(self) -> int:
        """The largest unit in which the usual amount keeps three digits and few round to nothing."""
        amounts = [it for it in self._amounts if it >= 1]
        if not amounts:
            return 1
        small, usual = amounts[len(amounts) // 10], amounts[len(amounts) // 2]
        return next((it for it in (1_000_000, 1_000) if usual >= 100 * it and small >= it), 1)

    @property
    def amount_unit(self) -> str:
        return _UNITS[self.scale]

    @property
    def unit(self) -> str:
        kinds = {it.kind for it in self.shown}
        units = [self.amount_unit] * ("amount" in kinds) + ["percent"] * ("percent" in kinds)
        return " and ".join(units) or (
            "counts" if "count" in kinds else "list, any amounts in dollars"
        )

    def places(self, value: float) -> int:
        """Decimals of an amount: only the small ones of a worked example have any."""
        if max(self._amounts[-1:], default=0) >= 10_000 or float(round(value, 6)).is_integer():
            return 0
        return 2 if abs(value) >= 0.05 or abs(value) < 5e-5 else 4

    def written(self, measure: Measure, value: Any) -> str:
        if value is None:
            return UNKNOWN
        if isinstance(value, bool):
            return "yes" if value else "no"
        if measure.kind in ("text", "year"):
            return in_words(measure.name, str(value), self.titles)
        if measure.kind == "percent":
            return percentage(value, measure.places)
        if measure.kind != "amount":
            return rounded(value, 2 if abs(value) >= 1000 else 8).rstrip("0").rstrip(".")
        shown = rounded(value / self.scale, self.places(value))
        return ("<1" if value > 0 else ">-1") if shown == "0" and abs(value) >= 1 else shown

    def sum_of(self, name: str, **where: Any) -> int:
        return sum(
            row[name] or 0 for row in self.rows if all(row[key] == it for key, it in where.items())
        )


@dataclass(frozen=True)
class Figure:
    """`chart` is Altair's. Only the page draws it."""

    caption: str
    chart: Any


Part = Exhibit | Figure | str


@dataclass
class Section:
    """One with no part is not shown, and `empty` says what it needs. A part that is text is a paragraph."""

    anchor: str
    title: str
    lead: str
    empty: str = ""
    parts: list[Part] = field(default_factory=list)

    def add(self, *parts: Part | None) -> "Section":
        self.parts += [it for it in parts if it and (not isinstance(it, Exhibit) or it.rows)]
        return self

    @property
    def on_page(self) -> list[Part]:
        return [part for part in self.parts if not isinstance(part, Exhibit) or part.page_rows != 0]


@dataclass(frozen=True)
class Source:
    """The warehouse, and the year that is reported on."""

    connection: duckdb.DuckDBPyConnection
    year: int

    @cached_property
    def titles(self) -> dict[str, str]:
        return dict(
            fetch(self.connection, "SELECT rule, any_value(title) FROM rules GROUP BY rule").rows
        )

    def rule_titles(self, kind: str) -> list[tuple[str, str]]:
        rules = self.rows(
            f"SELECT rule FROM rules WHERE kind = '{kind}' GROUP BY rule ORDER BY min(rowid)"
        )
        return [(row["rule"], self.titles[row["rule"]] or row["rule"]) for row in rules]

    @cached_property
    def absent(self) -> list[Row]:
        """The loaded companies that have no figures for the report year, the largest first."""
        figure = "coalesce(surplus, dta_admitted, surplus_without_dta)"
        filed = f"FROM filings WHERE year = {self.year} AND {figure} IS NOT NULL"
        return self.rows(
            f"FROM companies ANTI JOIN ({filed}) USING (cocode) ORDER BY year DESC, surplus DESC, cocode"
        )

    def rows(self, query: str) -> list[Row]:
        return fetch(self.connection, query).dicts()

    def one(self, query: str) -> Any:
        return next(iter(fetch(self.connection, query).rows), [None])[0]

    def exhibit(
        self, sheet: str, title: str, measures: Sequence[Measure], rest: str, **more: Any
    ) -> Exhibit:
        """`rest` is the query from FROM on."""
        columns = ", ".join(f"{it.sql} AS {it.name}" if it.sql else it.name for it in measures)
        query = f"SELECT {columns}\n{rest}"
        return Exhibit(sheet, title, measures, query, self.rows(query), titles=self.titles, **more)


def plural(number: int, one: str = "company", many: str = "companies") -> str:
    return f"{number:,} {one if number == 1 else many}"
