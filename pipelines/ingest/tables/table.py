"""Read a grid into records. Every row is loaded, set aside or recognised as no data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from pipelines.ingest.filing_rows import split_totals, with_state_codes
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.options import UNIT_EXPONENTS, ReadOptions
from pipelines.ingest.reading import Problem, Reading, Unreadable
from pipelines.ingest.tables.cells import parse_choice, parse_codes, parse_years, trimmed
from pipelines.ingest.tables.decimals import decimal_mark
from pipelines.ingest.tables.grid import BAD_CELL, Grid
from pipelines.ingest.tables.headers import Vocabulary, units_in
from pipelines.ingest.tables.layout import Layout
from pipelines.ingest.tables.other_rows import split_other_rows
from pipelines.ingest.tables.rows import (
    FAULTS,
    Context,
    contradictory,
    keyless,
    misshapen,
    parse_rows,
)

Parsed = tuple[pl.DataFrame, pl.DataFrame]


def without_blanks(grid: Grid) -> Grid:
    """Cells trimmed, and empty rows gone."""
    cells = grid.cells.with_columns(trimmed(pl.col(name)) for name in grid.names)
    if all(cells[name].has_nulls() for name in grid.names):
        cells = cells.filter(pl.any_horizontal(pl.col(grid.names).is_not_null()))
    return replace(grid, cells=cells)


def _given(grid: Grid, options: ReadOptions) -> dict[str, str | int | None]:
    """A sheet named just 2024, or just Life, says so itself."""
    sector = FILINGS.inputs["sector"]
    year = parse_years(pl.Series([grid.sheet])).item() if grid.sheet else None
    return {
        "year": year or options.year,
        "sector": (len(grid.sheet) > 1 and parse_choice(grid.sheet, sector))
        or (options.sector and parse_choice(options.sector, sector)),
        "cocode": options.cocode and parse_codes(pl.Series([str(options.cocode)])).item(),
    }


def _require_key_columns(layout: Layout, context: Context) -> None:
    present = {it.column.name for it in layout.fields} | {
        name for name, it in context.given.items() if it
    }
    if {"level", "company"} <= present:
        present.add("cocode")
    if any(it.year for it in layout.fields):
        present.add("year")
    for name in (it for it in layout.kind.required if it not in present):
        remedy = f", or pass --{name}" if name in context.given else ""
        unknown = "".join(f"\n  {it.message}" for it in layout.remarks[:10])
        raise Unreadable(
            f"{context.grid.prefix}there is no {name} column. Add one{remedy}.{unknown}"
        )


def _table_exponent(grid: Grid, layout: Layout, notes: Sequence[str], options: ReadOptions) -> int:
    """The unit of the amounts whose header states none."""
    stated = {unit: text for text in (*layout.titles, *notes) for unit in units_in(text)}
    amounts = [it for it in layout.fields if it.column.unit == "dollars"]
    exponent = next(iter(stated), UNIT_EXPONENTS[options.units or "dollars"])
    if len(stated) > 1 and any(it.exponent is None for it in amounts):
        texts = " and ".join(f'"{it[:80]}"' for it in dict.fromkeys(stated.values()))
        raise Unreadable(
            f"{grid.prefix}there is more than one unit, in {texts}. State the unit in each header."
        )
    for it in amounts:
        if it.cell in grid.scaled and (exponent if it.exponent is None else it.exponent):
            raise Unreadable(
                f'{grid.prefix}"{it.header}" has a unit, and a number format that divides its cells, so what they '
                "hold is not what they show. Clear the format, and state the true unit."
            )
    return exponent


def _by_year(body: pl.DataFrame, layout: Layout, context: Context) -> Iterator[Parsed]:
    """Years that stand side by side each give a record, where the filer has a figure in them."""
    years = sorted({it.year for it in layout.fields if it.year})
    shared = [it for it in layout.fields if it.column.sql_type != "DOUBLE"]
    undated = [it for it in layout.fields if it not in shared and not it.year]
    has_year = context.given.get("year") or any(it.column.name == "year" for it in shared)
    if not years or (undated and has_year):
        yield parse_rows(body, shared + undated, context)
    elif undated and len(years) > 1:
        raise Unreadable(
            f'{context.grid.prefix}"{undated[0].header}" has no year, as the other columns do. Give it one.'
        )
    for year in years:
        dated = [it for it in layout.fields if it.year == year] + ([] if has_year else undated)
        records, faults = parse_rows(body, shared + dated, context, year)
        yield (
            records.filter(pl.any_horizontal(pl.col(it.column.name).is_not_null() for it in dated)),
            faults,
        )


def settle(
    parts: Iterable[Parsed], shape: pl.DataFrame, context: Context, reading: Reading
) -> None:
    """Load the sound rows, set the others aside whole, and count them."""
    grid, kind = context.grid, context.kind
    frames, found = zip(*parts, strict=True)
    records = pl.concat(frames, how="diagonal_relaxed")

    def without(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(~pl.col("row").is_in(faults["row"].implode())) if faults.height else rows

    faults = pl.concat([shape, without(pl.concat(found), shape)])
    faults = pl.concat([faults, keyless(without(records, faults), kind)])
    faults = pl.concat([faults, contradictory(without(records, faults), kind, grid)]).unique()
    records = without(records, faults)
    loaded, aside = records["row"].n_unique(), faults["row"].n_unique()
    if kind is FILINGS:
        records, remarks = split_totals(records)
        records, on_states = with_state_codes(records)
        reading.remarks += remarks + on_states
    reading.add_records(kind.name, records.drop("row", "entity_key", strict=False))
    if aside:
        content = pl.concat_str(pl.col(grid.names).fill_null(""), separator=" | ").alias("content")
        rows = faults.join(grid.cells, on="row").sort(*FAULTS).select(*FAULTS, content)
        reading.problems += [
            Problem(grid.place(row), column, cause, text.replace(BAD_CELL, ""))
            for row, column, cause, text in rows.iter_rows()
        ]
    reading.count(loaded=loaded, set_aside=aside, read=grid.cells.height)


def table_context(
    layout: Layout,
    grid: Grid,
    notes: Sequence[str],
    options: ReadOptions,
    values: Mapping[str, Mapping[str, str]],
) -> Context:
    exponent = _table_exponent(grid, layout, notes, options)
    decimal = decimal_mark(grid, layout.body, layout.fields, options.decimal)
    return Context(
        grid,
        layout.kind,
        exponent,
        decimal,
        _given(grid, options) if "cocode" in layout.kind.required else {},
        values,
    )


def read_table(
    grid: Grid,
    layout: Layout,
    options: ReadOptions,
    vocabulary: Vocabulary,
    values: Mapping[str, Mapping[str, str]],
    reading: Reading,
) -> None:
    layout.body, notes = split_other_rows(grid, layout, vocabulary)
    context = table_context(layout, grid, notes, options, values)
    _require_key_columns(layout, context)
    reading.remarks += layout.remarks
    settle(
        _by_year(layout.body, layout, context),
        misshapen(grid, layout, layout.body),
        context,
        reading,
    )
