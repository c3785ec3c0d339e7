"""Who is summed with whom. Groups and examples are never summed, and industry rows stand alone."""

from collections.abc import Sequence

import polars as pl

from transforms.arithmetic import known_sum
from transforms.frames import portions

COMPANIES = "companies"
ALL_SECTORS = "all"


def companies(filings: pl.DataFrame) -> pl.DataFrame:
    return filings.filter(pl.col("level") == "company")


def with_all_sectors(rows: pl.DataFrame) -> pl.DataFrame:
    """Each row under its own sector, and again under `all`."""
    return pl.concat([rows, rows.with_columns(sector=pl.lit(ALL_SECTORS))])


def populations(filings: pl.DataFrame, *names: str) -> pl.DataFrame:
    """The named columns of each filing, once for each population and sector that it counts in."""
    kept = ("sector", "year", "synthetic", *names)
    single = companies(filings).select(pl.lit(COMPANIES).alias("population"), *kept)
    industry = filings.filter(pl.col("level") == "industry")
    return pl.concat(
        [with_all_sectors(single), industry.select(pl.col("company").alias("population"), *kept)]
    )


def sector_totals(rows: pl.LazyFrame, key: Sequence[str], **amounts: pl.Expr) -> pl.DataFrame:
    """Sum amounts, or count flags, by a key that has `sector`, and then over all sectors."""
    sums = [pl.col("synthetic").any(), *(known_sum(pl.col(name)).alias(name) for name in amounts)]
    by_sector = pl.concat(
        part.select(*key, "synthetic", **amounts)
        .group_by(key)
        .agg(sums)
        .collect(engine="in-memory")
        for part in portions(rows, key[0])
    )
    return with_all_sectors(by_sector.sort(key)).group_by(key).agg(sums).sort(key)
