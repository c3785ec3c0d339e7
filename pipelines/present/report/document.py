"""A report as a Word document, with real tables."""

import io
import re
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from pipelines.present.report.chart_room import LEFT_OUT, say_charts_are_left_out
from pipelines.present.report.charts import png
from pipelines.present.report.contents import NOT_A_RANKING, Report
from pipelines.present.report.exhibit import Exhibit, Figure

# Inches: the page within its margins, a letter of a table in bold, and each side of a cell.
_WIDTH, _LETTER, _CELL_MARGIN = 7.1, 0.08, 0.04
_LONGEST_WORD = 20
_TABLE_STYLE = "Light List Accent 1"


def _storable(text: str) -> str:
    """XML has no place for control characters."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)


def _styles(document: Any) -> None:
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.space_after = (
        "Arial",
        Pt(10),
        Pt(4),
    )
    document.styles["Title"].font.size = Pt(20)
    for name, size in (("Heading 1", 13), ("Heading 2", 10)):
        document.styles[name].paragraph_format.space_before = Pt(8)
        document.styles[name].font.size = Pt(size)
    document.styles["Footer"].font.size = Pt(8)
    for name in ("Cell", "Figure cell", "Note"):
        style = document.styles.add_style(name, normal.type)
        style.base_style, style.font.size = normal, Pt(8)
        style.paragraph_format.space_after = Pt(4 if name == "Note" else 0)
        style.paragraph_format.line_spacing = 1
    document.styles["Figure cell"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    document.styles["Note"].font.color.rgb = RGBColor(0x55, 0x55, 0x55)
    page = document.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(0.7)


def _widths(rows: list[list[str]], at_left: list[int]) -> list[float]:
    """In inches. No figure or word is broken; the room that is left goes to the columns of text."""
    least, wanted = [], []
    for index, (header, *cells) in enumerate(zip(*rows, strict=True)):
        unbroken = [word for cell in cells for word in cell.split()] if index in at_left else cells
        letters = min(max(map(len, [*unbroken, *header.split(), "x"])), _LONGEST_WORD)
        least.append(letters * _LETTER + 2 * _CELL_MARGIN)
        whole = max(map(len, [*cells, header[:12]])) * _LETTER + 2 * _CELL_MARGIN
        wanted.append(max(whole - least[-1], 0))
    if sum(least) >= _WIDTH:
        return [width * _WIDTH / sum(least) for width in least]
    given = min((_WIDTH - sum(least)) / (sum(wanted) or 1), 1)
    return [width + given * more for width, more in zip(least, wanted, strict=True)]


def _table(document: Any, rows: list[list[str]], at_left: list[int]) -> None:
    table = document.add_table(len(rows), len(rows[0]), _TABLE_STYLE)
    table.autofit = False
    margins = "".join(
        f'<w:{side} w:w="{Inches(_CELL_MARGIN).twips}" w:type="dxa"/>' for side in ("left", "right")
    )
    table._tbl.tblPr.insert_element_before(
        parse_xml(f"<w:tblCellMar {nsdecls('w')}>{margins}</w:tblCellMar>"), "w:tblLook"
    )
    widths = [Inches(width) for width in _widths(rows, at_left)]
    styles = [
        document.styles["Cell" if index in at_left else "Figure cell"].style_id
        for index in range(len(widths))
    ]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text, width, style in zip(row.cells, texts, widths, styles, strict=True):
            paragraph, cell.width = cell.paragraphs[0], width
            # Setting the style by its name would look it up again for every cell.
            paragraph._p.style = style
            paragraph.add_run(_storable(text)).bold = texts is rows[0]
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))


def document(report: Report) -> bytes:
    made: Any = docx.Document()
    _styles(made)
    made.core_properties.title, made.core_properties.author = (
        _storable(report.title)[:255],
        "dtabridge",
    )
    made.core_properties.comments = ""

    def say(text: str, style: str | None = None) -> None:
        if text:
            made.add_paragraph(_storable(text), style)

    made.sections[0].header.paragraphs[0].text = " ".join(report.warnings)
    made.sections[0].footer.paragraphs[0].text = f"{report.made_by} A dash is unknown, not zero."
    say(report.title, "Title")
    say(" ".join(report.warnings))
    say(report.headline.whose)
    if report.headline.figures:
        _table(made, [list(side) for side in zip(*report.headline.figures, strict=True)], [])
        made.add_paragraph(style="Cell")
    for paragraph in report.headline.paragraphs:
        say(paragraph)
    say(report.headline.notes, "Note")
    for section in report.on_page:
        say(section.title, "Heading 1")
        say(section.lead)
        for part in section.on_page:
            if isinstance(part, Exhibit):
                say(f"{part.title} ({part.unit})", "Heading 2")
                for rows in part.tables():
                    _table(made, rows, part.at_left)
                say(part.page_notes, "Note")
            elif isinstance(part, Figure):
                if picture := png(part):
                    made.add_picture(io.BytesIO(picture), Inches(4.8))
                else:
                    say(LEFT_OUT)
                    say_charts_are_left_out()
                say(part.caption, "Note")
            else:
                say(part)
    say(" ".join([NOT_A_RANKING, *report.not_shown]), "Note")
    made.save(data := io.BytesIO())
    return data.getvalue()
