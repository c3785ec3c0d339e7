"""Capitalization bands: how much of its surplus a weak or a strong company has in its DTA."""

import polars as pl

from transforms.arithmetic import known_sum, ratio, reaches
from transforms.frames import conform
from transforms.implied_charge import TERMS, with_implied_charge
from transforms.populations import companies, with_all_sectors

BANDS = ("below_100", "100_to_200", "200_to_300", "300_and_over")
_PARTS = ("admitted", "nonadmitted", "total")


def band(tac: pl.Expr, acl: pl.Expr) -> pl.Expr:
    """Amounts are compared, not their quotient, so that an exact edge falls in the upper band."""
    edges_reached = sum((reaches(tac, edge, acl).cast(pl.Int8) for edge in (1, 2, 3)), pl.lit(0))
    named = edges_reached.replace_strict(dict(enumerate(BANDS)), return_dtype=pl.String)
    return pl.when(acl > 0).then(named)


def _left_out_reason() -> pl.Expr:
    reasons = {
        "surplus_missing": pl.col("surplus").is_null(),
        "surplus_not_positive": pl.col("surplus") <= 0,
        "acl_missing": pl.col("acl").is_null(),
        "acl_not_positive": pl.col("acl") <= 0,
        "tac_missing": pl.col("tac").is_null(),
        "dta_missing": pl.col("dta_total").is_null(),
    }
    return pl.coalesce(pl.when(applies).then(pl.lit(name)) for name, applies in reasons.items())


def company_ratios(filings: pl.DataFrame) -> pl.DataFrame:
    tac, acl, surplus = pl.col("tac"), pl.col("acl"), pl.col("surplus")
    ratios = (
        with_implied_charge(companies(filings))
        .with_columns(left_out_reason=_left_out_reason(), rbc_ratio=ratio(tac, acl))
        .with_columns(
            *(ratio(pl.col(f"dta_{part}"), surplus).alias(f"{part}_to_surplus") for part in _PARTS),
            band=pl.when(pl.col("left_out_reason").is_null()).then(band(tac, acl)),
        )
    )
    return conform(ratios, "company_ratios")


def capitalization_bands(company_ratios: pl.DataFrame) -> pl.DataFrame:
    rows = with_all_sectors(company_ratios)
    measures = [
        measure.alias(f"{name}_{part}")
        for part in _PARTS
        for name, measure in (
            ("mean", pl.col(f"{part}_to_surplus").mean()),
            ("median", pl.col(f"{part}_to_surplus").median()),
            ("weighted", pl.col(f"dta_{part}").sum() / pl.col("surplus").sum()),
        )
    ]
    filled = rows.group_by("sector", "year", "band").agg(
        *measures, *(known_sum(pl.col(name)).alias(name) for name in TERMS), companies=pl.len()
    )
    every_band = (
        rows.group_by("sector", "year")
        .agg(pl.col("synthetic").any())
        .sort("sector", "year")
        .join(pl.DataFrame({"band": BANDS}), how="cross", maintain_order="left_right")
    )
    bands = every_band.join(
        with_implied_charge(filled),
        on=["sector", "year", "band"],
        how="left",
        maintain_order="left",
    )
    return conform(bands.with_columns(pl.col("companies").fill_null(0)), "capitalization_bands")


def band_exclusions(company_ratios: pl.DataFrame) -> pl.DataFrame:
    key = ("sector", "year", "left_out_reason")
    left_out = with_all_sectors(company_ratios.filter(pl.col("band").is_null()))
    counts = left_out.group_by(key).agg(pl.col("synthetic").any(), companies=pl.len())
    return conform(counts.sort(key), "band_exclusions")
