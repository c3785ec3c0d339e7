"""Write a sheet of rich cells in each container, with code that shares nothing with the readers."""

import gzip
import io
import re
import struct
import tempfile
import zipfile
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

import pandas as pd
import polars as pl
import pyreadstat
import xlsxwriter
import xlwt

from tests.pipelines.ingest.tables.saving import text


@dataclass
class Cell:
    """`old` is struck out before the value, and `mark` is raised after it. `suffix` is added by a number format."""

    value: object
    old: str = ""
    mark: str = ""
    struck: bool = False
    suffix: str = ""
    down: int = 0

    @property
    def is_rich(self):
        return bool(self.old or self.mark)

    @property
    def is_number(self):
        return isinstance(self.value, int | float) and not self.is_rich

    @property
    def number_format(self):
        return f'#,##0.000"{self.suffix}"' if self.suffix else "General"

    def marked_up(self, struck, raised):
        value = escape(f"{self.value}{self.suffix}")
        return (
            struck.format(self.old) * bool(self.old)
            + value
            + raised.format(self.mark) * bool(self.mark)
        )


@dataclass
class Page:
    rows: list
    name: str = "Data"
    hidden: set = field(default_factory=set)

    def cells(self, row):
        """Each cell that holds something, with its column."""
        cells = (one if isinstance(one, Cell) else Cell(one) for one in self.rows[row])
        return [(column, cell) for column, cell in enumerate(cells) if cell.value is not None]

    def everything(self):
        return [(row, *cell) for row in range(len(self.rows)) for cell in self.cells(row)]

    def covered(self):
        return {
            (row + step, column)
            for row, column, cell in self.everything()
            for step in range(1, cell.down + 1)
        }


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return out.getvalue()


def delimited(page, separator=","):
    raised = str.maketrans("123", "¹²³")

    def written(cell):
        return (
            f"{cell.value}{cell.suffix}{cell.mark.translate(raised)}"
            if isinstance(cell, Cell) and cell.value is not None
            else getattr(cell, "value", cell)
        )

    return text([[written(cell) for cell in row] for row in page.rows], separator)


def xlsx(page, inline=False):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": inline and not page.covered()}) as book:
        sheet = book.add_worksheet(page.name)
        struck, raised = (
            book.add_format({"font_strikeout": True}),
            book.add_format({"font_script": 1}),
        )
        for row in page.hidden:
            sheet.set_row(row, options={"hidden": True})
        for row, column, cell in page.everything():
            look = book.add_format(
                {"font_strikeout": cell.struck, "num_format": cell.number_format}
            )
            if cell.down:
                sheet.merge_range(row, column, row + cell.down, column, "")
            if cell.is_rich:
                runs = [
                    *[struck, cell.old] * bool(cell.old),
                    str(cell.value),
                    *[raised, cell.mark] * bool(cell.mark),
                ]
                sheet.write_rich_string(row, column, *runs)
            else:
                sheet.write(row, column, cell.value, look)
    return out.getvalue()


def repacked(data, rename=lambda name: name, change=lambda xml: xml):
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        return zipped(
            {rename(name): change(packed.read(name).decode()) for name in packed.namelist()}
        )


def _strict(xml):
    xml = xml.replace(
        "schemas.openxmlformats.org/spreadsheetml/2006/main",
        "purl.oclc.org/ooxml/spreadsheetml/main",
    )
    return xml.replace(
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    )


def _prefixed(xml):
    if "<sheetData" not in xml:
        return xml
    return re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace(" xmlns=", " xmlns:x=")


def _odd_names(name):
    return name.replace("xl/", "Book/").replace("workbook.xml", "main.xml").replace("sheet1", "Tab")


def xls(page):
    book = xlwt.Workbook()
    sheet = book.add_sheet(page.name, cell_overwrite_ok=True)
    struck, raised, usual = (
        xlwt.easyfont(font) for font in ("struck_out on", "escapement superscript", "")
    )
    for row, column, cell in page.everything():
        style = xlwt.easyxf("font: struck_out on" if cell.struck else "", cell.number_format)
        if cell.down:
            sheet.merge(row, row + cell.down, column, column)
        if cell.is_rich:
            runs = ((cell.old, struck), (str(cell.value), usual), (cell.mark, raised))
            sheet.write_rich_text(row, column, [run for run in runs if run[0]])
        else:
            sheet.write(row, column, cell.value, style)
        sheet.row(row).hidden = row in page.hidden
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def web_page(page):
    covered, lines = page.covered(), []
    for row, values in enumerate(page.rows):
        cells = dict(page.cells(row))
        lines.append('<tr style="display: none">' if row in page.hidden else "<tr>")
        for column in (column for column in range(len(values)) if (row, column) not in covered):
            cell = cells.get(column, Cell(""))
            content = cell.marked_up("<del>{}</del>", "<sup>{}</sup>")
            lines.append(f'<td rowspan={cell.down + 1} class="{"gone" * cell.struck}">{content}')
    style = "<style>.gone {text-decoration: line-through}</style>"
    return f"<html><head>{style}</head><body><table>{''.join(lines)}</table>".encode()


def xml_2003(page):
    styles, rows = [], []
    for row in range(len(page.rows)):
        rows.append(f'<Row ss:Hidden="{int(row in page.hidden)}">')
        for column, cell in page.cells(row):
            styles.append(
                f'<Style ss:ID="s{len(styles)}"><Font ss:StrikeThrough="{int(cell.struck)}"/>'
                f'<NumberFormat ss:Format="{escape(cell.number_format)}"/></Style>'
            )
            kind, content = (
                ("Number", cell.value)
                if cell.is_number
                else ("String", cell.marked_up("<S>{}</S>", "<Sup>{}</Sup>"))
            )
            down = f' ss:MergeDown="{cell.down}"' * bool(cell.down)
            rows.append(
                f'<Cell ss:Index="{column + 1}" ss:StyleID="s{len(styles) - 1}"{down}><Data '
                f'ss:Type="{kind}">{content}</Data></Cell>'
            )
        rows.append("</Row>")
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{"".join(styles)}</Styles>'
        f'<Worksheet ss:Name="{page.name}"><Table>{"".join(rows)}</Table></Worksheet></Workbook>'
    ).encode()


def ods(page):
    styles = [
        '<s:style s:name="gone"><s:text-properties s:text-line-through-style="solid"/></s:style>',
        '<s:style s:name="cut"><s:text-properties s:text-line-through-type="single"/></s:style>',
        '<s:style s:name="up"><s:text-properties s:text-position="super 58%"/></s:style>',
        *(
            f'<n:number-style s:name="n{suffix}"><n:number/><n:text>{suffix}</n:text></n:number-style>'
            f'<s:style s:name="{suffix}" s:data-style-name="n{suffix}"/>'
            for suffix in "KM"
        ),
    ]
    rows = []
    for row, values in enumerate(page.rows):
        cells = dict(page.cells(row))
        rows.append(
            f'<t:table-row t:visibility="{"collapse" if row in page.hidden else "visible"}">'
        )
        for cell in (cells.get(column) for column in range(len(values))):
            if cell is None:
                rows.append("<t:table-cell/>")
                continue
            kind = f'"float" o:value="{cell.value}"' if cell.is_number else '"string"'
            content = cell.marked_up(
                '<x:span x:style-name="cut">{}</x:span>', '<x:span x:style-name="up">{}</x:span>'
            )
            rows.append(
                f'<t:table-cell o:value-type={kind} t:style-name="{"gone" if cell.struck else cell.suffix}" '
                f't:number-rows-spanned="{cell.down + 1}"><x:p>{content}</x:p></t:table-cell>'
            )
        rows.append('<t:table-cell t:number-columns-repeated="16000"/></t:table-row>')
    names = {"o": "office", "s": "style", "t": "table", "x": "text", "n": "datastyle"}
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in names.items()
    )
    content = (
        f"<o:document-content "
        f"{spaces}><o:automatic-styles>{''.join(styles)}</o:automatic-styles><o:body><o:spreadsheet>"
        f'<t:table t:name="{page.name}">{"".join(rows)}</t:table></o:spreadsheet></o:body></o:document-content>'
    )
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    )


def xlsb(page):
    """The fewest records that make a binary workbook, by their numbers in Microsoft's specification."""

    def record(kind, body=b""):
        def seven_bits(number):
            return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

        return seven_bits(kind) + seven_bits(len(body)) + body

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(page.rows), 0, 20)) + record(145)
    for row in range(len(page.rows)):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, cell in page.cells(row):
            start = struct.pack("<II", column, 0)
            sheet += (
                record(5, start + struct.pack("<d", cell.value))
                if cell.is_number
                else record(6, start + wide(cell.value))
            )
    book = (
        record(131)
        + record(143)
        + record(156, struct.pack("<II", 0, 1) + wide("r1") + wide(page.name))
        + record(144)
    )
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = (
        f'<Relationships><Relationship Id="r1" Type="{kinds}/{{}}" Target="{{}}"/></Relationships>'
    )
    return zipped(
        {
            "_rels/.rels": link.format("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link.format("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def _frame(page):
    return pd.DataFrame(page.rows[1:], columns=page.rows[0]).infer_objects()


def parquet(page):
    out = io.BytesIO()
    pl.from_pandas(_frame(page)).write_parquet(out)
    return out.getvalue()


def stata(page, **options):
    out = io.BytesIO()
    _frame(page).to_stata(out, write_index=False, version=118, **options)
    return out.getvalue()


def sas(page):
    with tempfile.TemporaryDirectory() as folder:
        pyreadstat.write_xport(_frame(page), str(Path(folder) / "a.xpt"))
        return (Path(folder) / "a.xpt").read_bytes()


RICH = {
    "xlsx": xlsx,
    "xlsx with inline strings": lambda page: xlsx(page, inline=True),
    "Strict xlsx": lambda page: repacked(xlsx(page), change=_strict),
    "xlsx with prefixes": lambda page: repacked(xlsx(page), change=_prefixed),
    "xlsx with single quotes": lambda page: repacked(
        xlsx(page), change=lambda xml: re.sub(r'<c r="(\w+)"', r"<c r='\1'", xml)
    ),
    "xlsx with odd names": lambda page: repacked(
        xlsx(page), lambda name: _odd_names(name).replace("/", "\\"), _odd_names
    ),
    "xls": xls,
    "ods": ods,
    "XML 2003": xml_2003,
    "HTML": web_page,
}
TEXT = {
    "CSV": delimited,
    "tabs": lambda page: delimited(page, "\t"),
    "gzip": lambda page: gzip.compress(delimited(page)),
}
PLAIN = {"xlsb": xlsb}
TYPED = {"Parquet": parquet, "Stata": stata, "SAS": sas}
