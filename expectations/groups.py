"""Expectations on ownership, on groups, and on the components of the DTA."""

import polars as pl

from expectations.structure import structure, warning
from expectations.suite import Check, agree, between, known, one_of
from transforms.arithmetic import both
from transforms.core.keys import FILING
from transforms.core.ownership import circles
from transforms.frames import conform
from transforms.wording import dollars, first_that_holds, percent

_ROW = pl.format("{file}, {place}: {cocode} is owned by {parent_cocode} in {year}")
_PLANNING = ("planning_pct_ordinary", "planning_pct_capital")
_total_share = pl.col("share").sum().over(FILING)


def _beside_circles(ownership: pl.DataFrame) -> pl.DataFrame:
    key = [*FILING, "parent_cocode"]
    found = circles(conform(ownership, "ownership")).select(*key, on_circle=True)
    return ownership.join(found, on=key, how="left", maintain_order="left").with_columns(
        pl.col("on_circle").fill_null(False)
    )


def _components_beside_note(dta_components: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    amount, capital = pl.col("amount"), pl.col("character") == "capital"
    sums = dta_components.group_by(*FILING, "side", maintain_order=True).agg(
        summed=amount.sum(),
        summed_capital=pl.when(capital.any()).then(amount.filter(capital).sum()),
        terms=pl.len() + 2,
        in_thousands=(amount % 1000 == 0).all(),
    )
    rows = sums.join(filings, on=FILING, how="left", maintain_order="left")
    is_asset = pl.col("side") == "asset"
    return rows.with_columns(
        filed=pl.when(is_asset).then(both("gross_dta")).otherwise(both("dtl")),
        filed_capital=pl.when(~pl.col("note9_unsplit")).then(
            pl.when(is_asset).then("gross_dta_capital").otherwise("dtl_capital")
        ),
        unit=pl.max_horizontal("printed_unit", pl.when("in_thousands").then(1000.0)),
    )


def _add_to_note(name: str, which: str, ending: str) -> Check:
    summed, filed = pl.col(f"summed{ending}"), pl.col(f"filed{ending}")
    message = pl.format(
        f"The {which}{{}} components add to {{}}, and Note 9A(1) has {{}}: a difference of {{}}.",
        "side",
        dollars(summed),
        dollars(filed),
        dollars((summed - filed).abs()),
    )
    return (
        agree(
            name,
            f"The {which}components add to Note 9A(1)",
            summed,
            filed,
            pl.col("terms") * pl.col("unit"),
            message,
        )
        .of_size(summed - filed)
        .about("amount", "component_records")
    )


SUITES = (
    structure(
        "ownership",
        between(
            "share_is_a_fraction",
            "An owner's share is from 0 to 1",
            pl.col("share"),
            pl.format("{} with a share of {share}. Write 40% as 0.4.", _ROW),
            0,
            1,
        ),
        between(
            "shares_add_to_one_at_most",
            "A company's owners hold no more than all of it",
            _total_share,
            pl.format(
                "{}, and its owners' shares add to {}. Correct one; a share of 0 takes an owner away.",
                _ROW,
                percent(_total_share),
            ),
            high=1 + 1e-9,
        ),
        one_of(
            "ownership_has_no_circle",
            "No company owns itself, through others or directly",
            pl.col("on_circle"),
            [False],
            pl.format(
                "{}, which is part of a circle. Correct one of its rows; a share of 0 takes it away.",
                _ROW,
            ),
        ),
        rows=_beside_circles,
    ),
    structure("group_totals"),
    structure("dta_components"),
    warning(
        "dta_components",
        "plausibility",
        known(
            "components_have_a_filing",
            "Components belong to a loaded filing",
            pl.col("filer"),
            pl.format("There are {side} components but no filing for this filer and year."),
        ).about("amount", "component_records"),
        _add_to_note("components_add_to_note9", "", ""),
        _add_to_note("capital_components_add_to_note9", "capital ", "_capital"),
        rows=_components_beside_note,
    ),
    warning(
        "dta_dependence",
        "plausibility",
        between(
            "planning_is_a_percentage",
            "A tax-planning percentage is from 0 to 100",
            _PLANNING,
            pl.lit("A tax-planning percentage is not from 0 to 100. Write 40.5% as 40.5."),
            0,
            100,
        ).about(first_that_holds({name: ~pl.col(name).is_between(0, 100) for name in _PLANNING})),
        rows=lambda filings: filings.select(*FILING, "company", "^planning_pct_.*$"),
    ),
)
