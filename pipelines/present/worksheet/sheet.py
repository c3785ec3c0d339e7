"""The shape of a worksheet, and what it is made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pipelines.present.figures import amount
from transforms.places import pdf_page

Row = dict[str, Any]
# A number is an amount, None is unknown, and text is shown as it is.
Cell = float | str | None
BY_CHARACTER = ("", "Ordinary", "Capital", "Total", "")


def exact_percentage(fraction: float) -> str:
    """For a term of a rule, which a reader multiplies by: 15%, and 33.3333333333% for a third."""
    return f"{100 * fraction:,.12g}%"


@dataclass(frozen=True)
class Origin:
    """The archived file that an input came from, and its page if it has pages."""

    load_id: int
    page: int | None


@dataclass
class Part:
    """Each row is a label, its figures, and a remark. `origins` and `columns` go by the row's position."""

    title: str
    headers: Sequence[str] = BY_CHARACTER
    rows: list[Sequence[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    origins: dict[int, Origin] = field(default_factory=dict)
    columns: dict[int, str] = field(default_factory=dict)

    def with_column_names(self) -> "Part":
        """An input's label gains the name of its column, for whoever must type it."""
        rows = [
            (f"{row[0]}: {self.columns[at]}", *row[1:]) if at in self.columns else row
            for at, row in enumerate(self.rows)
        ]
        return replace(self, rows=rows)

    def came_from(self, record: Row) -> None:
        """For the row that was added last."""
        page = pdf_page(record["file"], record["place"])
        self.origins[len(self.rows) - 1] = Origin(record["load_id"], page)

    def total(self, label: str, figure: Cell, remark: str = "") -> None:
        self.rows.append((label, *[""] * (len(self.headers) - 3), figure, remark))

    def split(
        self, label: str, ordinary: float | None, capital: float | None, remark: str = ""
    ) -> None:
        whole = None if ordinary is None or capital is None else ordinary + capital
        self.rows.append((label, ordinary, capital, whole, remark))

    def line(self, label: str, row: Row, name: str, remark: str = "") -> None:
        self.split(label, row[f"{name}_ordinary"], row[f"{name}_capital"], remark)

    def say_assumptions(self, assumptions: str | None, estimated: bool) -> None:
        if estimated:
            self.notes.append(
                "This is an ESTIMATE. It assumes that:" if assumptions else "This is an ESTIMATE."
            )
        elif assumptions:
            self.notes.append("This assumes that:")
        if assumptions:
            self.notes += [f"  - {sentence}" for sentence in assumptions.split("; ")]

    def text_rows(self) -> list[list[str]]:
        return [
            [cell if isinstance(cell, str) else amount(cell) for cell in row] for row in self.rows
        ]


@dataclass
class Worksheet:
    """A page shows the `steps`. `result` is the filer's row of the view admission."""

    heading: list[str]
    steps: list[Part]
    findings: list[str]
    result: Row

    @property
    def parts(self) -> list[Part]:
        """For the terminal and the workbook: with the inputs' column names, and the findings."""
        steps = [part.with_column_names() for part in self.steps]
        return steps + ([Part("Findings", (), notes=self.findings)] if self.findings else [])


@dataclass
class Case:
    """One filer, year and regime, as the warehouse has them."""

    filing: Row
    result: Row
    in_force: Row
    rules: list[Row]
    workings: list[Row]
    blocks: list[Row]
    has_rbc_components: bool

    @property
    def titles(self) -> dict[str, str]:
        return {row["rule"]: row["title"] for row in self.rules}

    @property
    def projected(self) -> list[Row]:
        """The workings of the years ahead, without the row that has the refund."""
        return [row for row in self.workings if row["tax_year"] > row["year"]]

    @property
    def window_shrinks_step_a(self) -> bool:
        """Whether a window shorter than the filer's own leaves out some of its filed step (a)."""
        return any(
            (self.result[name] or 0) < (self.in_force[name] or 0)
            for name in ("carryback_ordinary", "carryback_capital")
            if self.result[name] is not None
        )

    def parameters(self, rule: str) -> Row:
        own = (row for row in self.rules if row["rule"] == rule)
        return {
            row["parameter"]: row["value"] if row["text_value"] is None else row["text_value"]
            for row in own
        }

    def cite(self, parameter: str, rule: str | None = None) -> str:
        """The reference of a parameter, or else of its rule, with its mark."""
        own = [row for row in self.rules if row["rule"] == (rule or self.result["applied_regime"])]
        found = next(
            (row for row in own if row["parameter"].startswith(parameter)), own[0] if own else None
        )
        if not found or not found["reference"]:
            return ""
        return f" [{found['reference']}{'; ' + found['mark'] if found['mark'] else ''}]"

    def law(self, parameter: str) -> float | None:
        steps = [
            row["value"]
            for row in self.rules
            if (row["rule"], row["parameter"]) == ("tax_law", parameter)
            and row["from_year"] <= self.filing["year"]
        ]
        return steps[-1] if steps else None
