"""Turn a column of text into its registry type. A cell that does not parse comes back null."""

import unicodedata
from collections.abc import Callable

import polars as pl

from pipelines.ingest.tables.amounts import parse_amounts, parse_numbers
from pipelines.ingest.tables.grid import BAD_CELL, RAISED
from pipelines.ingest.tables.headers import squeeze
from pipelines.ingest.tables.scales import PERCENT
from transforms.columns import Column

# People's words for it, and those of R, pandas, SQL, SAS and Stata.
_UNKNOWN = r"(?i)^(?:n\.?/?a\.?|n/?m|xxx|null|none|nan|nat|<na>|\\n|\.[a-z_]?)$"
_FREE_TEXT = ("company", "block", "scenario", "component")
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0"), False
)
_YEAR = "([0-9]{4})"
_MIDNIGHT = r"(?:[ t][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.0+)?)?(?: ?[ap]m)?z?)?"
_DECEMBER_31 = r"(?:12[/.-]31|31[/.-]12|31[ -]dec(?:ember)?|dec(?:ember|\.)? 31,?)[/. -]|31dec"
_YEARS = (
    rf"^(?:fy|cy|ye|y)? ?{_YEAR}(?:[.,]0+)? ?(?:y|fy|q4)?$",
    r"^([12][,. '][0-9]{3})(?:[.,]0+)?$",
    rf"^{_YEAR}[/.-]?12[/.-]?31{_MIDNIGHT}$",
    rf"^(?:{_DECEMBER_31}){_YEAR}{_MIDNIGHT}$",
)


def _by_distinct(text: pl.Series, parse: Callable[[str], object], kind: pl.DataType) -> pl.Series:
    distinct = text.drop_nulls().unique()
    parsed = pl.Series([parse(cell) for cell in distinct], dtype=kind)
    return text.replace_strict(distinct, parsed, default=None, return_dtype=kind)


def parse_years(text: pl.Series) -> pl.Series:
    distinct = text.drop_nulls().unique()
    cell = pl.lit(distinct).str.to_lowercase().str.replace_all(r"\s+", " ")
    written = pl.coalesce(cell.str.extract(pattern) for pattern in _YEARS).str.replace(r"\D", "")
    # No statement with a DTA is older than 2001, so a two-digit year is in this century.
    short = "20" + cell.str.extract(rf"^(?:{_DECEMBER_31}|fy ?)([0-4][0-9])$")
    # Excel's own number for a day, where a date has lost its format.
    day = pl.date(1899, 12, 30) + pl.duration(
        days=cell.str.extract("^([3-7][0-9]{4})$").cast(pl.Int32)
    )
    serial = pl.when(day.dt.strftime("%m%d") == "1231").then(day.dt.strftime("%Y"))
    years = pl.select(pl.coalesce(written, short, serial).cast(pl.Int32)).to_series()
    return text.replace_strict(distinct, years, default=None, return_dtype=pl.Int32)


def parse_codes(text: pl.Series) -> pl.Series:
    """Digits get back the zeros that a spreadsheet dropped, and lose what it added."""
    if text.str.contains(r"^(?:[0-9]{5}|[A-Za-z][A-Za-z0-9]{0,29})$").all():
        return text
    cell = pl.lit(text).str.replace(r"""^="(.*)"$|^'(.*)$""", "${1}${2}")
    number = cell.str.extract(r"^([0-9]+|[0-9]{1,2}[, '][0-9]{3})(?:[.,]0{1,2})?$")
    digits = number.str.replace(r"\D", "").str.strip_chars_start("0").str.zfill(5)
    named = cell.str.extract(r"^((?:[0-9]+[A-DF-Za-df-z_-]|[A-Za-z])[A-Za-z0-9_-]{0,29}|group:.+)$")
    return pl.select(pl.coalesce(digits, named).alias(text.name)).to_series()


def parse_choice(text: str, column: Column) -> str | None:
    for value, spellings in column.values.items():
        if squeeze(text) in map(squeeze, (value, *spellings)):
            return value
    return None


def is_unknown(text: pl.Series, column: Column) -> pl.Series:
    """Blank, or a word for unknown. In a name, NA is just a name."""
    return (
        text.is_null() if column.name in _FREE_TEXT else text.str.contains(_UNKNOWN).fill_null(True)
    )


def _multiples(text: pl.Series, decimal: str) -> pl.Series:
    """A ratio written 4.03x is 403%."""
    return parse_numbers(text.str.extract("^(.*[0-9]) ?[xX×]$"), 2, decimal)


def without_marks(text: pl.Series, column: Column) -> pl.Series:
    """Without footnote marks. In a name only those at the end are marks, and 10 with a raised 6 is no 10."""
    if not text.str.contains(r"[^ -)+-~]").any():
        return text
    if column.name in _FREE_TEXT:
        return text.str.replace(rf"(\S) ?(?:{RAISED})+$", "${1}").str.replace_all("[⁽⁾]", "")
    mark = rf"(?:{RAISED}|[*†‡])+"
    bare = text.str.replace(rf"([^⁽⁾])\s?{mark}(\)?)$|^{mark} ?(.)", "${1}${2}${3}")
    return text.zip_with(text.str.contains(r"^\$?10[⁰¹²³⁴-⁹]|^[⁰¹²³⁴-⁹*]+$").fill_null(False), bare)


def parse_cells(text: pl.Series, column: Column, exponent: int | None, decimal: str) -> pl.Series:
    """`exponent` is the unit that the header or the file states for this column."""
    if column.unit == "dollars":
        return parse_amounts(text, exponent or 0, decimal)
    if column.unit == "fraction":
        return parse_numbers(text, exponent or 0, decimal, percent_exponent=PERCENT)
    if column.unit == "percent":
        numbers = parse_numbers(text, 0, decimal, percent_exponent=0)
        all_read = numbers.null_count() == text.null_count()
        return numbers if all_read else numbers.fill_null(_multiples(text, decimal))
    if column.unit in ("number", "count"):
        numbers = parse_numbers(text, 0, decimal)
        if column.unit == "number":
            return numbers
        whole = (numbers == numbers.floor()) & (numbers.abs() < 1e6)
        return pl.select(pl.when(whole).then(numbers).cast(pl.Int64)).to_series()
    if column.unit == "year":
        return parse_years(text)
    if column.unit == "flag":
        return _by_distinct(
            text, lambda cell: _FLAGS.get(cell.lower().removesuffix(".0")), pl.Boolean()
        )
    known = pl.select(
        pl.when(~is_unknown(text, column) & ~text.str.starts_with(BAD_CELL)).then(text)
    )
    text = known.to_series()
    if column.name in ("cocode", "parent_cocode"):
        return parse_codes(text)
    if column.values:
        return _by_distinct(text, lambda cell: parse_choice(cell, column), pl.String())
    if column.name == "group_code":
        return text.str.replace(r"^0*([0-9]+)(?:\.0+)?$", "${1}")
    # Our own CSV exports put an apostrophe before text that Excel would take for a formula.
    if text.str.starts_with("'").any():
        text = text.str.replace(r"^'(\s*[=+@-])", "${1}")
    if not text.str.contains(r"[^ -~]").any():
        return text
    return _by_distinct(text, lambda cell: unicodedata.normalize("NFC", cell), pl.String())


def expected(column: Column) -> str:
    """What a cell of this column should be, to follow the words "is not"."""
    if column.values:
        return f"one of {', '.join(column.values)}"
    if column.name in ("cocode", "parent_cocode"):
        return "a company code"
    return {
        "dollars": "an amount",
        "year": "a year or a date of 31 December",
        "count": "a whole number",
        "flag": "true or false",
    }.get(column.unit, "a number")
