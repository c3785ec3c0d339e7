"""A user's own table, to join in a query or to list company codes. Its first row is its header."""

import re
from pathlib import Path

import polars as pl

from pipelines.ingest.containers import grids_of
from pipelines.ingest.containers.packed import unpacked
from pipelines.ingest.files.source import Source
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.tables.amounts import parse_numbers
from pipelines.ingest.tables.cells import is_unknown, parse_codes
from pipelines.ingest.tables.grid import BAD_CELL, STRUCK, without_blanks
from pipelines.ingest.tables.headers import match
from pipelines.present.export import distinct_names
from transforms.errors import Refusal


def _cells(path: Path) -> pl.DataFrame:
    try:
        grids = grids_of(unpacked(Source(path.name, path).read()), None, lambda _: 0, Reading())
    except Unreadable as error:
        raise Refusal(error.describe(str(path))) from None
    shown = (grid for grid in map(without_blanks, grids) if grid.cells.height and not grid.hidden)
    if not (grid := next(shown, None)):
        raise Refusal(f"{path}: the file is empty.")
    odd = grid.cells.filter(
        pl.any_horizontal(pl.col(grid.names).str.contains(f"^[{BAD_CELL}{STRUCK}]"))
    )
    if odd.height:
        raise Refusal(
            f"{path}, {grid.place(odd['row'][0])}: a cell is struck through, or has no usable value. Correct it."
        )
    return grid.cells.select(grid.names)


def _is_code(header: str | None) -> bool:
    found = match(header or "", FILINGS)
    return found is not None and found[0].name in ("cocode", "parent_cocode")


def _typed(header: str, text: pl.Series) -> pl.Series:
    """A code gets back its zeros. A column is of numbers if all its cells are, and none starts with a zero."""
    if _is_code(header):
        return parse_codes(text).fill_null(text)
    numbers = parse_numbers(text)
    all_read = (numbers.is_not_null() | is_unknown(text, FILINGS.inputs["surplus"])).all()
    if (
        not all_read
        or not numbers.count()
        or header == "group_code"
        or text.str.contains("^0[0-9]").any()
    ):
        return text
    return numbers.cast(pl.Int64) if (numbers == numbers.floor()).all() else numbers


def own_table(path: Path) -> pl.DataFrame:
    cells = _cells(path)
    headers = distinct_names(
        [header or f"column{at + 1}" for at, header in enumerate(cells.row(0))]
    )
    return pl.DataFrame(
        _typed(header, text).alias(header)
        for header, text in zip(headers, cells.slice(1), strict=True)
    )


def listed_codes(path: Path) -> list[str]:
    """From the column of company codes, or where there is no header, from every cell."""
    cells = _cells(path)
    column = next((name for name in cells.columns if _is_code(cells[name][0])), None)
    texts = (cells[column].slice(1) if column else pl.concat(cells.get_columns())).drop_nulls()
    texts = pl.Series([word for text in texts for word in re.split(r"\s+", text)], dtype=pl.String)
    if (odd := texts.filter(parse_codes(texts).is_null() | ~texts.str.contains("[0-9]"))).len():
        raise Refusal(
            f'{path}: "{odd[0]}" is not a company code. Give one code on each line, or a column called cocode.'
        )
    return parse_codes(texts).unique(maintain_order=True).to_list()
