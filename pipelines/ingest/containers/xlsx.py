"""An xlsx workbook: its sheets, styles and strings. It asks no more of a file than Excel does."""

import re
from collections.abc import Iterator
from typing import Any

from pipelines.ingest.containers.number_formats import BUILT_IN
from pipelines.ingest.containers.packed import Parts, attributes, parse_xml, tag_of
from pipelines.ingest.containers.sheet import Sheet, Style
from pipelines.ingest.containers.xlsx_cells import (
    Book,
    font_of,
    is_on,
    position,
    read_cells,
    runs_of,
)
from pipelines.ingest.files.limits import LIMITS
from pipelines.ingest.tables.grid import Grid, Merge


def _root(parts: Parts, main: str, kind: str) -> Any:
    usual = f"xl/{kind.lower()}.xml"
    content = parts.read(next(iter(parts.related(main, kind).values()), usual))
    return parse_xml(content if content.strip() else b"<none/>")


def _styles(root: Any) -> list[Style]:
    own = {
        int(one.get("numFmtId")): one.get("formatCode", "")
        for one in root.iterfind("{*}numFmts/{*}numFmt")
    }
    fonts = dict(enumerate(map(font_of, root.iterfind("{*}fonts//{*}font"))))
    return [
        Style(
            fonts.get(int(style.get("fontId") or 0), Style().font),
            (BUILT_IN | own).get(int(style.get("numFmtId") or 0), ""),
        )
        for style in root.iterfind("{*}cellXfs//{*}xf")
    ]


def _note_layout(root: Any, sheet: Sheet) -> None:
    for columns in map(attributes, root.iterfind("{*}cols/{*}col")):
        if is_on(columns.get("hidden")):
            last = min(int(columns["max"]), LIMITS["columns"])
            sheet.hidden_columns.update(range(int(columns["min"]) - 1, last))
    for merge in root.iterfind("{*}mergeCells/{*}mergeCell"):
        first, _, last = merge.get("ref").partition(":")
        (top, left), (bottom, right) = position(first), position(last or first)
        sheet.merges.append(Merge(top, bottom, left, right))
    for printed in root.iterfind("{*}headerFooter/*"):
        if text := re.sub(r'&(?:"[^"]*"|\d+|K\w{6}|.)', " ", printed.text or "").strip():
            sheet.asides.append((0, text))


def _comments_and_boxes(parts: Parts, part: str) -> Iterator[tuple[int, str]]:
    for name in parts.related(part, "comments", "drawing").values():
        for element in parse_xml(parts.read(name)).iter("{*}comment", "{*}sp"):
            if text := " ".join(piece.text or "" for piece in element.iter("{*}t")).strip():
                yield position(element.get("ref"))[0] if tag_of(element) == "comment" else 0, text


def read_xlsx(parts: Parts, main: str) -> list[Grid]:
    root = parse_xml(parts.read(main))
    book = Book(
        [runs_of(string) for string in _root(parts, main, "sharedStrings").iterfind("{*}si")],
        _styles(_root(parts, main, "styles")),
        is_on(attributes(root.find("{*}calcPr")).get("fullCalcOnLoad")),
    )
    from_1904 = is_on(attributes(root.find("{*}workbookPr")).get("date1904"))
    others = parts.related(main, "chartsheet", "dialogsheet", "xlMacrosheet")
    sheets, grids = parts.related(main, "worksheet"), []
    for about in map(attributes, root.iterfind("{*}sheets/{*}sheet")):
        if about["id"] in others:
            continue
        part = sheets[about["id"]]
        sheet = Sheet(about["name"], about.get("state", "visible") != "visible", from_1904)
        with parts.open(part) as file:
            cells, around = read_cells(file, book, sheet)
        _note_layout(around, sheet)
        sheet.asides += _comments_and_boxes(parts, part)
        grids.append(sheet.grid(cells))
    return grids
