"""HTML tables, which many programs save under the name .xls. The text around them is kept as rows."""

import re
from dataclasses import replace
from typing import Any

from pipelines.ingest.containers.markup import Markup, Spans
from pipelines.ingest.containers.sheet import Font, Run, Sheet, Style
from pipelines.ingest.reading import NoTable
from pipelines.ingest.tables.grid import Grid


class WebPage(Markup):
    """Goes through a page in reading order. Each table row, and each paragraph outside one, is a row."""

    def __init__(self, text: bytes) -> None:
        super().__init__(text)
        self.sheet, self.has_table, self._row = Sheet(), self.root.find(".//tr") is not None, 0
        self._waiting: list[Run] = []
        self._spans = Spans()
        self._walk(self.root, Font())
        self._end_paragraph()

    def _end_paragraph(self) -> None:
        if any(text.strip() for text, _ in self._waiting):
            self._row += 1
            runs = [(re.sub(r"\s+", " ", text), font) for text, font in self._waiting]
            self.sheet.put(self._row, 0, runs, Style())
        self._waiting = []

    def _table_row(self, row: Any, font: Font) -> None:
        self._row += 1
        if self.is_hidden(row):
            self.sheet.hidden_rows.append(self._row)
        for cell, column, wide, down in self._spans.of(row):
            self.sheet.put(self._row, column, list(self.runs(cell, font)), Style())
            if self.is_hidden(cell):
                self.sheet.hidden_columns.add(column)
            if wide * down > 1:
                self.sheet.merge(self._row, column, down, wide)

    def _walk(self, element: Any, around: Font) -> None:
        font = self.font(element, around)
        if self.is_block(element):
            self._end_paragraph()
        if element.tag == "table":
            self._spans = Spans()
        # A row that holds a table only lays out the page.
        if element.tag == "tr" and element.find(".//tr") is None:
            self._table_row(element, font)
            return
        self._waiting.append((element.text or "", font))
        for child in element:
            if self.has_text(child):
                self._walk(child, font)
            self._waiting.append((child.tail or "", font))
        if self.is_block(element):
            self._end_paragraph()


def read_web_page(text: bytes) -> Grid:
    page = WebPage(text)
    if not page.has_table:
        raise NoTable("it is a web page or XML with no table in it. Save its table as xlsx or CSV.")
    return replace(page.sheet.grid(), written=True, usual_decimal=None)
