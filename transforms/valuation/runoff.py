"""The run-off of a block's reserve and DTA, after the Society of Actuaries' monograph of 2009."""

import polars as pl

from transforms.arithmetic import above, lesser, positive
from transforms.frames import conform
from transforms.valuation.timeline import later, present_value, setting

DEFAULT_LIMIT_YEARS = 5
_LONGEST_LIMIT = 30
_interest, _tax = pl.col("interest_rate"), pl.col("tax_rate")
_after_tax = _interest * (1 - _tax)
_book, _dta, _actual = pl.col("book_reserve"), pl.col("dta"), pl.col("actual_cash_flow")


def _fall(name: str) -> pl.Expr:
    return pl.col(name) - later(pl.col(name))


def _balances(blocks: pl.DataFrame) -> pl.DataFrame:
    extra = pl.col("adequacy_reserve").fill_null(0)
    return (
        blocks.with_columns(
            *map(setting, ("tax_rate", "cocode", "statement_year")),
            setting("synthetic", False),
            setting("adequacy_reserve_has_dta", True),
            setting("limit_years", DEFAULT_LIMIT_YEARS),
            pl.coalesce(_book, present_value(-pl.col("expected_cash_flow"), _interest)),
        )
        .with_columns(
            # Reserves that are given imply the outflows that they expect.
            pl.coalesce("expected_cash_flow", -(_book * _interest + _fall("book_reserve"))),
            tax_reserve=pl.coalesce("tax_reserve", pl.col("tax_reserve_ratio") * _book)
            - pl.col("unamortized_acquisition_cost").fill_null(0),
        )
        .with_columns(
            dta=_tax * (_book + extra * pl.col("adequacy_reserve_has_dta") - pl.col("tax_reserve")),
            book_reserve=_book + extra,
        )
        .with_columns(
            dta_change=-_fall("dta"),
            reserve_release=_fall("book_reserve"),
            tax_release=_fall("tax_reserve"),
        )
        .with_columns(discounted_dta=present_value(-pl.col("dta_change"), _after_tax))
    )


def _profits(rows: pl.DataFrame) -> pl.DataFrame:
    def after_current_tax(invested: pl.Expr) -> pl.Expr:
        income = _actual + _interest * invested
        return income + pl.col("reserve_release") - _tax * (income + pl.col("tax_release"))

    before, profit = pl.col("pre_tax_profit"), pl.col("book_profit")
    return rows.with_columns(
        investment_income=_interest * _book,
        pre_tax_profit=_actual + _interest * _book + pl.col("reserve_release"),
        current_tax=_tax * (_actual + _interest * _book + pl.col("tax_release")),
        book_profit_without_dta_change=after_current_tax(_book),
        book_profit=after_current_tax(_book) + pl.col("dta_change"),
        book_profit_with_discounting=after_current_tax(_book - pl.col("discounted_dta"))
        - _fall("discounted_dta"),
    ).with_columns(
        effective_tax_rate=pl.when(before.abs() > 1e-9 * _book.abs()).then(1 - profit / before)
    )


def _capital(rows: pl.DataFrame) -> pl.DataFrame:
    capital, gross = pl.col("required_capital"), pl.col("capital_with_own_dta")
    own_dta = pl.col("dta_on_capital")
    return (
        rows.with_columns(
            required_capital=present_value(-pl.col("book_profit"), _after_tax),
            capital_with_own_dta=present_value(-pl.col("pre_tax_profit"), _interest),
            pv_after_tax_outflows=present_value(
                -(1 - _tax) * pl.coalesce(_actual, "expected_cash_flow"), _after_tax
            ),
            pv_tax_on_releases=present_value(_tax * pl.col("tax_release"), _after_tax),
        )
        .with_columns(
            distributable_earnings=pl.col("book_profit")
            + _fall("required_capital")
            + _after_tax * capital,
            dta_on_capital=_tax * gross,
            economic_reserve=pl.col("pv_after_tax_outflows") + pl.col("pv_tax_on_releases"),
        )
        .with_columns(
            capital_difference=capital - (gross - own_dta),
            pv_interest_on_capital_dta=present_value(_after_tax * own_dta, _after_tax),
            adequacy_margin=_book - _dta - pl.col("economic_reserve"),
            is_adequate=~above(pl.col("economic_reserve"), _book - _dta),
        )
    )


def _limited(rows: pl.DataFrame, runoff: pl.DataFrame) -> pl.DataFrame:
    """What reverses within `limit_years`. A net DTL is never limited."""
    then = runoff.select("block", then="year", dta_then="dta")
    limited = lesser(positive(_dta - pl.col("dta_then").fill_null(0)), _dta)
    return (
        rows.with_columns(then=pl.col("year") + pl.col("limit_years"))
        .join(then, on=["block", "then"], how="left", maintain_order="left")
        .with_columns(
            limited_dta=limited,
            dta_given_up=_dta - limited,
            limit_margin=pl.col("discounted_dta") - limited,
        )
    )


def runoff(runoff_inputs: pl.DataFrame) -> pl.DataFrame:
    rows = _balances(runoff_inputs).pipe(_profits).pipe(_capital)
    return conform(
        _limited(rows, rows).with_columns(nonadmitted_change=-_fall("dta_given_up")), "runoff"
    )


def runoff_limits(runoff: pl.DataFrame) -> pl.DataFrame:
    limits = pl.DataFrame({"limit_years": range(1, _LONGEST_LIMIT + 1)})
    opening = (
        runoff.drop("limit_years")
        .with_columns(years=pl.len().over("block"))
        .filter(pl.col("block").is_first_distinct())
    )
    rows = opening.join(limits, how="cross", maintain_order="left_right").filter(
        pl.col("limit_years") <= pl.col("years")
    )
    return conform(_limited(rows, runoff), "runoff_limits")
