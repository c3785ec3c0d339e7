"""HTML tables, which many programs save under the name .xls. The text around them is kept as rows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import lxml.html

from pipelines.ingest.containers.sheet import Font, Run, Sheet, Style
from pipelines.ingest.limits import LIMITS, within_limit
from pipelines.ingest.reading import NoTable
from pipelines.ingest.tables.grid import Grid, Merge

_UNSHOWN = ("script", "style", "head", "template")
_BLOCKS = (
    "p",
    "div",
    "br",
    "li",
    "caption",
    "table",
    "td",
    "th",
    "hr",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
)
_RAISED = re.compile(
    r"vertical-align:(super|sub)|position:relative;top:-|top:-[\d.]+\w+;position:relative"
)


def _span(cell: Any, name: str, most: int) -> int:
    found = re.match(r"\s*(\d{1,7})", cell.get(name) or "")
    return min(max(int(found[1]), 1), most) if found else 1


class Page:
    """Goes through a page in reading order. Each table row, and each paragraph outside one, is a row."""

    def __init__(self, text: bytes) -> None:
        within_limit("text", 8 * len(text))
        parser = lxml.html.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
        root = lxml.html.document_fromstring(text, parser)
        self._classes: dict[str, str] = defaultdict(str)
        for rules in (style.text or "" for style in root.iter("style")):
            for selectors, _, rule in (block.rpartition("{") for block in rules.split("}")):
                for name in re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors):
                    self._classes[name] += rule
        self.sheet, self.has_table, self._row = Sheet(), root.find(".//tr") is not None, 0
        self._waiting: list[Run] = []
        # For each column, the last row that a cell from above covers.
        self._covered: dict[int, int] = {}
        self._walk(root, Font())
        self._end_paragraph()

    def _css(self, element: Any) -> str:
        rules = (self._classes.get(name, "") for name in (element.get("class") or "").split())
        return "".join(";".join([*rules, element.get("style") or ""]).lower().split())

    def _font(self, element: Any, around: Font) -> Font:
        css = self._css(element)
        return Font(
            around.struck
            or element.tag in ("s", "strike", "del")
            or bool(re.search("line-through(?!:none)", css)),
            around.raised
            or element.tag in ("sup", "sub")
            or (element.tag not in ("td", "th", "tr") and bool(_RAISED.search(css))),
        )

    def _is_hidden(self, element: Any) -> bool:
        return "display:none" in self._css(element) or element.get("hidden") is not None

    def _runs(self, element: Any, around: Font) -> Iterator[Run]:
        font = self._font(element, around)
        yield element.text or "", font
        for child in element:
            # A hidden part of a cell is a key for sorting, and no part of its figure.
            if child.tag not in _UNSHOWN and not self._is_hidden(child):
                # A line break must keep two figures apart, and a space would group their digits.
                yield "\n" if child.tag in _BLOCKS else "", Font()
                yield from self._runs(child, font)
            yield child.tail or "", font

    def _end_paragraph(self) -> None:
        if any(text.strip() for text, _ in self._waiting):
            self._row += 1
            self.sheet.put(
                self._row,
                0,
                [(re.sub(r"\s+", " ", text), font) for text, font in self._waiting],
                Style(),
            )
        self._waiting = []

    def _table_row(self, row: Any, font: Font) -> None:
        self._row, column = self._row + 1, 0
        if self._is_hidden(row):
            self.sheet.hidden_rows.append(self._row)
        for cell in row.iter("td", "th"):
            while self._covered.get(column, 0) >= self._row:
                column += 1
            within_limit("columns", column + 1)
            wide, down = _span(cell, "colspan", LIMITS["columns"]), _span(cell, "rowspan", 65_534)
            self.sheet.put(self._row, column, list(self._runs(cell, font)), Style())
            if self._is_hidden(cell):
                self.sheet.hidden_columns.add(column)
            if wide * down > 1:
                self.sheet.merges.append(
                    Merge(self._row, self._row + down - 1, column, column + wide - 1)
                )
                self._covered |= dict.fromkeys(range(column, column + wide), self._row + down - 1)
            column += wide

    def _walk(self, element: Any, around: Font) -> None:
        font = self._font(element, around)
        if element.tag in (*_BLOCKS, "tr"):
            self._end_paragraph()
        if element.tag == "table":
            self._covered = {}
        # A row that holds a table only lays out the page.
        if element.tag == "tr" and element.find(".//tr") is None:
            self._table_row(element, font)
            return
        self._waiting.append((element.text or "", font))
        for child in element:
            if child.tag not in _UNSHOWN:
                self._walk(child, font)
            self._waiting.append((child.tail or "", font))
        if element.tag in _BLOCKS:
            self._end_paragraph()


def read_web_page(text: bytes) -> Grid:
    page = Page(text)
    if not page.has_table:
        raise NoTable("it is a web page or XML with no table in it. Save its table as xlsx or CSV.")
    return replace(page.sheet.grid(), written=True, usual_decimal=None)
