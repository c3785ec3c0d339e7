"""Read a file's sheets: those with a table, and what the others say about them."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

import polars as pl

from pipelines.ingest.files.names import NameSays
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NoTable, Reading, Unreadable
from pipelines.ingest.tables.extracts import read_extract
from pipelines.ingest.tables.grid import Grid, Note, grid_of_rows, without_blanks
from pipelines.ingest.tables.headers import Vocabulary, squeeze
from pipelines.ingest.tables.layout import Layout, find_layout
from pipelines.ingest.tables.mapping import MappingFile
from pipelines.ingest.tables.marked_cells import without_struck_rows
from pipelines.ingest.tables.notes import Unclear, singles_out_dollars, units_said
from pipelines.ingest.tables.scales import speaks_of_scale
from pipelines.ingest.tables.shapes import turned, with_pivot_header_joined
from pipelines.ingest.tables.table import File, read_table
from pipelines.ingest.tables.units import FileUnit, Unit

HELP_SHEET = "How to fill this in"
_NO_HEADER = (
    "no row has headers that dtabridge knows, such as cocode, year and surplus. Rename them as in the "
    "data dictionary, or describe the layout in a file and pass --mapping."
)
_MOST_NOTES = 2000
# Any number but a year and a small count.
_AMOUNT = r"^[-($]*(?:[0-9]{3}|[3-9][0-9]{3}|1[0-8][0-9]{2}|2[1-9][0-9]{2}|[0-9]{5,}|[0-9]+[.,][0-9,.]+)\)?$"


def _with_header(grid: Grid, header: list[str]) -> Grid:
    """Put a mapping's header on top of a table that has none."""
    first = grid.cells.select(grid.names).row(0)
    if not header or set(map(squeeze, header)) & {squeeze(cell or "") for cell in first}:
        return grid
    top = grid_of_rows([header]).with_columns(row=pl.lit(0, pl.UInt32))
    return replace(grid, cells=pl.concat([top, grid.cells], how="diagonal_relaxed"))


def _take_unit(note: Note, unit: FileUnit) -> None:
    with suppress(Unclear):
        said = units_said(note.text, False, partial(Vocabulary({}).amount_called, FILINGS))
        source = f'{note.place}: "{note.text[:80]}"'
        if said.whole is None or not unit.unit or unit.unit.exponent == said.whole:
            unit.unit = unit.unit if said.whole is None else Unit(said.whole, source)
            unit.columns |= {
                name: Unit(exponent, source) for name, exponent in said.columns.items()
            }
            return
        unit.unit = None
    unit.unclear = unit.unclear or note


def _pass_over(grid: Grid, unit: FileUnit, reading: Reading) -> None:
    """A sheet of notes may state the file's unit. A hidden sheet, or one of other figures, is a finding."""
    reading.count(read=grid.cells.height)
    top = grid.cells.head(_MOST_NOTES)
    notes = [
        Note(grid.place(row), " ".join(filter(None, cells)))
        for row, *cells in top.select("row", *grid.names).rows()
    ]
    scales = [note for note in (*notes, *grid.asides) if speaks_of_scale(note.text)]
    has_figures = sum(top[name].str.contains(r"^-?[0-9.]+$").sum() for name in grid.names) > 5
    message = f'sheet "{grid.sheet}" {"is hidden" if grid.hidden else "has no known header"}, and was not loaded.'
    if has_figures or (grid.hidden and scales):
        if scales:
            message += f' It says "{scales[0].text[:80]}", which was not applied to other sheets.'
        reading.remark("sheet_not_loaded", message)
        return
    reading.notices.append(message)
    reading.ignored += [f'{note.place}: "{note.text[:80]}"' for note in notes if note not in scales]
    for note in notes:
        if note not in scales and singles_out_dollars(note.text):
            unit.in_dollars = unit.in_dollars or note
    # Beside an amount of the sheet's own, a unit may be for that alone.
    has_amount = any(top[name].str.contains(_AMOUNT).any() for name in grid.names[1:])
    for note in scales:
        if has_amount and not re.search(r"(?i)\ball\b", note.text):
            unit.unclear = unit.unclear or note
        else:
            _take_unit(note, unit)


def _table_in(grid: Grid, file: File, fewest: int) -> tuple[Grid, Layout] | None:
    if grid.hidden:
        return None
    grid = with_pivot_header_joined(grid, file.vocabulary)
    on_its_side = None if file.mapping.header else turned(grid, file.vocabulary)
    grid = without_blanks(on_its_side) if on_its_side else _with_header(grid, file.mapping.header)
    layout = find_layout(grid, file.vocabulary, fewest)
    return (grid, layout) if layout else None


def _read_tables(grids: list[Grid], file: File, reading: Reading) -> None:
    key_is_given = file.options.cocode or file.options.year or file.name.partitions
    fewest = 1 if len(grids) == 1 and key_is_given else 2
    tables = [_table_in(grid, file, fewest) for grid in grids]
    if not any(tables):
        raise NoTable(_NO_HEADER)
    for grid in (grid for grid, table in zip(grids, tables, strict=True) if not table):
        _pass_over(grid, file.unit, reading)
    _take_name(file)
    for grid, layout in filter(None, tables):
        read_table(grid, layout, file, reading)
        # The header that a mapping put on top is no row of the file.
        reading.count(read=-int(bool(file.mapping.header) and grid.cells["row"][0] == 0))


def _take_name(file: File) -> None:
    """A name yields to --units, since a file is often renamed or converted."""
    if file.options.units or file.unit.unit:
        return
    if file.name.unclear:
        file.unit.unclear = file.unit.unclear or Note("its name", file.name.unclear)
    elif file.name.unit and not file.unit.unclear:
        file.unit.unit = Unit(file.name.unit[1], f'the name "{file.name.unit[0]}"')


def read_sheets(
    grids: list[Grid], name: NameSays, options: ReadOptions, mapping: MappingFile, reading: Reading
) -> None:
    grids = [
        without_struck_rows(without_blanks(grid), reading)
        for grid in grids
        if grid.sheet != HELP_SHEET
    ]
    if not (grids := [grid for grid in grids if grid.cells.height]):
        raise Unreadable("the file is empty. Check that it was saved whole.")
    file = File(options, mapping, Vocabulary(mapping.columns), name, FileUnit())
    first_rows = (grid.cells.select(grid.names).row(0) for grid in grids)
    if name.extract and (extract := mapping.extract_for(name.extract)):
        _take_name(file)
        for grid in grids:
            read_extract(grid, name.extract, extract, file, reading)
    elif name.extract and any(
        squeeze(cell or "") == "lineno" for row in first_rows for cell in row
    ):
        raise Unreadable(
            "it is an extract of the NAIC database. Name its lines in a file, and pass --mapping."
        )
    else:
        _read_tables(grids, file, reading)
