"""The cells of an xlsx sheet, a few megabytes of rows at a time.

The quick libraries give no formats, fonts or hidden rows. So Polars takes apart the rows whose cells
are all of the usual form, and lxml any others. Both give the same list of raw cells.
"""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

import polars as pl
from polars import col, when

from pipelines.ingest.containers.number_formats import Look, look_of
from pipelines.ingest.containers.packed import attributes, parse_xml
from pipelines.ingest.containers.sheet import NO_VALUE, Font, Sheet, Style, error_text
from pipelines.ingest.files.limits import within_limit, within_table_limits
from pipelines.ingest.tables.grid import grid_of_cells

_BLOCK = 2**24
# A run without a font of its own has its cell's.
Runs = list[tuple[str, Font | None]]
_RAW = {
    "row": pl.UInt32,
    "column": pl.Int32,
    "style": pl.Int32,
    "kind": pl.String,
    "formula": pl.Boolean,
    "value": pl.String,
}
_USUAL_CELL = (
    r'^r="(?<letters>[A-Z]+)(?<row>[0-9]+)"(?: s="(?<style>[0-9]+)")?(?: t="(?<kind>[a-zA-Z]+)")?'
    r"(?: ?/>|>(?<formula><f(?: [^>]*[^/>])?>[^<]*</f>|<f(?: [^>]*)?/>)?"
    r"(?:<v>(?<value>[^<]*)</v>|<v ?/>|<is><t(?: [^>]*)?>(?<inline>[^<]*)</t></is>)?</c>)"
)


def is_on(value: str | None) -> bool:
    return value in ("1", "true")


def position(reference: str) -> tuple[int, int]:
    """B7 is row 7 and column 1."""
    letters = reference.replace("$", "").upper().rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(reference.replace("$", "")[len(letters) :]), column - 1


def font_of(element: Any) -> Font:
    strike, place = element.find("{*}strike"), attributes(element.find("{*}vertAlign"))
    return Font(
        strike is not None and is_on(strike.get("val", "1")),
        place.get("val") in ("superscript", "subscript"),
    )


def _unescaped(text: str) -> str:
    """Excel writes a control character, such as a carriage return, as _x000D_."""
    if "_x" not in text:
        return text
    decoded = re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
    return decoded.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def runs_of(string: Any) -> Runs:
    runs: Runs = [(_unescaped(text.text or ""), None) for text in string.iterfind("{*}t")]
    for run in string.iterfind("{*}r"):
        own = run.find("{*}rPr")
        runs.append((_unescaped(run.findtext("{*}t") or ""), None if own is None else font_of(own)))
    return runs


@dataclass
class Book:
    """Programs that write formulas without computing them save 0, and set `never_calculated`."""

    strings: list[Runs]
    styles: list[Style]
    never_calculated: bool

    @cached_property
    def plain_strings(self) -> pl.Series:
        """Null for a string with a struck or raised part."""
        texts = (
            None
            if any(font and any(font) for _, font in runs)
            else "".join(text for text, _ in runs)
            for runs in self.strings
        )
        return pl.Series(list(texts), dtype=pl.String)

    def styles_with(self, test: Callable[[Font, Look], bool]) -> list[int]:
        """The numbers of the styles whose font and number format pass the test."""
        styles = enumerate(self.styles)
        return [at for at, style in styles if test(style.font, look_of(style.number_format))]


def _usual_cells(rows: bytes, sheet: Sheet) -> pl.DataFrame | None:
    """None if any cell or row is of another form."""
    if re.search(rb"<(?:[!?]|c[^ ]|\w+:c\b)", rows[:100_000]) or b"<!" in rows or b"<c>" in rows:
        return None
    pieces = pl.read_lines(rows.replace(b"\n", b"&#10;").replace(b"<c ", b"\n"))["line"].slice(1)
    cells = (
        pieces.to_frame()
        .lazy()
        .select(col("line").str.extract_groups(_USUAL_CELL))
        .unnest("line")
        .collect(engine="streaming")
    )
    hidden = re.findall(rb"<row ([^>]*)hidden=.(?:1|true)", rows) if b"hidden" in rows else []
    numbers = [re.search(rb'\br="(\d+)"', before) for before in hidden]
    if cells["row"].has_nulls() or not all(numbers) or (cells.is_empty() and b"c>" in rows):
        return None
    sheet.hidden_rows += [int(number[1]) for number in numbers if number]
    columns = {letters: position(f"{letters}1")[1] for letters in cells["letters"].unique()}
    found = cells.select(
        col("row").cast(pl.UInt32),
        column=col("letters").replace_strict(columns, return_dtype=pl.Int32),
        style=col("style").cast(pl.Int32).fill_null(0),
        kind=col("kind").fill_null("n"),
        formula=col("formula").is_not_null(),
        value=pl.coalesce("value", "inline"),
    )
    if b"&" in rows or b"_x" in rows or b"\n" in rows:
        escaped = found["value"].filter(found["value"].str.contains("&|_x")).unique()
        plain = [_unescaped(html.unescape(text)) for text in escaped]
        found = found.with_columns(col("value").replace(escaped, pl.Series(plain, dtype=pl.String)))
    return found


def _any_cells(root: Any, last_row: int, book: Book, sheet: Sheet) -> tuple[pl.DataFrame, int]:
    """A row or a cell that does not say where it is follows the one before it."""
    cells = []
    for row in root.iterfind("{*}sheetData/{*}row"):
        last_row, column = int(row.get("r") or last_row + 1), -1
        if is_on(row.get("hidden")):
            sheet.hidden_rows.append(last_row)
        for cell in row.iterfind("{*}c"):
            column = position(cell.get("r"))[1] if cell.get("r") else column + 1
            kind, value = cell.get("t") or "n", _unescaped(cell.findtext("{*}v") or "")
            if (inline := cell.find("{*}is")) is not None:
                kind, value = "s", str(len(book.strings))
                book.strings.append(runs_of(inline))
            has_formula = cell.find("{*}f") is not None
            cells.append((last_row, column, int(cell.get("s") or 0), kind, has_formula, value))
    vars(book).pop("plain_strings", None)
    return pl.DataFrame(cells, _RAW, orient="row"), last_row


def _special_text(cell: dict[str, Any], book: Book, sheet: Sheet) -> str:
    style = book.styles[cell["style"]] if cell["style"] < len(book.styles) else Style()
    kind, value = cell["kind"], cell["value"]
    if kind == "e":
        return sheet.text_of(error_text(value), style, cell["row"])
    if kind in ("n", "b"):
        return sheet.text_of(is_on(value) if kind == "b" else float(value), style, cell["row"])
    runs = book.strings[int(value)] if kind == "s" else [(value, None)]
    return sheet.text_of([(text, font or style.font) for text, font in runs], style, cell["row"])


def _as_text(raw: pl.DataFrame, book: Book, sheet: Sheet) -> pl.DataFrame:
    """Most cells are plain. Each of the others is worked out once for its style and value."""
    kind, value = col("kind"), col("value")
    is_number, is_blank = kind == "n", (value == "").fill_null(True)
    unsaved = col("formula") & (
        (is_blank & (kind != "str")) | (is_number & (value == "0") & book.never_calculated)
    )
    raw = raw.with_columns(unsaved=unsaved.fill_null(False)).filter(col("unsaved") | ~is_blank)
    shared = (
        pl.lit(book.plain_strings).gather(when(kind == "s").then(value).cast(pl.UInt32))
        if book.strings
        else when(kind != "s").then(value)
    )
    # Excel saves 1.1 as 1.1000000000000001.
    shortest = (
        when(is_number & (value.str.len_bytes() > 16))
        .then(value)
        .cast(pl.Float64, strict=False)
        .cast(pl.String)
    )
    raw = raw.with_columns(
        text=when("unsaved")
        .then(pl.lit(NO_VALUE))
        .when(kind == "s")
        .then(shared)
        .otherwise(pl.coalesce(shortest, value))
    )
    if dividing := book.styles_with(lambda _, look: look.divides):
        sheet.scaled.update(raw.filter(is_number & col("style").is_in(dividing))["column"].unique())
    marked = book.styles_with(lambda font, _: any(font))
    formatted = book.styles_with(lambda _, look: look._replace(divides=False) != Look())
    is_special = ~col("unsaved") & (
        col("text").is_null()
        | (kind == "b")
        | (kind == "e")
        | col("style").is_in(marked)
        | (is_number & col("style").is_in(formatted))
    )
    key, at = ["style", "kind", "value"], raw.select(is_special).to_series().arg_true()
    if len(at):
        special = raw[at]
        distinct = special.unique(key, maintain_order=True)
        texts = [_special_text(cell, book, sheet) for cell in distinct.iter_rows(named=True)]
        distinct = distinct.select(*key, text=pl.Series(texts, dtype=pl.String))
        found = special.select(key).join(distinct, on=key, how="left", maintain_order="left")
        raw = raw.with_columns(raw["text"].scatter(at, found["text"]))
    return raw.select("row", "column", "text")


def _blocks(file: IO[bytes]) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Whole rows, each time with the XML before the first row and what must close it.

    The last block has no rows, and the true end of the sheet.
    """
    waiting = file.read(_BLOCK)
    start = re.search(rb"<((?:\w+:)?)sheetData\s*>", waiting)
    if not start or re.match(rb".{0,60}encoding=.(?!(?i:utf-8))", waiting):
        while block := file.read(_BLOCK):
            waiting += block
            within_limit("text", 8 * len(waiting))
        yield b"", b"", waiting
        return
    head, waiting, prefix = waiting[: start.end()], waiting[start.end() :], start[1]
    row_end, closing = b"</%brow>" % prefix, b"</%bsheetData></%bworksheet>" % (prefix, prefix)
    while True:
        rows, found, waiting = waiting.rpartition(row_end)
        if found:
            yield head, rows + found, closing
        if not (block := file.read(_BLOCK)):
            break
        waiting += block
        within_limit("text", 8 * len(waiting))
    yield head, b"", waiting


def read_cells(file: IO[bytes], book: Book, sheet: Sheet) -> tuple[pl.DataFrame, Any]:
    """The grid's cells, and the sheet's XML around them."""
    parts, last_row, root = [], 0, None
    for head, rows, end in _blocks(file):
        raw = _usual_cells(rows, sheet) if rows else None
        if raw is None:
            root = parse_xml(head + rows + end)
            raw, last_row = _any_cells(root, last_row, book, sheet)
        elif raw.height:
            last_row = raw["row"][-1]
        parts.append(grid_of_cells(_as_text(raw, book, sheet)))
        within_table_limits(
            sum(part.height for part in parts), max(part.width for part in parts) - 2
        )
    return pl.concat(parts, how="diagonal").sort("row"), root
