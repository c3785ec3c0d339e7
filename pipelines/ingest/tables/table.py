"""Read a grid into records. Every row is loaded, set aside or recognised as no data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.ingest.files.limits import within_table_limits
from pipelines.ingest.files.names import NameSays
from pipelines.ingest.filing_rows import loaded_under_a_key, split_totals, with_state_codes
from pipelines.ingest.kinds import FILINGS, OWNERSHIP
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Problem, Reading, Unreadable
from pipelines.ingest.tables import cautions, marked_cells
from pipelines.ingest.tables.cells import parse_choice, parse_codes
from pipelines.ingest.tables.decimals import decimal_mark
from pipelines.ingest.tables.grid import BAD_CELL, Grid
from pipelines.ingest.tables.headers import Vocabulary
from pipelines.ingest.tables.layout import Field, Layout
from pipelines.ingest.tables.mapping import MappingFile
from pipelines.ingest.tables.notes import Heading, heading
from pipelines.ingest.tables.other_rows import OtherRow, split_other_rows
from pipelines.ingest.tables.rows import (
    FAULTS,
    Context,
    contradictory,
    keyless,
    misshapen,
    parse_rows,
)
from pipelines.ingest.tables.shapes import as_long
from pipelines.ingest.tables.units import FileUnit, Units
from pipelines.ingest.tables.unread import (
    account_for_columns,
    account_for_header,
    account_for_names,
)

Parsed = tuple[pl.DataFrame, pl.DataFrame]
_THE_OTHERS = r"(?i)\b(others?|non|rest|remaining)\b"
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class File:
    """What holds for every sheet of a file."""

    options: ReadOptions
    mapping: MappingFile
    vocabulary: Vocabulary
    name: NameSays
    unit: FileUnit


def _given(grid: Grid, options: ReadOptions) -> dict[str, str | int | None]:
    """A sheet named 2024, or Life, says so itself."""
    named = heading(grid.sheet) or Heading()
    return {
        "year": named.year or options.year,
        "sector": named.sector
        or (options.sector and parse_choice(options.sector, FILINGS.inputs["sector"])),
        "cocode": options.cocode and parse_codes(pl.Series([str(options.cocode)])).item(),
    }


def _fill(layout: Layout, name: str, values: pl.Series | str, header: str) -> None:
    """Give a column these values where the table's own cells give none."""
    own = next(
        (one.cell for one in layout.fields if one.column.name == name and not one.item), None
    )
    if own is None:
        layout.fields.append(Field(header, header, layout.kind.inputs[name]))
    layout.body = layout.body.with_columns(
        pl.coalesce(own or pl.lit(None), pl.lit(values)).alias(own or header)
    )


def _fill_from_headings(layout: Layout, headings: Sequence[OtherRow]) -> None:
    """A heading's sector or year holds down to the next one's, or to a heading that is not understood."""
    titles = [OtherRow(title, 0, False, False) for title in layout.titles]
    read = [(row.next_data, row.note.text, heading(row.note.text)) for row in (*titles, *headings)]
    for name in (name for name in Heading._fields if name in layout.kind.inputs):
        stated: dict[int, str | None] = {}
        for start, text, found in read:
            if value := getattr(found, name, None):
                stated[start] = str(value)
            # A title's year or sector is the whole table's, unless headings give their own.
            elif found is None and (
                any(value for at, value in stated.items() if at)
                or (name == "sector" and start and re.search(_THE_OTHERS, text))
            ):
                stated.setdefault(start, None)
        if stated and not (name == "year" and any(one.year for one in layout.fields)):
            _fill(layout, name, layout.by_block(stated, pl.String()), f"the headings' {name}")


def _fill_from_folders(layout: Layout, file: File, reading: Reading) -> None:
    for key, value in reversed(file.name.partitions):
        found = file.vocabulary.match(key, layout.kind)
        if (
            found
            and found[0].name in layout.kind.inputs
            and found[0].sql_type != "DOUBLE"
            and value != _NO_PARTITION
        ):
            _fill(layout, found[0].name, value, f"the folder {key}={value}")
        else:
            reading.ignored.append(f"the folder {key}={value}")


def _require_amounts(grid: Grid, layout: Layout, lost_columns: int, reading: Reading) -> None:
    """A list of companies with their sectors or owners has no amount, and drops nothing."""
    if layout.kind is OWNERSHIP or any(one.column.sql_type == "DOUBLE" for one in layout.fields):
        return
    if lost_columns or all(one.column.name in layout.kind.required for one in layout.fields):
        unknown = "".join(f"\n  {remark.message}" for remark in reading.remarks[:10])
        raise Unreadable(
            f"{grid.prefix}no column holds an amount that dtabridge knows, such as surplus. Rename the "
            f"columns as in the data dictionary, or pass --mapping.{unknown}"
        )


def _require_key_columns(layout: Layout, context: Context, reading: Reading) -> None:
    present = {field.column.name for field in layout.fields} | {
        name for name, value in context.given.items() if value
    }
    if {"level", "company"} <= present or {"entity_key", "company"} <= present:
        present.add("cocode")
    if any(field.year for field in layout.fields):
        present.add("year")
    for name in (name for name in layout.kind.required if name not in present):
        remedy = f", or pass --{name}" if name in context.given else ""
        unknown = "".join(f"\n  {remark.message}" for remark in reading.remarks[:10])
        raise Unreadable(
            f"{context.grid.prefix}there is no {name} column. Add one{remedy}.{unknown}"
        )


def _by_year(body: pl.DataFrame, fields: Sequence[Field], context: Context) -> Iterator[Parsed]:
    """Years that stand side by side each give a record, where the filer has a figure in them."""
    years = sorted({field.year for field in fields if field.year})
    shared = [field for field in fields if field.column.sql_type != "DOUBLE" and not field.year]
    undated = [field for field in fields if field not in shared and not field.year]
    has_year = context.given.get("year") or any(field.column.name == "year" for field in shared)
    if not years or (undated and has_year):
        yield parse_rows(body, shared + undated, context)
    elif undated and len(years) > 1:
        raise Unreadable(
            f'{context.grid.prefix}"{undated[0].header}" has no year, as the other columns do. Give it one.'
        )
    for year in years:
        dated = [field for field in fields if field.year == year] + ([] if has_year else undated)
        records, faults = parse_rows(body, shared + dated, context, year)
        yield (
            records.filter(
                pl.any_horizontal(pl.col(field.column.name).is_not_null() for field in dated)
            ),
            faults,
        )


def _by_item(layout: Layout, item_cell: str, context: Context) -> Iterator[Parsed]:
    """Each row of a long table gives a record with one value, so that it keeps its own place."""
    within_table_limits(layout.body.height, len(layout.fields) // 4 + 1)
    shared = [one for one in layout.fields if not one.item]
    for (item,), rows in layout.body.group_by(item_cell, maintain_order=True):
        if own := [one for one in layout.fields if item and one.item == item]:
            names = {one.column.name for one in own}
            yield from _by_year(
                rows, [one for one in shared if one.column.name not in names] + own, context
            )


def settle(
    parts: Iterable[Parsed],
    shape: pl.DataFrame,
    context: Context,
    reading: Reading,
    is_long: bool = False,
) -> None:
    """Load the sound rows, set the others aside whole, and count them."""
    grid, kind = context.grid, context.kind
    frames, found = zip(*parts, strict=True)
    records = pl.concat(frames, how="diagonal_relaxed")

    def without(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(~pl.col("row").is_in(faults["row"].implode())) if faults.height else rows

    faults = pl.concat([shape, without(pl.concat(found), shape)])
    faults = pl.concat([faults, keyless(without(records, faults), kind)])
    faults = pl.concat([faults, contradictory(without(records, faults), kind)]).unique()
    records = without(records, faults)
    loaded, aside = records["row"].n_unique(), faults["row"].n_unique()
    if kind is FILINGS:
        records, remarks = split_totals(records, is_long)
        records, on_states = with_state_codes(records)
        reading.remarks += remarks + on_states + loaded_under_a_key(records)
    reading.add_records(kind.name, records.drop("row", "entity_key", strict=False))
    if aside:
        content = pl.concat_str(pl.col(grid.names).fill_null(""), separator=" | ").alias("content")
        rows = faults.join(grid.cells, on="row").sort(*FAULTS).select(*FAULTS, content)
        reading.problems += [
            Problem(grid.place(row), column, cause, text.replace(BAD_CELL, ""))
            for row, column, cause, text in rows.iter_rows()
        ]
    reading.count(loaded=loaded, set_aside=aside, read=grid.cells.height)


def table_context(layout: Layout, grid: Grid, exponent: int, file: File) -> Context:
    decimal = decimal_mark(grid, layout.body, layout.fields, file.options.decimal)
    given = _given(grid, file.options) if "cocode" in layout.kind.required else {}
    return Context(grid, layout.kind, exponent, decimal, given, file.mapping.values)


def read_table(grid: Grid, layout: Layout, file: File, reading: Reading) -> None:
    item_cell = as_long(layout, file.vocabulary, reading)
    others = split_other_rows(grid, layout, file.vocabulary)
    marked_cells.note_hidden(grid, layout, reading)
    layout.body = marked_cells.with_merges_filled(grid, layout)

    units = Units(grid, layout, file.vocabulary, file.options, reading)
    account_for_header(grid, layout, units)
    for title in layout.titles:
        units.title(title)
    units.headings(others.headings, layout.titles[-1] if layout.titles else None)
    for footnote in (*others.footnotes, *grid.footnotes):
        units.footnote(footnote)
    for note in (*grid.asides, *others.totals):
        units.ignore(note)
    account_for_names(grid, layout, units)
    lost_columns = account_for_columns(grid, layout, units, reading)
    layout.fields, exponent = units.settle(file.unit)
    reading.remarks += cautions.on_periods(layout, others)
    reading.remarks += cautions.on_spread_units(grid, layout)
    if units.by_default:
        reading.remarks += cautions.on_blank_units(grid, layout, item_cell)

    layout.body = marked_cells.with_struck_cells_refused(grid, layout.body)
    _fill_from_headings(layout, others.headings)
    _fill_from_folders(layout, file, reading)
    context = table_context(layout, grid, exponent, file)
    _require_key_columns(layout, context, reading)
    _require_amounts(grid, layout, lost_columns, reading)
    parts = (
        _by_item(layout, item_cell, context)
        if item_cell
        else _by_year(layout.body, layout.fields, context)
    )
    settle(parts, misshapen(grid, layout, layout.body), context, reading, bool(item_cell))
