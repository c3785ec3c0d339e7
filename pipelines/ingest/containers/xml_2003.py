"""Excel's XML Spreadsheet 2003, which many programs save under the name .xls."""

from collections.abc import Iterator
from typing import Any

from pipelines.ingest.containers.packed import attributes, parse_xml, tag_of
from pipelines.ingest.containers.sheet import NO_VALUE, Font, Run, Sheet, Style, error_text
from pipelines.ingest.files.limits import LIMITS
from pipelines.ingest.tables.grid import Grid

_NAMED_FORMATS = {"Percent": "0%", "Euro Currency": '0"€"'} | dict.fromkeys(
    ("General Number", "Currency", "Fixed", "Standard", "Scientific"), ""
)


def _styles(root: Any) -> dict[str | None, Style]:
    styles: dict[str | None, Style] = {}
    for style in root.iterfind("{*}Styles/{*}Style"):
        parent = styles.get(attributes(style).get("Parent", "Default"), Style())
        font = attributes(style.find("{*}Font"))
        code = attributes(style.find("{*}NumberFormat")).get("Format")
        own = Font(font.get("StrikeThrough") == "1", font.get("VerticalAlign", "None") != "None")
        styles[attributes(style).get("ID")] = Style(
            own if font else parent.font,
            _NAMED_FORMATS.get(code, code) if code else parent.number_format,
        )
    return styles


def _runs(element: Any, font: Font) -> Iterator[Run]:
    yield element.text or "", font
    for child in element:
        tag = tag_of(child)
        yield from _runs(
            child, Font(font.struck or tag == "S", font.raised or tag in ("Sup", "Sub"))
        )
        yield child.tail or "", font


def _value(cell: Any, font: Font) -> Any:
    if (data := cell.find("{*}Data")) is None:
        return NO_VALUE if "Formula" in attributes(cell) else ""
    kind, text = attributes(data).get("Type"), (data.text or "").strip()
    if kind == "Number" and text:
        return float(text)
    if kind == "Boolean":
        return text == "1"
    if kind == "Error":
        return error_text(text)
    # Rich text gives each part's font in full.
    return list(_runs(data, Font() if len(data) else font))


def _numbered(elements: Iterator[Any], span: str) -> Iterator[tuple[range, Any, dict[str, str]]]:
    """Each with the places that it takes, from 1. One without an Index follows the one before."""
    following = 1
    for element in elements:
        about = attributes(element)
        first = int(about.get("Index", following))
        following = first + 1 + int(about.get(span, 0))
        yield range(first, following), element, about


def _grid(source: Any, styles: dict[str | None, Style]) -> Grid:
    hidden = "Hidden" in (source.findtext("{*}WorksheetOptions/{*}Visible") or "")
    sheet, column_styles = Sheet(attributes(source).get("Name", ""), hidden), {}
    for places, _, about in _numbered(source.iterfind("{*}Table/{*}Column"), "Span"):
        for place in places[: LIMITS["columns"]]:
            column_styles[place] = about.get("StyleID")
            if about.get("Hidden") == "1":
                sheet.hidden_columns.add(place - 1)
    for rows, row, of_row in _numbered(source.iterfind("{*}Table/{*}Row"), "Span"):
        top = rows.start
        if of_row.get("Hidden") == "1":
            sheet.hidden_rows.append(top)
        for places, cell, about in _numbered(row.iterfind("{*}Cell"), "MergeAcross"):
            name = about.get("StyleID") or of_row.get("StyleID") or column_styles.get(places.start)
            style = styles.get(name or "Default", Style())
            sheet.put(top, places.start - 1, _value(cell, style.font), style)
            if len(places) > 1 or "MergeDown" in about:
                sheet.merge(top, places.start - 1, 1 + int(about.get("MergeDown", 0)), len(places))
            sheet.put_aside(top, cell.iterfind("{*}Comment"))
    return sheet.grid()


def read_xml_2003(text: bytes) -> list[Grid]:
    root = parse_xml(text, "utf-8")
    styles = _styles(root)
    return [_grid(source, styles) for source in root.iterfind("{*}Worksheet")]
