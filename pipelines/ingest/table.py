"""Read the rows of a grid into records. Every row is loaded, set aside or recognised as no data."""

import polars as pl

from pipelines.ingest.cells import expected, is_unknown, parse_cells, parse_codes, trimmed
from pipelines.ingest.filing_rows import split_totals, with_filer
from pipelines.ingest.grid import BAD_CELL, Grid
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.layout import Field, Layout, find_layout
from pipelines.ingest.options import UNIT_EXPONENTS, ReadOptions
from pipelines.ingest.reading import Problem, Reading, Unreadable

_FAULTS = {"row": pl.UInt32, "column": pl.String, "cause": pl.String}


def read_grid(grid: Grid, options: ReadOptions, reading: Reading) -> None:
    """Add what the grid holds to `reading`."""
    cells = grid.cells.with_columns(trimmed(pl.col(name)) for name in grid.names)
    cells = cells.filter(pl.any_horizontal(False, pl.col(grid.names).is_not_null()))
    if cells.is_empty():
        raise Unreadable("the file is empty.")
    grid = Grid(cells, grid.sheet, grid.decimal)
    layout = find_layout(grid)
    _require_key_columns(grid, layout, options)
    records, faults = _parse(grid, layout, options, "point")
    bad = faults["row"].unique().implode()
    records = records.filter(~pl.col("row").is_in(bad)).drop("row")
    if layout.kind is FILINGS:
        records, remarks = split_totals(records)
        reading.remarks += remarks
    reading.add_records(layout.kind.name, records)
    reading.problems += _problems(grid, faults)
    reading.remarks += layout.remarks
    reading.rows_read += cells.height
    reading.rows_loaded += records.height
    reading.rows_set_aside += faults["row"].n_unique()
    reading.rows_skipped += cells.height - layout.body.height


def _require_key_columns(grid: Grid, layout: Layout, options: ReadOptions) -> None:
    present = {it.column.name for it in layout.fields}
    if {"level", "company"} <= present:
        present.add("cocode")
    for name in layout.kind.required:
        if name not in present and not getattr(options, name, None):
            remedy = f", or pass --{name}" if hasattr(options, name) else ""
            raise Unreadable(f"{grid.prefix}there is no {name} column. Add one{remedy}.")


def _exponent(field: Field, layout: Layout, options: ReadOptions) -> int | None:
    if field.exponent is not None or field.column.unit != "dollars":
        return field.exponent
    return (
        UNIT_EXPONENTS[options.units or "dollars"] if layout.exponent is None else layout.exponent
    )


def _parse(
    grid: Grid, layout: Layout, options: ReadOptions, decimal: str
) -> tuple[pl.DataFrame, pl.DataFrame]:
    body = layout.body
    values, faults = [body["row"]], [_misshapen(grid, layout)]
    exponents = [0]
    for field in layout.fields:
        exponent = _exponent(field, layout, options)
        exponents.append(exponent or 0)
        text = body[field.cell]
        parsed = parse_cells(text, field.column, exponent, decimal)
        values.append(parsed.alias(field.column.name))
        if parsed.null_count() > text.null_count():
            faults.append(
                _bad_cells(body.filter(parsed.is_null() & ~is_unknown(text, field.column)), field)
            )
    records = _with_options(pl.DataFrame(values), layout, options).with_columns(
        place=pl.format("{}row {}", pl.lit(grid.prefix), "row"),
        printed_unit=pl.lit(10.0 ** max(exponents)),
        years_later=0,
    )
    found = pl.concat(faults)
    if layout.kind is FILINGS:
        records = with_filer(records)
    sound = records.filter(~pl.col("row").is_in(found["row"].implode()))
    return records, pl.concat([found, _keyless(sound, layout)])


def _with_options(records: pl.DataFrame, layout: Layout, options: ReadOptions) -> pl.DataFrame:
    cocode = parse_codes(pl.Series([options.cocode], dtype=pl.String)).item()
    given = {"year": options.year, "sector": options.sector, "cocode": cocode}
    return records.with_columns(
        (pl.col(name).fill_null(value) if name in records else pl.lit(value)).alias(name)
        for name, value in given.items()
        if value is not None and name in layout.kind.inputs
    )


def _faults(rows: pl.DataFrame, column: str, cause: pl.Expr) -> pl.DataFrame:
    found = rows.with_columns(column=pl.lit(column), cause=cause)
    return found.select(pl.col(name).cast(kind) for name, kind in _FAULTS.items())


def _bad_cells(rows: pl.DataFrame, field: Field) -> pl.DataFrame:
    text = pl.col(field.cell).str.slice(0, 120)
    cause = (
        pl.when(text.str.starts_with(BAD_CELL))
        .then(text.str.slice(1))
        .otherwise(pl.format('"{}" is not {}.', text, pl.lit(expected(field.column))))
    )
    return _faults(rows, field.header, cause)


def _misshapen(grid: Grid, layout: Layout) -> pl.DataFrame:
    """Rows with fewer cells than the header, or with a value beyond it."""
    short = pl.col("fields") < layout.width
    long = pl.any_horizontal(False, pl.col(grid.names[layout.width :]).is_not_null())
    why = (
        pl.when(short)
        .then(pl.lit("The file may be cut off."))
        .otherwise(pl.lit("A name or an amount with a separator in it needs quotes."))
    )
    cause = pl.format("the row has {} cells, and the header {}. {}", "fields", layout.width, why)
    return _faults(layout.body.filter(short | long), "", cause)


def _keyless(records: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    filer = "the company code is missing (an industry row needs a company and a sector instead)."
    causes = {
        name: filer if name == "filer" else f"the {name} is missing." for name in layout.kind.key
    }
    cause = pl.coalesce(
        pl.when(pl.col(name).is_null()).then(pl.lit(it)) for name, it in causes.items()
    )
    return _faults(records.filter(cause.is_not_null()), "", cause)


def _problems(grid: Grid, faults: pl.DataFrame) -> list[Problem]:
    content = pl.concat_str(pl.col(grid.names).fill_null(""), separator=" | ")
    rows = faults.join(grid.cells, on="row").sort("row", "column", "cause")
    return [
        Problem(grid.place(row), column, cause, text.replace(BAD_CELL, ""))
        for row, column, cause, text in rows.select(*_FAULTS, content.alias("content")).iter_rows()
    ]
