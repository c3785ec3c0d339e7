"""Expectations on what was loaded."""

from dataclasses import replace

import polars as pl

from expectations.structure import structure
from expectations.suite import Check, Suite, agree, between, compare, first_known, known, one_of
from transforms.arithmetic import ratio
from transforms.columns import columns, split_lines, tables
from transforms.core.keys import FILER_YEAR
from transforms.core.merge import disagreements
from transforms.labels import caption, label
from transforms.unit_gaps import FAR_OFF, unit_gaps
from transforms.wording import dollars, with_dollars

JUMP = 100
_JUMPING = ("surplus", "admitted_assets", "tac", "acl")
_NEVER_NEGATIVE = ("dta_admitted", "dta_nonadmitted", "gross_dta_ordinary", "gross_dta_capital")
_AMOUNTS = [name for name in tables()["filings"].inputs if columns()[name].unit == "dollars"]


def _with_last_year(filings: pl.DataFrame) -> pl.DataFrame:
    last = filings.select("filer", pl.col("year") + 1, pl.col(_JUMPING).name.prefix("last_"))
    return filings.join(last, on=FILER_YEAR, how="left", maintain_order="left")


def _not_negative(name: str) -> Check:
    message = with_dollars(
        f"The {label(name)} is negative: {{}}. A DTL has a line of its own.", name
    )
    check = between(
        f"{name}_is_not_negative",
        f"The {label(name)} is not negative",
        pl.col(name),
        message,
        low=0,
    )
    return check.of_size(pl.col(name)).about(name)


def _no_jump(name: str) -> Check:
    """Only measures of size are watched: a DTA may well grow from next to nothing.

    A wrong unit shows in the sizes alone. The change keeps the signs: from 1 to -100 is a fall of 101.
    """
    now, last = pl.col(name), pl.col(f"last_{name}")
    times = pl.max_horizontal(ratio(now.abs(), last.abs()), ratio(last.abs(), now.abs()))
    check = between(
        f"{name}_does_not_jump",
        f"{caption(name)} is not {JUMP} times last year's, or a hundredth of it",
        times * pl.when(now * last != 0).then(1),
        pl.format(
            f"{caption(name)} {{}} by {{}}, from {{}} in {{}} to {{}} in {{year}}. "
            f"One is {JUMP} times the size of the other, or more. Check the units of both years.",
            pl.when(now > last).then(pl.lit("rose")).otherwise(pl.lit("fell")),
            dollars((now - last).abs()),
            dollars(last),
            pl.col("year") - 1,
            dollars(now),
        ),
        high=JUMP,
        strict=True,
    )
    return check.of_size(now - last).about(name)


def _later_statements(filing_records: pl.DataFrame) -> pl.DataFrame:
    """Values from prior-year columns and audited statements, beside the ones that outrank them."""
    audited = pl.col("audited").fill_null(False)
    restated = filing_records.filter(((pl.col("years_later") > 0) | audited).any().over(FILER_YEAR))
    found = disagreements(restated, FILER_YEAR, _AMOUNTS).with_columns(
        is_auditors=audited & ~pl.col("audited_kept").fill_null(False)
    )
    return found.filter(
        pl.col("is_auditors") | (pl.col("years_later") > pl.col("years_later_kept"))
    ).with_columns(pl.col("value", "value_kept").cast(pl.Float64), cocode="filer")


def _agrees_with_the_kept(name: str, meaning: str, among: pl.Expr, other: str) -> Check:
    """Its findings point to the figure that is not used, whose file and place the rows have."""
    change = pl.col("value") - pl.col("value_kept")
    return agree(
        name,
        meaning,
        pl.when(among).then("value"),
        pl.col("value_kept"),
        pl.max_horizontal("printed_unit", "printed_unit_kept"),
        pl.format(
            f"{{}} is {{}} in {{file_kept}}, {{place_kept}}, and {{}} in the {other} {{file}}, "
            "{place}, which is {} {}. The first is used.",
            pl.col("column_name").replace({name: caption(name) for name in _AMOUNTS}),
            dollars("value_kept"),
            dollars("value"),
            dollars(change.abs()),
            pl.when(change > 0).then(pl.lit("higher")).otherwise(pl.lit("lower")),
        ),
    ).of_size(change)


def _is_a_percentage(name: str, least: float, unless: pl.Expr) -> Check:
    value = pl.col(name)
    return between(
        f"{name}_is_a_percentage",
        f"The {label(name)} is a percentage, and not a multiple",
        pl.when(value > 0, ~unless.fill_null(False)).then(value),
        pl.format(
            f"CHECK THE UNITS: the {label(name)} is {{}}, which looks like a multiple. It is read "
            "as a percentage, so 403% must be given as 403.",
            value,
        ),
        low=least,
    ).about(name)


_rate = pl.col("tax_rate")

SUITES = (
    Suite(
        "loads",
        "content",
        True,
        (
            between(
                "load_is_not_empty",
                "Every loaded file gave at least one row",
                pl.col("rows_loaded"),
                pl.format("{} has no row to load. Check that it was saved whole.", "file"),
                low=1,
            ),
        ),
    ),
    structure(
        "filings",
        known(
            "sector_is_known",
            "Every filer has a sector in some year",
            pl.col("sector"),
            pl.format(
                "{}, {} has no sector. Add a sector column, or pass --sector.", "filer", "year"
            ),
        ),
        between(
            "filer_tax_rate_is_a_fraction",
            "A filer's tax rate is from 0 to 90%",
            _rate,
            pl.format("{}, {}: tax_rate is {}. Write 21% as 0.21.", "filer", "year", _rate),
            0,
            0.9,
        ),
        between(
            "tax_discount_factor_is_a_fraction",
            "A tax discount factor is from 0 to 1",
            pl.col("tax_discount_factor"),
            pl.format(
                "{}, {}: tax_discount_factor is {}. Write 90.7% as 0.907.",
                "filer",
                "year",
                "tax_discount_factor",
            ),
            0,
            1,
        ),
    ),
    Suite(
        "filings",
        "plausibility",
        False,
        rows=_with_last_year,
        checks=(
            *map(_not_negative, _NEVER_NEGATIVE),
            compare(
                "admitted_dta_is_within_surplus",
                "An admitted DTA is not above surplus",
                "surplus",
                ">=",
                "dta_admitted",
                pl.format(
                    "The admitted DTA of {} is above the surplus of {}.",
                    dollars("dta_admitted"),
                    dollars("surplus"),
                ),
                where=("dta_admitted", ">"),
            )
            .of_size(pl.col("dta_admitted") - pl.col("surplus"))
            .about("dta_admitted"),
            *map(_no_jump, _JUMPING),
            _is_a_percentage(
                "filed_ratio_pct",
                50,
                # Filers without RBC give another ratio here, which is small by its nature.
                unless=pl.col("sector").is_in(["title", "guaranty"])
                | (pl.col("acl") == 0)
                | (pl.col("tac") - pl.col("dta_admitted").fill_null(0) < pl.col("acl")),
            ),
            _is_a_percentage("combined_ratio_pct", 5, unless=pl.lit(False)),
            replace(
                one_of(
                    "note9_is_split_by_character",
                    "Note 9 lines come as ordinary and capital",
                    pl.col("note9_unsplit"),
                    [False],
                    pl.lit(
                        "A Note 9 total came without its split. It is kept as ordinary, with capital 0."
                    ),
                ),
                severity="note",
            ).about(first_known(*(f"{line}_ordinary" for line in split_lines()))),
        ),
    ),
    Suite(
        "filing_records",
        "units",
        False,
        rows=unit_gaps,
        checks=(
            between(
                "units_are_consistent",
                "No load is about 1,000 times off its filers' other years or columns",
                pl.col("times"),
                pl.col("message"),
                high=FAR_OFF,
                strict=True,
            ),
        ),
    ),
    Suite(
        "filing_records",
        "restatements",
        False,
        rows=_later_statements,
        checks=(
            _agrees_with_the_kept(
                "prior_year_agrees",
                "A prior-year column agrees with that year's own figure",
                ~pl.col("is_auditors"),
                "later",
            ),
            _agrees_with_the_kept(
                "audited_figure_agrees",
                "An audited statement agrees with the annual one",
                pl.col("is_auditors"),
                "audited",
            ),
        ),
    ),
)
