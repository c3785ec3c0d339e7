"""Merge the records of all loaded files into one row a key."""

from collections.abc import Sequence

import polars as pl

from transforms.arithmetic import above
from transforms.columns import split_lines, tables
from transforms.core.keys import FILER_YEAR
from transforms.frames import conform

# Said once for a filer, these hold for its other years too.
_LASTING = ("company", "sector", "level", "synthetic")


def filer_key() -> pl.Expr:
    """The company code. An industry row has none, and goes by its name and sector."""
    return (
        pl.when(pl.col("level") == "industry")
        .then(pl.format("{company} ({sector})"))
        .otherwise("cocode")
        .alias("filer")
    )


def by_precedence(records: pl.DataFrame) -> pl.DataFrame:
    """Weakest first. An audited statement yields to all else, and a later statement to the year's own.

    Then the later load wins.
    """
    audited = pl.col("audited").fill_null(False) if "audited" in records else pl.col("years_later")
    return records.sort(
        audited,
        "years_later",
        "batch",
        "load_id",
        "position",
        descending=[True, True, False, False, False],
    )


def last_known(records: pl.DataFrame, key: Sequence[str], names: Sequence[str]) -> pl.DataFrame:
    """For each key and column, the value of the strongest record that has one."""
    values = [name for name in names if name not in key]
    rows = by_precedence(records).group_by(key).agg(pl.col(values).last(ignore_nulls=True))
    return rows.sort(key)


def filings(filing_records: pl.DataFrame) -> pl.DataFrame:
    """One row a filer and year."""
    # A record's marks describe the amounts in it, so they must not outlive those amounts.
    marks = {
        f"{mark}:{name}": pl.when(pl.col(name).is_not_null()).then(mark)
        for mark, names in (
            ("note9_unsplit", [f"{line}_capital" for line in split_lines()]),
            ("printed_unit", ["gross_dta_ordinary", "dta_admitted", "surplus", "tac"]),
        )
        for name in names
    }
    names = [*tables()["filings"].inputs, *marks]
    rows = last_known(filing_records.with_columns(**marks), FILER_YEAR, names)
    rows = rows.with_columns(
        pl.col(_LASTING).forward_fill().backward_fill().over("filer"),
        note9_unsplit=pl.any_horizontal(pl.col("^note9_unsplit:.*$")).fill_null(False),
        printed_unit=pl.max_horizontal(pl.col("^printed_unit:.*$")).fill_null(1.0),
    ).with_columns(pl.col("level").fill_null("company"), pl.col("synthetic").fill_null(False))
    return conform(rows, "filings")


def merged(records: pl.DataFrame, table: str) -> pl.DataFrame:
    """Any other kind of input, one row a key."""
    return conform(last_known(records, tables()[table].key, tables()[table].inputs), table)


def disagreements(
    records: pl.DataFrame, key: Sequence[str], names: Sequence[str], within: Sequence[str] = ()
) -> pl.DataFrame:
    """Each value that differs from the strongest one for its cell, among records alike in `within`.

    The result has the key, `column_name`, and `value`, `file`, `place`, `years_later` and
    `printed_unit` for the weaker record, with the same ending in `_kept` for the stronger.
    """
    group = [*key, *within]
    shared = by_precedence(records.filter(pl.len().over(group) > 1))
    source = ["file", "place", "years_later", "printed_unit", "load_id"]
    source += ["audited"] if "audited" in records else []
    found = []
    values = [name for name in names if name not in key]
    # Most columns are empty in the records that share a key. One is kept, to give the result its shape.
    for name in [name for name in values if shared[name].count() > 1] or values[:1]:
        cells = shared.filter(pl.col(name).is_not_null()).select(
            *dict.fromkeys(group + source), value=name
        )
        cells = cells.with_columns(pl.col("value", *source).last().over(group).name.suffix("_kept"))
        weak, strong = pl.col("value"), pl.col("value_kept")
        numeric = cells.schema["value"].is_float()
        differs = above(weak, strong) | above(strong, weak) if numeric else weak != strong
        found.append(
            cells.filter(differs).with_columns(
                pl.col("value", "value_kept").cast(pl.String).str.strip_suffix(".0"),
                column_name=pl.lit(name),
            )
        )
    return pl.concat(found)
