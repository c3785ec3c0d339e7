"""Choose the reader for a file by what is in it, whatever its name says."""

import io
from dataclasses import replace

import polars as pl

from pipelines.ingest.extract_names import extract_name
from pipelines.ingest.limits import within_limit, within_table_limits
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NotNeeded, Reading, Remark, Unreadable
from pipelines.ingest.tables.decoding import as_utf8
from pipelines.ingest.tables.delimited import read_delimited
from pipelines.ingest.tables.extracts import read_extract
from pipelines.ingest.tables.grid import Grid, grid_of_frame, grid_of_rows
from pipelines.ingest.tables.headers import Vocabulary, squeeze, units_in
from pipelines.ingest.tables.layout import find_layout
from pipelines.ingest.tables.mapping import Mapping, load_mapping
from pipelines.ingest.tables.table import read_table, without_blanks
from pipelines.ingest.tables.workbook import read_workbook

_NO_HEADER = (
    "no row has headers that dtabridge knows, such as cocode, year and surplus. Rename them as in the "
    "data dictionary, or describe the layout in a file and pass --mapping."
)


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def _parquet(data: bytes) -> Grid:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        within_table_limits(about.num_rows, about.num_columns)
        within_limit(
            "unpacked",
            sum(about.row_group(it).total_byte_size for it in range(about.num_row_groups)),
        )
        table = file.read()
        table.validate(full=True)
        return grid_of_frame(pl.DataFrame(table).drop("^__index_level_.*$"))
    except (pyarrow.ArrowException, OSError, ValueError, pl.exceptions.PolarsError):
        raise Unreadable("the Parquet file is damaged. Write it again.") from None


def _grids(
    data: bytes, options: ReadOptions, vocabulary: Vocabulary, reading: Reading
) -> list[Grid]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data)
    if data.startswith(b"PAR1"):
        return [_parquet(data)]
    text, notice = as_utf8(data, options.encoding)
    if text[:200].lstrip().lower().startswith((b"<html", b"<!doctype", b"<?xml", b"<table")):
        raise Unreadable(
            "it is a web page or XML, whatever its name. Open it in Excel and save it as xlsx."
        )
    reading.notices += [notice] if notice else []
    return [read_delimited(text, vocabulary.count)]


def _with_header(grid: Grid, header: list[str]) -> Grid:
    """Put a mapping's header on top of a table that has none."""
    first = grid.cells.select(grid.names).row(0)
    if not header or set(map(squeeze, header)) & {squeeze(it or "") for it in first}:
        return grid
    top = grid_of_rows([header]).with_columns(row=pl.lit(0, pl.UInt32))
    return replace(grid, cells=pl.concat([top, grid.cells], how="diagonal_relaxed"))


def _pass_over(grid: Grid, reading: Reading) -> None:
    """A sheet of notes is only mentioned. One that may matter is a finding."""
    reading.count(read=grid.cells.height)
    cells = pl.concat(grid.cells[name].head(200) for name in grid.names).drop_nulls()
    why = "is hidden" if grid.hidden else "has no known header"
    message = f'sheet "{grid.sheet}" {why}, and was not loaded.'
    if unit := next((it for it in cells if units_in(it) - {0}), None):
        reading.remarks.append(
            Remark(
                "sheet_not_loaded",
                f'{message} It says "{unit[:80]}", which was not applied to other sheets.',
            )
        )
    elif cells.str.contains(r"^-?[0-9.]+$").sum() > 5:
        reading.remarks.append(Remark("sheet_not_loaded", message))
    else:
        reading.notices.append(message)


def _read_tables(
    grids: list[Grid], options: ReadOptions, mapping: Mapping, reading: Reading
) -> None:
    vocabulary = Vocabulary(mapping.columns)
    for grid in grids:
        headed = _with_header(grid, mapping.header)
        layout = (
            None
            if grid.hidden
            else find_layout(headed, vocabulary, 1 if len(grids) == 1 and options.cocode else 2)
        )
        if layout:
            read_table(headed, layout, options, vocabulary, mapping.values, reading)
            reading.count(read=grid.cells.height - headed.cells.height)
        else:
            _pass_over(grid, reading)
    if not reading.records:
        raise Unreadable(_NO_HEADER)


def _read_grids(name: str, grids: list[Grid], options: ReadOptions, reading: Reading) -> None:
    grids = [grid for grid in map(without_blanks, grids) if grid.cells.height]
    if not grids:
        raise Unreadable("the file is empty. Check that it was saved whole.")
    mapping, named = load_mapping(options.mapping or ""), extract_name(name)
    if named and (extract := mapping.extract_for(named)):
        for grid in grids:
            read_extract(grid, named, mapping, extract, options, reading)
    elif named and any(
        "lineno" in map(squeeze, filter(None, grid.cells.select(grid.names).row(0)))
        for grid in grids
    ):
        raise Unreadable(
            "it is an extract of the NAIC database. Name its lines in a file, and pass --mapping."
        )
    else:
        _read_tables(grids, options, mapping, reading)


def _numbered(reading: Reading) -> Reading:
    for kind, records in reading.records.items():
        reading.records[kind] = records.with_columns(position=pl.int_range(pl.len()))
    return reading


def read_frame(frame: pl.DataFrame, options: ReadOptions) -> Reading:
    reading = Reading()
    _read_grids("", [grid_of_frame(frame)], options, reading)
    return _numbered(reading)


def read_file(name: str, data: bytes, options: ReadOptions) -> Reading:
    """Raises `Unreadable` where no part of the file can be used."""
    reading, mapping = Reading(), load_mapping(options.mapping or "")
    if (named := extract_name(name)) and mapping.extracts and not mapping.extract_for(named):
        raise NotNeeded(f"the mapping has no table {named.table} for {named.sector}, {named.year}.")
    if is_pdf(data):
        from pipelines.ingest.statement import read_statement

        read_statement(data, options, reading)
    else:
        _read_grids(
            name, _grids(data, options, Vocabulary(mapping.columns), reading), options, reading
        )
    return _numbered(reading)
