"""Expectations on what the valuation models give."""

import polars as pl

from expectations.structure import blocking, row_name, warning
from expectations.suite import Check, agree, known, one_of
from transforms.core.keys import FILING
from transforms.wording import dollars


def _identity(
    table: str, name: str, description: str, first: pl.Expr, second: pl.Expr, size: pl.Expr
) -> Check:
    message = pl.format("{}: {} against {}.", row_name(table), dollars(first), dollars(second))
    return agree(name, description, first, second, 1e-8 * size + 1e-6, message)


def _linked_blocks(runoff: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    blocks = runoff.select("block", "cocode", year="statement_year").drop_nulls("cocode").unique()
    return blocks.join(filings.select(*FILING, "filer"), on=FILING, how="left")


def _named_patterns(filings: pl.DataFrame, payout_patterns: pl.DataFrame) -> pl.DataFrame:
    names = payout_patterns["payout_pattern"].unique().implode()
    return filings.drop_nulls("payout_pattern").with_columns(
        loaded=pl.col("payout_pattern").is_in(names)
    )


_reserve = pl.col("book_reserve")
_size = (
    pl.max_horizontal(pl.col("book_reserve", "tax_reserve", "required_capital").abs())
    .max()
    .over("block")
)
_fund_size = pl.col("asset_value").abs() + pl.col("liability_value").abs()

SUITES = (
    blocking(
        "runoff",
        "identities",
        _identity(
            "runoff",
            "discounting_leaves_profit_unchanged",
            "Book profit is the same under either DTA",
            pl.col("book_profit"),
            pl.col("book_profit_with_discounting"),
            _size,
        ),
        _identity(
            "runoff",
            "required_capital_absorbs_losses",
            "With required capital, distributable earnings are 0",
            pl.col("distributable_earnings"),
            pl.lit(0.0),
            _size,
        ),
        _identity(
            "runoff",
            "required_capital_reconciles",
            "Required capital is the economic reserve, less the reserve, plus the discounted DTA",
            pl.col("required_capital"),
            pl.col("economic_reserve") - _reserve + pl.col("discounted_dta"),
            _size,
        ),
    ),
    warning(
        "runoff",
        "links",
        known(
            "block_has_a_filing",
            "A block that names a filer finds its filing",
            pl.col("filer"),
            pl.format("The block {block} names this filer and year, which are not loaded."),
        ).about("cocode", "runoff_records"),
        rows=_linked_blocks,
    ),
    warning(
        "carve_out",
        "plausibility",
        known(
            "carve_out_has_a_rate",
            "A block's average tax rate is from 0 to 1",
            pl.col("average_tax_rate"),
            pl.format(
                "{block}: taxable income nearly nets to zero, so there is no average rate and no carve-out."
            ),
        ).about("tax_reserve", "carve_out_records"),
    ),
    blocking(
        "cash_flow_surplus",
        "identities",
        _identity(
            "cash_flow_surplus",
            "surplus_is_the_value_of_dividends",
            "Cash-flow surplus is the present value of dividends",
            pl.col("cash_flow_surplus"),
            pl.col("pv_dividends"),
            _fund_size,
        ),
    ),
    warning(
        "dta_sources",
        "links",
        one_of(
            "payout_pattern_is_loaded",
            "A payout pattern that a filing names is loaded",
            pl.col("loaded"),
            [True],
            pl.format('The payout pattern "{payout_pattern}" is not loaded.'),
        ).about("payout_pattern"),
        rows=_named_patterns,
    ),
)
