"""What has been read from one statement so far."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from pipelines.ingest.figure_names import figure_name


class Proof(IntEnum):
    """What bears out a recognised figure. A second printing is as good as a sum."""

    NONE = 0
    BY_TWO_READINGS = 1
    BY_A_SUM = 2


@dataclass(frozen=True)
class PrintedFigure:
    """`value` is in dollars or percent, whatever `unit` it was printed in. Only a recognised one has a `proof`."""

    value: float | bool
    page: int
    unit: float = 1.0
    proof: Proof | None = None


@dataclass
class Figures:
    """`cells` goes by column name and years_later, so that a cell cannot get two values."""

    cells: dict[tuple[str, int], PrintedFigure] = field(default_factory=dict)
    # The second printings of a cell.
    again: dict[tuple[str, int], list[PrintedFigure]] = field(default_factory=dict)
    findings: list[tuple[str, str]] = field(default_factory=list)
    # The rows of other kinds than filings, by kind. Each has its years_later and its place.
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    needs_recognition: bool = False

    def value(self, name: str, years_later: int = 0) -> float | None:
        found = self.cells.get((name, years_later))
        return None if found is None else found.value

    def booked_dta(self, years_later: int) -> float | None:
        """The admitted DTA on the balance sheet, less any net DTL."""
        admitted = self.value("dta_admitted", years_later)
        return None if admitted is None else admitted - (self.value("net_dtl", years_later) or 0)

    def doubt_line(self, page: int, caption: str, cause: object) -> None:
        caption = caption if len(caption) <= 70 else f"{caption[:70].rstrip()}…"
        message = f'page {page}: the line "{caption}" {cause}. Nothing was taken from it.'
        self.findings.append(("statement_line_is_sound", message))

    def miss_lines(self, page: int, where: str, names: list[str]) -> None:
        message = (
            f"page {page}: no line for {' or '.join(map(figure_name, names))} was found in {where}."
        )
        self.findings.append(("statement_line_is_found", f"{message} Give it in a table."))

    def miss_page(self, place: str, cause: str, needs_recognition: bool = False) -> None:
        self.needs_recognition |= needs_recognition
        remedy = "Install text recognition, or give" if needs_recognition else "Give"
        message = f"{place}: {cause}. {remedy} its figures in a table."
        self.findings.append(("statement_page_is_readable", message))
