"""Notice a load whose amounts are about 1,000 times off, whatever its text says of their unit."""

import polars as pl
from polars import col

from transforms.core.keys import FILER_YEAR
from transforms.labels import label
from transforms.wording import dollars

# Nearer to 1,000 than to 100.
FAR_OFF = 300
# What each amount usually is, as a share of surplus.
_USUAL = {
    "surplus": 1,
    "admitted_assets": 4,
    "tac": 1,
    "acl": 0.15,
    "dta_admitted": 0.05,
    "dta_nonadmitted": 0.03,
    "gross_dta_ordinary": 0.1,
}
# One company's DTA may well be next to nothing, or grow from it. That of several is not.
_DTA, _SEVERAL = ("dta_admitted", "dta_nonadmitted", "gross_dta_ordinary"), 3
_GROUP = ["load_id", "file", "year", "against"]


def _against_others(rows: pl.LazyFrame, name: str) -> pl.LazyFrame:
    """Each value beside the filer's one before it, of an earlier year or load. The later load answers for it."""
    known = rows.filter(col(name) != 0).select(
        *FILER_YEAR, "load_id", "file", value=col(name).abs()
    )
    pairs = known.with_columns(pl.all().shift().name.suffix(" before")).filter(
        col("filer") == col("filer before")
    )
    is_later = col("load_id") >= col("load_id before")

    def own(column: str) -> pl.Expr:
        return pl.when(is_later).then(column).otherwise(f"{column} before").alias(column)

    return pairs.select(
        *map(own, ("load_id", "file", "year")),
        against=pl.when(is_later).then("year before").otherwise("year"),
        power=(col("value") / col("value before")).log10()
        * pl.when(is_later).then(1).otherwise(-1),
    )


def _against_surplus(rows: pl.LazyFrame, name: str) -> pl.LazyFrame:
    """Surplus or TAC may have come in another file."""
    return rows.filter(col(name) != 0, col("base") != 0).select(
        *_GROUP[:3],
        against=pl.lit(None, pl.Int32),
        power=(col(name) / col("base") / _USUAL[name]).abs().log10(),
    )


def unit_gaps(filing_records: pl.DataFrame) -> pl.DataFrame:
    """For each load, year and comparison: how many `times` off its furthest column is, in the median."""
    rows = filing_records.select(*FILER_YEAR, "load_id", "file", *_USUAL).sort(
        *FILER_YEAR, "load_id"
    )
    last = (col(name).drop_nulls().last().over(FILER_YEAR) for name in ("surplus", "tac"))
    rows = rows.with_columns(base=pl.coalesce("surplus", *last))
    medians = pl.concat(
        compare(rows.lazy(), name)
        .group_by(_GROUP)
        .agg(col("power").median(), filers=pl.len())
        .with_columns(name=pl.lit(name))
        .filter(col("filers") >= (_SEVERAL if name in _DTA else 1))
        for name in _USUAL
        for compare in (_against_others, _against_surplus)
    ).collect()
    times, furthest = 10 ** col("power").abs(), col("power").abs().arg_max()
    gaps = medians.group_by(_GROUP, maintain_order=True).agg(
        times=times.max(),
        names=col("name").filter(times >= FAR_OFF),
        is_large=col("power").get(furthest) > 0,
    )
    beside = (
        pl.when(col("against").is_null())
        .then(pl.lit("is usual beside the same filers' surplus"))
        .when(col("against") == col("year"))
        .then(pl.lit("the same filers' amounts in another load"))
        .otherwise(pl.format("the same filers' amounts for {against}"))
    )
    how_far = pl.format(
        "{} times {} than {}",
        dollars(col("times").clip(upper_bound=1e15).round_sig_figs(1)),
        pl.when("is_large").then(pl.lit("larger")).otherwise(pl.lit("smaller")),
        beside,
    )
    labels = pl.element().replace({name: label(name) for name in _USUAL})
    message = pl.format(
        "CHECK THE UNITS of {file}. Its amounts for {year} ({}) are about {how_far}.",
        col("names").list.eval(labels).list.join(", "),
    )
    gaps = gaps.with_columns(how_far=how_far).with_columns(message=message)
    return gaps.sort("load_id", "year", "against")
