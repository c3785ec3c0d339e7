"""Read the lines of an audited balance sheet."""

import re

from pipelines.ingest.statement.audited.balance_sheet import BalanceSheet, is_line
from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.figures import Figures, PrintedFigure
from pipelines.ingest.statement.lines import Line

# In printed units: assets, liabilities and surplus are each rounded.
_ROUNDING = 2


def _amounts(line: Line) -> dict[int, float]:
    if line.stray or line.aside or line.overflows:
        raise Doubt("has words or amounts outside its columns")
    values = {column.years_later: line.amount(column) for column in line.columns}
    return {age: value for age, value in values.items() if age is not None and value is not None}


def _printed_once(found: list[Line]) -> Line:
    if any(_amounts(line) != _amounts(found[0]) for line in found):
        raise Doubt("is printed twice, with different amounts")
    return found[0]


def _whole_surplus(found: list[Line], assets: Line, other_side: list[Line]) -> Line:
    """A stock company's "Total surplus" may be a subtotal, which leaves out its capital stock."""
    owed = next((line for line in other_side if line.caption == "total liabilities"), None)
    if owed is None or not owed.cells:
        if with_stock := [line for line in found if "capital" in line.caption]:
            return _printed_once(with_stock)
        if any(re.match("(common|capital|preferred) stock", line.caption) for line in other_side):
            raise Doubt("may leave out the capital stock, and no total of liabilities tells")
        return _printed_once(found)
    held, liabilities = _amounts(assets), _amounts(owed)

    def gap(line: Line) -> float:
        surplus = _amounts(line)
        years = held.keys() & liabilities.keys() & surplus.keys()
        gaps = (abs(held[age] - liabilities[age] - surplus[age]) for age in years)
        return max(gaps, default=float("inf"))

    below = other_side[other_side.index(owed) + 1 :]
    totals = [line for line in below if line.cells and line.caption.startswith("total")]
    nearest = min([*found, *totals], key=gap)
    step = (
        1.0 if all(value.is_integer() for value in (*held.values(), *liabilities.values())) else 0.1
    )
    if round(gap(nearest) / step, 6) > _ROUNDING:
        raise Doubt("is not the total assets less the total liabilities")
    return nearest


def read_balance_sheet(sheet: BalanceSheet, unit: float, figures: Figures) -> None:
    total = next(at for at, line in enumerate(sheet.lines) if is_line(line, "admitted_assets"))
    assets, other_side = sheet.lines[: total + 1], sheet.lines[total + 1 :]
    sides = dict.fromkeys(("admitted_assets", "dta_admitted", "edp"), assets)
    sides |= dict.fromkeys(("net_dtl", "avr", "surplus"), other_side)
    for name, side in sides.items():
        if not (found := [line for line in side if line.cells and is_line(line, name)]):
            continue
        try:
            is_surplus = name == "surplus"
            line = _whole_surplus(found, assets[-1], side) if is_surplus else _printed_once(found)
            for age, value in _amounts(line).items():
                figures.cells[name, age] = PrintedFigure(round(value * unit, 2), line.page, unit)
        except Doubt as doubt:
            figures.doubt_line(found[0].page, found[0].text, doubt)
