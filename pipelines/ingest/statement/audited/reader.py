"""Read the balance sheet and the tax note of an audited statutory statement."""

import re
from dataclasses import replace

from pipelines.ingest.figure_names import figure_name
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NeedsCode, Reading, Unreadable
from pipelines.ingest.statement import identity
from pipelines.ingest.statement.audited.balance_lines import read_balance_sheet
from pipelines.ingest.statement.audited.balance_sheet import BalanceSheet, balance_sheets
from pipelines.ingest.statement.audited.rows import Block, blocks_of
from pipelines.ingest.statement.audited.unit import states_a_scale, unit_of
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.note import read_admission
from pipelines.ingest.statement.note_text import NoteTable, stated_unit, tables
from pipelines.ingest.statement.records import add_figures
from pipelines.ingest.statement.words import Row

_A_FILING = re.compile(
    r"securities and exchange commission|report of independent|independent auditor|we have audited"
)
_NUMBER = r"(?:note )?(?:(\d\d?)|([a-z])) "
_TAX_NOTE = re.compile(
    rf"{_NUMBER}(?:federal )?(?:and (?:foreign|state) )?(?:income )?tax(?:es|ation)?$"
)
_UNNUMBERED = re.compile(r"(federal )?income tax(es)?$")
_RATIOS = re.compile(r"ratio percentage|ex ?dta |(amount of )?adjusted capital and surplus")
# Without a number to end it, a note is taken to run on for no more blocks than this.
_LONGEST_NOTE = 150
_REMEDY = "Give the audited statutory statements, the annual statement, or the figures in a table."


def _chosen(sheets: list[BalanceSheet]) -> BalanceSheet:
    statutory = [sheet for sheet in sheets if sheet.is_statutory]
    if not (audited := [sheet for sheet in statutory if sheet.is_audited]):
        if statutory:
            raise Unreadable(
                f"the statutory balance sheet that was found, on page {statutory[0].lines[0].page}, is "
                "unaudited or not as of 31 December. An audited one is known by its title and its "
                f"lines for total admitted assets and total capital and surplus. {_REMEDY}"
            )
        if sheets:
            raise Unreadable(
                "its statements are on the GAAP basis, which admits every asset and has no "
                f"statutory surplus. {_REMEDY}"
            )
        raise Unreadable(
            "it is a filing with no statutory balance sheet. It may only refer to one, filed "
            f"apart as Form N-VPFS. {_REMEDY}"
        )
    names = {identity.bare_name(sheet.company): sheet.company for sheet in audited if sheet.company}
    if len(names) > 1:
        raise Unreadable(
            f"it holds the statements of several insurers: {'; '.join(names.values())}. Save "
            "each one's pages as a file of its own."
        )
    return max(audited, key=lambda sheet: sheet.year)


def _note_from(blocks: list[Block], start: int) -> list[Row]:
    """To the title of the next note."""
    title = _TAX_NOTE.match(blocks[start].rows[0].plain)
    following = title and (str(int(title[1]) + 1) if title[1] else chr(ord(title[2]) + 1))
    label = "note " if blocks[start].rows[0].plain.startswith("note ") else ""
    rows: list[Row] = []
    for block in blocks[start : start + _LONGEST_NOTE]:
        first = block.rows[0]
        is_title = not block.is_table and len(first.words) < 16 and not first.text.endswith(":")
        if is_title and re.match(rf"{label}{following} [a-z]", first.plain):
            break
        rows += block.rows
    return rows


def _tax_note(blocks: list[Block], sheet: BalanceSheet) -> tuple[list[Row], float | None]:
    """Its rows, and the unit at the head of its first page.

    The accounting policies have the same title, and no table.
    """
    for title in (_TAX_NOTE, _UNNUMBERED):
        for index in range(sheet.end, len(blocks)):
            first = blocks[index].rows[0]
            if not (first.is_prose and title.match(first.plain)):
                continue
            rows = _note_from(blocks, index)
            if any(map(_is_by_character, tables(rows, sheet.year))):
                page = [
                    block.rows[0] for block in blocks[:index] if block.rows[0].page == first.page
                ]
                head = [row for row in page[:6] if row.is_prose and len(row.words) < 30]
                return rows, stated_unit(head, 0.0) or None
    return [], None


def _is_by_character(table: NoteTable) -> bool:
    return any(column.part == "ordinary" for line in table.lines[:1] for column in line.columns)


def _read_note(rows: list[Row], year: int, unit: float, figures: Figures) -> None:
    """Its tables come in any order, so each is told by its shape. Those of earlier years are passed over."""
    admission, others = [], []
    for table in tables(rows, year, unit):
        ages = {column.years_later for line in table.lines[:1] for column in line.columns}
        if 0 not in ages and ages - {None, 1}:
            continue
        if _is_by_character(table):
            admission.append(table)
        else:
            admission.append(
                replace(table, lines=[line for line in table.lines if _RATIOS.match(line.caption)])
            )
            others.append(table)
    read_admission(rows, admission, lambda _: others, year, figures)


def _complete_the_balance(figures: Figures) -> None:
    """A line of nothing is left out, and a small one may be within "other". The note has the net amount."""
    for (name, age), printings in figures.again.items():
        booked = figures.cells.setdefault((name, age), printings[0])
        if abs(booked.value - printings[0].value) > 3 * max(booked.unit, printings[0].unit):
            message = (
                f"page {booked.page}: {figure_name(name)} is {booked.value:,.0f} on the balance sheet, "
                f"which is used, and {printings[0].value:,.0f} in the tax note."
            )
            figures.findings.append(("statement_line_is_sound", message))
    for (name, age), figure in list(figures.cells.items()):
        if name in ("dta_admitted", "net_dtl") and figure.value:
            other = "net_dtl" if name == "dta_admitted" else "dta_admitted"
            figures.cells.setdefault((other, age), replace(figure, value=0.0))


def _name_missing_lines(
    sheet: BalanceSheet, sector: str, note: list[Row], figures: Figures
) -> None:
    due = ("dta_admitted", "avr") if sector == "life" else ("dta_admitted",)
    if missing := [name for name in due if figures.value(name) is None and not sheet.has(name)]:
        figures.miss_lines(sheet.lines[0].page, "the balance sheet", missing)
    if note and figures.value("dta_nonadmitted") is None:
        figures.miss_lines(note[0].page, "the tax note", ["dta_nonadmitted"])


def read_audited(text: bytes, options: ReadOptions, reading: Reading) -> bool:
    """False where the web page is no filing and has no balance sheet, and so may be a plain table."""
    blocks = blocks_of(text)
    sheets = list(balance_sheets(blocks))
    if not (
        sheets
        or text.lstrip().startswith((b"<DOCUMENT>", b"<SEC-DOCUMENT>"))
        or any(_A_FILING.search(block.rows[0].plain) for block in blocks if not block.is_table)
    ):
        return False
    sheet, figures = _chosen(sheets), Figures()
    rows, note_unit = _tax_note(blocks, sheet)
    has_scale = states_a_scale(blocks, sheet, rows, note_unit)
    unit = unit_of(sheet, has_scale, options, reading, figures)
    codes, sector = identity.given_code(options), options.sector or sheet.sector
    if not (codes and sector and unit):
        cause = identity.ask_for(cocode=codes, sector=sector, units=unit)
        raise (
            Unreadable(cause) if codes or not sheet.company else NeedsCode.of(sheet.company, cause)
        )
    read_balance_sheet(sheet, unit, figures)
    if rows:
        _read_note(rows, sheet.year, note_unit or unit, figures)
    else:
        figures.miss_page(
            f"page {sheet.lines[-1].page} on",
            "no tax note with ordinary and capital columns was found",
        )
    _complete_the_balance(figures)
    _name_missing_lines(sheet, sector, rows, figures)
    if not figures.cells:
        raise Unreadable(f"no figure in it can be read: {figures.findings[0][1]}")
    filer = {
        "cocode": codes.cocode,
        "year": sheet.year,
        "company": sheet.company,
        "sector": sector,
        "audited": True,
    }
    add_figures(filer, figures, reading)
    return True
