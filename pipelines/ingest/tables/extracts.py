"""Extracts of the NAIC database: a row for each company and statement line, named by a mapping."""

from collections import defaultdict
from dataclasses import replace

import polars as pl

from pipelines.ingest.files.extract_names import ExtractName
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.reading import Reading, Remark, Unreadable
from pipelines.ingest.tables.grid import Grid, cell_name
from pipelines.ingest.tables.headers import match, squeeze
from pipelines.ingest.tables.layout import Field, Layout
from pipelines.ingest.tables.mapping import Extract, split_target
from pipelines.ingest.tables.rows import misshapen, parse_rows
from pipelines.ingest.tables.table import File, settle, table_context
from pipelines.ingest.tables.units import Units


def _line_number(text: pl.Expr) -> pl.Expr:
    """018.2 is 18.2, and 28.0 is 28."""
    return text.str.replace(r"^0*([0-9].*?)(?:\.0*)?$", "${1}")


def _header(grid: Grid, extract: Extract) -> tuple[dict[str, str], pl.DataFrame, int]:
    """Each name's grid column, the rows under the header, and the header's width."""
    first = [cell or "" for cell in grid.cells.select(grid.names).row(0)]
    has_header = bool(set(map(squeeze, first)) & set(map(squeeze, extract.header)))
    names = first[: grid.cells["fields"][0]] if has_header else extract.header
    if not has_header and grid.cells["fields"][0] not in (len(names), len(names) + (not first[-1])):
        raise Unreadable(
            f"it has no header and {grid.cells['fields'][0]} columns, but the mapping lists {len(names)} for table "
            f"{extract.table}. List them all, in order.",
            grid.place(grid.cells["row"][0]),
        )
    cells = {squeeze(name): cell_name(index) for index, name in enumerate(names)}
    return cells, grid.cells.slice(int(has_header)), len(names)


def read_extract(
    grid: Grid,
    name: ExtractName,
    extract: Extract,
    file: File,
    reading: Reading,
) -> None:
    cells, body, width = _header(grid, extract)

    def cell(header: str) -> str:
        if squeeze(header) not in cells:
            raise Unreadable(
                f"the mapping names the column {header}, which its header lacks. Correct the mapping."
            )
        return cells[squeeze(header)]

    def fields(targets: dict[str, str]) -> list[Field]:
        found = ((header, match(target, FILINGS)) for header, target in targets.items())
        return [Field(cell(header), header, *matched) for header, matched in found if matched]

    shared = fields(extract.columns)
    wanted: dict[tuple[str, int], list[Field]] = defaultdict(list)
    for line, targets in extract.lines.items():
        for header, target in targets.items():
            column, years_back = split_target(target)
            wanted[line, years_back] += fields({header: column})
    every_field = shared + [field for group in wanted.values() for field in group]
    layout = Layout(FILINGS, every_field, body, [], width, width)
    file = replace(file, options=replace(file.options, year=name.year, sector=name.sector))
    _, exponent = Units(grid, layout, file.vocabulary, file.options, reading).settle(file.unit)
    context = table_context(layout, grid, exponent, file)
    parts = [] if extract.lines else [parse_rows(body, shared, context)]
    for (line, years_back), group in wanted.items():
        rows = body.filter(
            _line_number(pl.col(cell(extract.line_column))) == _line_number(pl.lit(line))
        )
        if extract.blank_is_zero:
            rows = rows.with_columns(pl.col({field.cell for field in group}).fill_null("0"))
        if rows.height:
            parts.append(
                parse_rows(rows, shared + group, context, name.year - years_back, years_back)
            )
        elif not years_back:
            message = f"line {line}: no row has this line, so its figures were not loaded."
            reading.remarks.append(Remark("line_not_found", message, year=name.year))
    if not parts:
        raise Unreadable(
            f"it has none of the lines {', '.join(extract.lines)}. "
            f"Line numbers move; check the mapping for {name.year}."
        )
    settle(parts, misshapen(grid, layout, body), context, reading)
