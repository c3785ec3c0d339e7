"""Numbers as people and spreadsheets write them. What is not plainly a number is refused."""

import polars as pl

from pipelines.ingest.tables.scales import unit_alone

LARGEST = 1e15
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"


def _digits(thousands: str, point: str) -> str:
    whole = "|".join(["[0-9]+", *(_GROUPED.format(mark) for mark in (thousands, " ", "'"))])
    return rf"(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"


_DIGITS = {"point": _digits(",", r"\."), "comma": _digits(r"\.", ",")}


def _without_symbols(text: pl.Series) -> pl.Series:
    """Look-alike signs made plain, and one dollar sign taken off."""
    return (
        text.str.replace_all(r"[\u2212\u2012-\u2014]", "-")
        .str.replace_all("\u2019", "'")
        .str.replace_all(r"[^\S\n]+", " ")
        .str.replace(r"^([(+-]?) ?(?:US ?\$|\$|USD) ?|^(.*[0-9)-]) ?(?:\$|USD)$", "${1}${2}")
    )


def fits(text: pl.Series, decimal: str) -> pl.Series:
    """Whether each text is a number with this decimal mark."""
    digits = _DIGITS[decimal] + "(?: ?%)?"
    return _without_symbols(text).str.contains(
        rf"^(?:[+-]? ?{digits}|\( ?{digits} ?\)|{digits} ?-)$"
    )


def _plain_numbers(text: pl.Series, decimal: str) -> pl.Series:
    """Each text as a programmer would write it, or null where it is no number."""
    cell, point = pl.col("cell"), "." if decimal == "point" else ","
    digits = (
        cell.str.strip_chars("()+- %")
        .str.replace_all(r"[, ']" if decimal == "point" else r"[. ']", "")
        .str.replace(point, ".", literal=True)
    )
    sign = pl.when(cell.str.contains(r"^[(-]|-$")).then(pl.lit("-")).otherwise(pl.lit(""))
    # The accounting format prints zero as a dash.
    zero = cell.str.contains(r"^-(?:\?\?)?$")
    frame = pl.DataFrame({"cell": _without_symbols(text), "fits": fits(text, decimal)})
    return frame.select(
        pl.when("fits").then(sign + digits).when(zero).then(pl.lit("0"))
    ).to_series()


def _scaled(text: pl.Series, exponent: int) -> pl.Series:
    numbers = text.cast(pl.Float64, strict=False)
    if not exponent:
        return numbers
    # Moving the point in the text is exact, where 1.1 * 1000 is not.
    return (
        (text + f"e{exponent}").cast(pl.Float64, strict=False).fill_null(numbers * 10.0**exponent)
    )


def parse_numbers(
    text: pl.Series, exponent: int = 0, decimal: str = "point", percent_exponent: int | None = None
) -> pl.Series:
    """Trimmed text as numbers times 10 ** exponent, null where it is blank or no number.

    A cell that ends in % is scaled by `percent_exponent` instead, or refused without one.
    """
    numbers = _scaled(text, exponent)
    if decimal != "point" or numbers.null_count() != text.null_count():
        written = _plain_numbers(text, decimal)
        percents = None if percent_exponent is None else _scaled(written, percent_exponent)
        numbers = pl.select(
            pl.when(text.str.contains("%", literal=True))
            .then(percents)
            .otherwise(_scaled(written, exponent))
        ).to_series()
    # Adding 0 turns the -0 of "(0)" into 0.
    return (
        pl.select(pl.when(numbers.abs() < LARGEST).then(numbers + 0.0)).to_series().alias(text.name)
    )


def split_own_units(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each cell without a unit of its own, as in $1.25M or (40K), and that unit."""
    parts = text.str.extract_groups(r"^(.*[0-9]\)?) ?([A-Za-z]{1,9})(\)?)$").struct.unnest()
    # A lone b or m may be a footnote mark.
    words = set(parts["2"].drop_nulls().unique()) - {"b", "m", "USD"}
    known = {word: unit for word in words if (unit := unit_alone(word)) is not None and unit >= 0}
    own = parts["2"].replace_strict(known, default=None, return_dtype=pl.Int8)
    return (parts["1"] + parts["3"]).zip_with(own.is_not_null(), text), own


def parse_in_units(text: pl.Series, exponents: pl.Series, decimal: str) -> pl.Series:
    """Each cell in its own unit. One without a unit comes back null."""
    numbers = pl.repeat(None, len(text), dtype=pl.Float64, eager=True).alias(text.name)
    for exponent in exponents.drop_nulls().unique():
        at = (exponents == exponent).arg_true()
        numbers.scatter(at, parse_amounts(text.gather(at), exponent, decimal))
    return numbers


def parse_amounts(text: pl.Series, exponent: int, decimal: str) -> pl.Series:
    """In dollars. A cell's own unit outranks `exponent`."""
    numbers = parse_numbers(text, exponent, decimal)
    if numbers.null_count() > text.null_count():
        at = (numbers.is_null() & text.is_not_null()).arg_true()
        bare, own = split_own_units(text.gather(at))
        numbers.scatter(at, parse_in_units(bare, own, decimal))
    return numbers
