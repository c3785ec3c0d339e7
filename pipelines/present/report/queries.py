"""Run the files of sql/report on a publication."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from string import Template
from typing import Any

import duckdb

from pipelines.present.query import Result, fetch, literal
from pipelines.present.report.exhibit import Exhibit, Row
from pipelines.present.report.measures import MEASURES
from pipelines.present.selection import Selection
from pipelines.present.words import LEVELS, SECTORS
from pipelines.version import DATA
from transforms.columns import LAST_YEAR, UNIT_CHECKS
from transforms.errors import Refusal

MOST_ROWS = 2000
# Every query may use these.
_STANDING = {
    "sectors": [*SECTORS],
    "levels": [*LEVELS],
    "unit_checks": UNIT_CHECKS,
    "cocodes": None,
}


@cache
def _template(name: str) -> Template:
    """Comments go, since the workbook puts a query on one line."""
    text = (DATA / "sql" / "report" / f"{name}.sql").read_text("utf-8")
    return Template(re.sub(r"(?m)^ *--.*\n", "", text).strip())


def _as_sql(value: object) -> str:
    """A parameter as a literal. Binding it would make DuckDB import pandas, which is slow."""
    if value is None:
        return "NULL"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_sql, value))}]"
    return str(value).lower() if isinstance(value, int) else literal(str(value))


@dataclass(frozen=True)
class Queries:
    """A publication, with the values of $year and of other parameters.

    `select` gives the rest: the companies that are missing from the year, the last year that is
    loaded, and the number of the home's latest publication if this is an earlier one.
    """

    connection: duckdb.DuckDBPyConnection
    year: int = 0
    selection: Selection = field(default_factory=Selection)
    absent: Sequence[Row] = ()
    latest_year: int = 0
    later_number: int | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    _once: dict[str, list[Row]] = field(default_factory=dict)

    def given(self, year: int | None = None, **parameters: Any) -> "Queries":
        return replace(self, year=year or self.year, parameters=self.parameters | parameters)

    def sql(self, name: str) -> str:
        values = _STANDING | {"year": self.year, "until": self.selection.year or LAST_YEAR}
        values |= self.parameters
        return _template(name).substitute({key: _as_sql(value) for key, value in values.items()})

    def rows(self, name: str) -> list[Row]:
        return fetch(self.connection, self.sql(name)).dicts()

    def row(self, name: str) -> Row:
        """The first row, which is empty if there is none."""
        return next(iter(self.rows(name)), {})

    def values(self, name: str) -> list[Any]:
        """The first column."""
        return [row[0] for row in fetch(self.connection, self.sql(name)).rows]

    def _kept(self, name: str) -> list[Row]:
        """The rows of a query without parameters, which the copies made by `given` share."""
        if name not in self._once:
            self._once[name] = self.rows(name)
        return self._once[name]

    @property
    def publication(self) -> Row:
        return self._kept("publication")[0] | {"later_number": self.later_number}

    @property
    def titles(self) -> dict[str, str]:
        return {row["rule"]: row["title"] for row in self._kept("rule_titles")}

    def rule_titles(self, kind: str) -> list[tuple[str, str]]:
        rules = (row for row in self._kept("rule_titles") if row["kind"] == kind)
        return [(row["rule"], row["title"] or row["rule"]) for row in rules]

    def exhibit(
        self, name: str, sheet: str, title: str, most: int | None = None, **about: Any
    ) -> Exhibit:
        """The query's rows, up to `most`, with each of its columns that has a label."""
        sql = self.sql(name)
        relation = self.connection.sql(sql)
        rows = Result(relation.columns, (relation.limit(most) if most else relation).fetchall())
        count = len(relation) if len(rows.rows) == most else len(rows.rows)
        measures = [MEASURES[column] for column in rows.columns if column in MEASURES]
        # On the warehouse itself, a subset's query would give all companies' figures.
        shown = "" if self.selection.is_of_some_companies else sql
        return Exhibit(
            sheet, title, measures, shown, rows.dicts(), count, titles=self.titles, **about
        )

    def listing(
        self, name: str, sheet: str, title: str, nouns: tuple[str, str], **about: Any
    ) -> Exhibit:
        """An exhibit that may be long. By default only the workbook has it."""
        return self.exhibit(name, sheet, title, MOST_ROWS, nouns=nouns, **{"page_rows": 0} | about)


def in_report_year(connection: duckdb.DuckDBPyConnection, asked: int | None) -> Queries:
    """At the year asked for, or the latest with both parts of a DTA; 0 where nothing is filed."""
    years = Queries(connection).values("years")
    if asked and asked not in years:
        listed = ", ".join(map(str, sorted(years)))
        raise Refusal(f"The report year is {asked}, and the filings are for {listed or 'no year'}.")
    return Queries(connection, asked or next(reversed(years), 0))
