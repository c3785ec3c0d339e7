"""Parse the data rows of a table into records, and say what is wrong with those that fail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.ingest.filing_rows import with_filer, with_groups_marked
from pipelines.ingest.kinds import FILINGS, Kind
from pipelines.ingest.tables.amounts import parse_in_units
from pipelines.ingest.tables.cells import expected, is_unknown, parse_cells, without_marks
from pipelines.ingest.tables.grid import BAD_CELL, Grid
from pipelines.ingest.tables.headers import CURRENCY, ROW_UNIT
from pipelines.ingest.tables.layout import Field, Layout
from pipelines.ingest.tables.scales import PERCENT, unit_alone
from pipelines.ingest.tables.units import BLOCK_UNIT
from transforms.core.merge import disagreements
from transforms.wording import first_that_holds

_FACTORS = {"1": 0, "1000": 3, "1000000": 6}
FAULTS = {"row": pl.UInt32(), "column": pl.String(), "cause": pl.String()}


@dataclass(frozen=True)
class Context:
    """What holds for a whole table. `given` fills blanks, and `values` translates cells."""

    grid: Grid
    kind: Kind
    exponent: int
    decimal: str
    given: Mapping[str, str | int | None]
    values: Mapping[str, Mapping[str, str]]


def _faults(rows: pl.DataFrame, column: str, cause: pl.Expr) -> pl.DataFrame:
    if rows.is_empty():
        return pl.DataFrame(schema=FAULTS)
    found = rows.with_columns(column=pl.lit(column), cause=cause)
    return found.select(pl.col(name).cast(kind) for name, kind in FAULTS.items())


def _bad_cells(rows: pl.DataFrame, field: Field, context: Context) -> pl.DataFrame:
    text = pl.col(field.cell).str.slice(0, 120)
    decimal_comma = text.str.contains(r"^-?[0-9][0-9.]*,[0-9]+$") & (context.decimal == "point")
    remedy = "pass --decimal comma" if context.grid.written else "make the cell a number, not text"
    hint = (
        pl.when(decimal_comma)
        .then(pl.lit(f" If that is a decimal comma, {remedy}."))
        .otherwise(pl.lit(""))
    )
    cause = (
        pl.when(text.str.starts_with(BAD_CELL))
        .then(text.str.slice(1))
        .otherwise(pl.format('"{}" is not {}.{}', text, pl.lit(expected(field.column)), hint))
    )
    return _faults(rows, field.header, cause)


def _row_units(
    body: pl.DataFrame, fields: Sequence[Field], faults: list[pl.DataFrame]
) -> pl.Series | None:
    """From a column of units. It, and one of currencies, must be understood in every row."""
    units = None
    for field in (field for field in fields if field.column in (ROW_UNIT, CURRENCY)):
        text = body[field.cell]
        known = {
            word: _FACTORS.get(word.replace(",", ""), unit_alone(word))
            for word in text.drop_nulls().unique()
        }
        found = text.replace_strict(known, default=None, return_dtype=pl.Int8)
        cause = pl.format(
            '"{}" is not US dollars, or thousands or millions of them.',
            pl.col(field.cell).str.slice(0, 80),
        )
        unread = body.filter(found.is_null() & ~is_unknown(text, field.column))
        faults.append(_faults(unread, field.header, cause))
        # "USD" names the currency, and leaves the scale to what else is said.
        found = found.set(
            text.str.contains(r"(?i)^(usd|us ?\$)$").fill_null(False)
            | (field.column is CURRENCY) & (found == 0).fill_null(False),
            None,
        )
        units = found if units is None else units.fill_null(found)
    return units


def _exponents(
    body: pl.DataFrame, field: Field, context: Context, of_rows: pl.Series | None
) -> int | pl.Series | None:
    """An amount's unit: its row's, else its column's, its block's or the sheet's."""
    if field.column.unit != "dollars":
        return field.exponent
    wider: int | pl.Series = context.exponent if field.exponent is None else field.exponent
    if field.exponent is None and BLOCK_UNIT in body:
        wider = body[BLOCK_UNIT].fill_null(wider)
    return wider if of_rows is None else of_rows.replace(PERCENT, None).fill_null(wider)


def _parsed(
    text: pl.Series,
    field: Field,
    exponent: int | pl.Series | None,
    context: Context,
    of_rows: pl.Series | None,
) -> pl.Series:
    if isinstance(exponent, pl.Series):
        return parse_in_units(text, exponent, context.decimal)
    if field.column.unit == "fraction" and of_rows is not None and field.item:
        text = (text.str.strip_suffix("%") + "%").zip_with(
            (of_rows == PERCENT).fill_null(False), text
        )
    return parse_cells(text, field.column, exponent, context.decimal)


def parse_rows(
    body: pl.DataFrame,
    fields: Sequence[Field],
    context: Context,
    year: int | None = None,
    years_later: int = 0,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The records, with their `row`, and the faults. `year` overrides any year column."""
    values, faults, printed = [body["row"]], [pl.DataFrame(schema=FAULTS)], {0: pl.lit(0)}
    of_rows = _row_units(body, fields, faults)
    for field in (field for field in fields if field.column not in (ROW_UNIT, CURRENCY)):
        column, text = field.column, body[field.cell]
        if column.name in context.values:
            text = text.replace(context.values[column.name])
        exponent = _exponents(body, field, context, of_rows)
        parsed = _parsed(text, field, exponent, context, of_rows)
        if column.unit == "text" or parsed.null_count() > text.null_count():
            unmarked = without_marks(text, column)
            if unmarked is not text:
                text, parsed = unmarked, _parsed(unmarked, field, exponent, context, of_rows)
        if column.unit == "dollars":
            printed[exponent if isinstance(exponent, int) else -len(printed)] = pl.lit(exponent)
        values.append(parsed.alias(column.name))
        if parsed.null_count() > text.null_count():
            unread = body.filter(parsed.is_null() & ~is_unknown(text, column))
            faults.append(_bad_cells(unread, field, context))
    records = pl.DataFrame(values)
    if context.kind is FILINGS:
        records = with_groups_marked(records)
    filled = (
        (pl.col(name).fill_null(value) if name in records else pl.lit(value)).alias(name)
        for name, value in context.given.items()
        if value is not None and name in context.kind.inputs
    )
    records = records.with_columns(
        *filled,
        place=context.grid.places(),
        printed_unit=10.0 ** pl.max_horizontal(printed.values()).cast(pl.Float64),
        years_later=years_later,
    )
    if year is not None:
        records = records.with_columns(year=year)
    if context.kind is FILINGS:
        records = with_filer(records)
    return records, pl.concat(faults)


def misshapen(grid: Grid, layout: Layout, body: pl.DataFrame) -> pl.DataFrame:
    """Rows of a text file with fewer cells than the header, or with more than their fellows."""
    if not grid.delimited or body.is_empty():
        return pl.DataFrame(schema=FAULTS)
    fields = pl.col("fields")
    short = fields < layout.width
    beyond = pl.any_horizontal(
        False, pl.col(grid.names[max(layout.fields_in_header, layout.width) :]).is_not_null()
    )
    # An unquoted 1,250 shifts the cells after it, also where only a blank is pushed off the end.
    longer = fields > max(layout.fields_in_header, int(body["fields"].bottom_k(1)[0]))
    why = (
        pl.when(short)
        .then(pl.lit("The file may be cut off."))
        .otherwise(pl.lit("A name or an amount with a separator in it needs quotes."))
    )
    cause = pl.format("the row has {fields} cells, and the header {}. {}", layout.width, why)
    return _faults(body.filter(short | beyond | longer), "", cause)


def keyless(records: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    filer = "the company code is missing (an industry row needs a company and a sector instead)."
    causes = {name: filer if name == "filer" else f"the {name} is missing." for name in kind.key}
    cause = first_that_holds({words: pl.col(name).is_null() for name, words in causes.items()})
    return _faults(records.filter(pl.any_horizontal(pl.col(kind.key).is_null())), "", cause)


def contradictory(records: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Both rows of each pair that gives one cell two values: neither can be preferred."""
    if records.select(pl.struct(kind.key).hash().n_unique()).item() == records.height:
        return pl.DataFrame(schema=FAULTS)
    rows = records.with_columns(
        batch=0, load_id=0, position="row", file=pl.col("row").cast(pl.String)
    )
    names = [name for name in kind.inputs if name in records]
    found = disagreements(rows, kind.key, names, ["years_later"])
    key = pl.concat_str(kind.key, separator=", ")
    sides = (("", "_kept"), ("_kept", ""))
    return pl.concat(
        _faults(
            found.with_columns(row=f"file{own}"),
            "",
            pl.format(
                "two values for {column_name} of {}: {} here, and {} in {}. "
                "Keep one, or load the correction in a later run.",
                key,
                f"value{own}",
                f"value{other}",
                f"place{other}",
            ),
        )
        for own, other in sides
    )
