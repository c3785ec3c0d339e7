"""The unit of an audited balance sheet. Where it would be a guess, the user is asked."""

import math

from pipelines.ingest.options import UNIT_EXPONENTS, ReadOptions
from pipelines.ingest.reading import Reading
from pipelines.ingest.statement.audited.balance_sheet import BalanceSheet
from pipelines.ingest.statement.audited.rows import Block
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.note_text import stated_units
from pipelines.ingest.statement.words import Row
from pipelines.ingest.tables.scales import WORDS, speaks_of_scale


def states_a_scale(
    blocks: list[Block], sheet: BalanceSheet, note: list[Row], note_unit: float | None
) -> bool:
    """On the balance sheet, in any words; or on the pages around it, or in the tax note."""
    around = blocks[max(sheet.end - 60, 0) : sheet.end + 60]
    nearby = [row for block in around for row in block.rows if len(row.words) < 30]
    stated = [note_unit or 1, *stated_units([*nearby, *note])]
    return max(stated) > 1 or any(speaks_of_scale(row.text) for row in sheet.head)


def unit_of(
    sheet: BalanceSheet, has_scale: bool, options: ReadOptions, reading: Reading, figures: Figures
) -> float | None:
    """Statements in whole dollars say nothing of it. Where other pages speak of a scale, silence is not enough."""
    page = sheet.lines[0].page
    if sheet.unit:
        said = next((row.text for row in sheet.head if stated_units([row])), "its head")
        unit, source = sheet.unit, f'page {page}: "{said[:80]}"'
    elif options.units:
        unit, source = 10.0 ** UNIT_EXPONENTS[options.units], "--units"
    elif has_scale:
        return None
    else:
        unit, source = 1.0, "the default"
        message = f"page {page}: it states no unit, so its amounts are read as dollars. Check that they are."
        figures.findings.append(("statement_states_its_unit", message))
        reading.notices.append("to settle the unit of its balance sheet, pass --units.")
    reading.units.append(f"the balance sheet: {WORDS[round(math.log10(unit))]}, from {source}")
    return unit
