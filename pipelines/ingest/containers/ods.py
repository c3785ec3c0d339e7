"""An OpenDocument spreadsheet."""

from collections.abc import Iterator
from typing import Any

from pipelines.ingest.containers.packed import attributes, parse_xml, tag_of
from pipelines.ingest.containers.sheet import NO_VALUE, Font, Run, Sheet, Style, error_text
from pipelines.ingest.files.limits import LIMITS, within_table_limits
from pipelines.ingest.tables.grid import Grid


def _excel_format(style: Any) -> str:
    """As much of a number style as can state a unit."""
    pieces = []
    for piece in style:
        if tag_of(piece) == "number":
            divisor = int(float(attributes(piece).get("display-factor", 1)))
            pieces.append("0" + "," * (len(str(divisor)) // 3))
        elif tag_of(piece) in ("text", "currency-symbol"):
            pieces.append(f'"{piece.text or ""}"')
    return "".join(pieces)


class _Styles:
    def __init__(self, roots: list[Any]) -> None:
        kinds = ("{*}style", "{*}number-style", "{*}currency-style")
        found = (style for root in roots for style in root.iter(*kinds))
        self._named = {attributes(style).get("name"): style for style in found}
        self._known: dict[tuple[str | None, Font], Style] = {}

    def is_hidden(self, name: str | None) -> bool:
        style = self._named.get(name)
        return (
            style is not None
            and attributes(style.find("{*}table-properties")).get("display") == "false"
        )

    def _number_format(self, name: str | None) -> str:
        if (style := self._named.get(name)) is None:
            return ""
        names = (attributes(link).get("apply-style-name") for link in style.iterfind("{*}map"))
        sections = (*map(self._named.get, names), style)
        return ";".join(_excel_format(section) for section in sections if section is not None)

    def of(self, name: str | None, around: Font) -> Style:
        if (name, around) not in self._known:
            # A style that is its own parent must not be followed for ever.
            self._known[name, around] = Style(around)
            if name and (style := self._named.get(name)) is not None:
                about, text = attributes(style), attributes(style.find("{*}text-properties"))
                parent = self.of(about.get("parent-style-name"), around)
                struck = text.get("text-line-through-style") or text.get("text-line-through-type")
                position = text.get("text-position")
                font = Font(
                    struck != "none" if struck else parent.font.struck,
                    not position.startswith("0") if position else parent.font.raised,
                )
                own_format = self._number_format(about.get("data-style-name"))
                self._known[name, around] = Style(font, own_format or parent.number_format)
        return self._known[name, around]


def _runs(element: Any, font: Font, styles: _Styles) -> Iterator[Run]:
    yield element.text or "", font
    for child in element:
        if tag_of(child) in ("s", "tab", "line-break"):
            yield " ", font
        yield from _runs(child, styles.of(attributes(child).get("style-name"), font).font, styles)
        yield child.tail or "", font


def _value(cell: Any, style: Style, styles: _Styles) -> tuple[Any, Style]:
    about = attributes(cell)
    kind = about.get("value-type")
    lines = ([*_runs(line, style.font, styles), ("\n", Font())] for line in cell.iterfind("{*}p"))
    runs = [run for line in lines for run in line][:-1]
    if kind == "error":
        return error_text("".join(text for text, _ in runs)), style
    if kind == "percentage":
        return float(about["value"]), style._replace(number_format="0%")
    if kind in ("float", "currency"):
        return float(about["value"]), style
    if kind == "boolean":
        return about["boolean-value"] == "true", style
    if kind == "date":
        return about["date-value"], style
    return [(NO_VALUE, Font())] if "formula" in about and not kind and not runs else runs, style


def _grid(table: Any, styles: _Styles) -> Grid:
    of_table = attributes(table)
    sheet = Sheet(of_table.get("name", ""), styles.is_hidden(of_table.get("style-name")))
    column_styles: dict[int, str | None] = {}
    for about in map(attributes, table.iter("{*}table-column")):
        end = len(column_styles) + int(about.get("number-columns-repeated", 1))
        for column in range(len(column_styles), min(end, LIMITS["columns"])):
            column_styles[column] = about.get("default-cell-style-name")
            if about.get("visibility", "visible") != "visible":
                sheet.hidden_columns.add(column)
    top = 1
    for row in table.iter("{*}table-row"):
        of_row, left = attributes(row), 0
        rows = range(top, top + int(of_row.get("number-rows-repeated", 1)))
        for cell in row:
            about = attributes(cell)
            across = range(left, left + int(about.get("number-columns-repeated", 1)))
            left = across.stop
            if tag_of(cell) != "table-cell" or not (
                len(cell) or "value-type" in about or "formula" in about
            ):
                continue
            within_table_limits(rows.stop - 1, left)
            down, wide = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * wide > 1:
                sheet.merge(top, across.start, down, wide)
            sheet.put_aside(top, cell.iterfind("{*}annotation"))
            for column in across:
                usual = of_row.get("default-cell-style-name") or column_styles.get(column)
                style = styles.of(about.get("style-name") or usual, Font())
                value, style = _value(cell, style, styles)
                for number in rows:
                    sheet.put(number, column, value, style)
        if of_row.get("visibility", "visible") != "visible":
            sheet.hidden_rows += rows[:100_000]
        top = rows.stop
    sheet.put_aside(0, table.iter("{*}text-box", "{*}custom-shape"))
    return sheet.grid()


def read_ods(content: bytes, shared_styles: bytes) -> list[Grid]:
    roots = [parse_xml(part, "utf-8") for part in (shared_styles, content) if part]
    styles = _Styles(roots)
    return [_grid(table, styles) for table in roots[-1].iterfind("{*}body/*/{*}table")]
