"""Put each filing's non-admitted DTA on the basis of 2009, which holds the valuation allowance.

The Academy's non-admitted DTA holds the allowance, and later filings' does not. From 2010:

    total before the allowance      = max(admitted + non-admitted - net DTL + allowance, admitted + non-admitted)
    non-admitted with the allowance = that total - admitted

That is the filed amount, and as much of the allowance as a net DTL does not take up.
"""

import polars as pl
from polars import col, when

from transforms.arithmetic import positive

FIRST_YEAR_APART = 2010


def filed_allowance() -> pl.Expr:
    """Ordinary plus capital, or the one that is given. A negative amount makes it unknown."""
    parts = col("valuation_allowance_ordinary", "valuation_allowance_capital")
    return when(pl.min_horizontal(parts) >= 0).then(pl.sum_horizontal(parts))


def with_allowance(filings: pl.DataFrame) -> pl.DataFrame:
    """Add `dta_nonadmitted_with_allowance`, and `lacks_allowance` where it had to stay as filed.

    A filed 90 with an allowance of 10 becomes 100, or 96 beside a net DTL of 4.
    """
    stands_apart = col("year") >= FIRST_YEAR_APART
    added = when(stands_apart).then(positive(filed_allowance() - col("net_dtl").fill_null(0)))
    filed = col("dta_nonadmitted")
    return filings.with_columns(
        dta_nonadmitted_with_allowance=filed + added.fill_null(0),
        lacks_allowance=stands_apart & filed.is_not_null() & filed_allowance().is_null(),
    )
