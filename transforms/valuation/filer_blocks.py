"""What run-off blocks supply to the filer that they name."""

import polars as pl

from transforms.arithmetic import lesser, positive, ratio
from transforms.core.keys import FILING
from transforms.frames import complete


def _linked(runoff: pl.DataFrame) -> pl.DataFrame:
    """The blocks of each filer together, by years ahead."""
    return (
        runoff.with_columns(ahead=pl.int_range(1, pl.len() + 1).over("block"))
        .drop_nulls(["cocode", "statement_year"])
        .group_by("cocode", pl.col("statement_year").alias("year"), "ahead")
        .agg(
            block_reserve=pl.col("book_reserve").sum(),
            block_difference=ratio(pl.col("dta"), pl.col("tax_rate")).sum(),
            economic_reserve=pl.col("economic_reserve").sum(),
        )
        .sort(*FILING, "ahead")
    )


def block_reserves(runoff: pl.DataFrame) -> pl.DataFrame:
    return _linked(runoff).filter(ahead=1).drop("ahead")


def with_block_reversals(schedules: pl.DataFrame, runoff: pl.DataFrame) -> pl.DataFrame:
    """Blocks give the ordinary reversals of a filer whose own schedule has none.

    A difference that first grows reverses only once it falls below its opening level.
    """
    difference = pl.col("block_difference")
    reversed_so_far = lesser(
        positive((difference.first() - difference.shift(-1, fill_value=0)).cum_max()),
        positive(difference.first()),
    )
    own = schedules.filter(character="ordinary").drop_nulls("reversal")
    supplied = (
        _linked(runoff)
        .join(own, on=FILING, how="anti", maintain_order="left")
        .select(
            *FILING,
            character=pl.lit("ordinary"),
            tax_year=pl.col("year") + pl.col("ahead"),
            reversal=(reversed_so_far - reversed_so_far.shift(fill_value=0)).over(FILING),
        )
    )
    if supplied.is_empty():
        return schedules
    key = [*FILING, "character", "tax_year"]
    return (
        pl.concat([schedules, complete(supplied, "schedules")])
        .group_by(key)
        .agg(pl.all().first(ignore_nulls=True))
        .sort(key)
    )
