"""Who is summed with whom. Groups and examples are never summed, and industry rows stand alone."""

from collections.abc import Mapping, Sequence

import polars as pl

from transforms.arithmetic import known_sum
from transforms.frames import portions
from transforms.groups.consolidation import counted_once, first_owners

COMPANIES, CONSOLIDATED = "companies", "consolidated"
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


def with_consolidated(
    filings: pl.DataFrame,
    ownership: pl.DataFrame | None,
    names: Sequence[str],
    terms: Mapping[str, tuple[str, pl.Expr]],
) -> pl.DataFrame:
    """`populations`, and `consolidated` for each year in which a loaded company owns another.

    `terms` names each amount to count once, with its source and the test of who gives it. A
    sector's rows eliminate only within the sector.
    """
    plain = populations(filings, *names).with_columns(
        **{name: pl.col(amount) for name, (amount, _) in terms.items()}
    )
    if ownership is None or ownership.is_empty():
        return plain
    single = companies(filings).select("cocode", "sector", "year", "synthetic", *names)
    years = first_owners(single, ownership)["year"].unique()
    rows = with_all_sectors(single.filter(pl.col("year").is_in(years.implode())))
    rows = counted_once(rows, ownership, ["sector"], terms).with_columns(
        population=pl.lit(CONSOLIDATED)
    )
    return pl.concat([plain, rows.select(plain.columns)])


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
