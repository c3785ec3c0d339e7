"""Capitalization bands: how much of its surplus a weak or a strong company has in its DTA."""

from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from transforms.arithmetic import known_sum, reaches
from transforms.errors import Refusal
from transforms.frames import conform
from transforms.implied_charge import TERMS, with_implied_charge
from transforms.populations import with_all_sectors
from transforms.wording import first_that_holds

EDGES = (1.0, 2.0, 3.0)
_PARTS = ("admitted", "nonadmitted", "total")


def checked_edges(edges: Sequence[float]) -> tuple[float, ...]:
    if not 0 < len(edges) <= 50 or not all(0 < low < high for low, high in pairwise([*edges, 100])):
        raise Refusal(
            f"The band edges are {', '.join(map(str, edges)) or 'missing'}. Give rising multiples of ACL "
            "below 100, such as 2, 3, 5, 10 for 200%, 300%, 500% and 1,000%."
        )
    return tuple(map(float, edges))


def band_names(edges: Sequence[float] = EDGES) -> list[str]:
    percents = [f"{100 * edge:g}" for edge in edges]
    between = (f"{low}_to_{high}" for low, high in pairwise(percents))
    return [f"below_{percents[0]}", *between, f"{percents[-1]}_and_over"]


def band(tac: pl.Expr, acl: pl.Expr, edges: Sequence[float] = EDGES) -> pl.Expr:
    """Amounts are compared, not their quotient, so that an exact edge falls in the upper band."""
    edges_reached = sum((reaches(tac, edge, acl).cast(pl.Int8) for edge in edges), pl.lit(0))
    named = edges_reached.replace_strict(dict(enumerate(band_names(edges))), return_dtype=pl.String)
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
    return first_that_holds(reasons)


def company_ratios(company_years: pl.DataFrame, edges: Sequence[float] = EDGES) -> pl.DataFrame:
    in_band = band(pl.col("tac"), pl.col("acl"), edges)
    ratios = with_implied_charge(company_years).with_columns(
        left_out_reason=_left_out_reason(),
        band=pl.when(_left_out_reason().is_null()).then(in_band),
    )
    return conform(ratios, "company_ratios")


def capitalization_bands(
    company_ratios: pl.DataFrame, edges: Sequence[float] = EDGES
) -> pl.DataFrame:
    rows, key = with_all_sectors(company_ratios), ["sector", "year", "band"]
    measures = [
        measure.alias(f"{name}_{part}")
        for part in _PARTS
        for name, measure in (
            ("mean", pl.col(f"{part}_to_surplus").mean()),
            ("median", pl.col(f"{part}_to_surplus").median()),
            ("weighted", pl.col(f"dta_{part}").sum() / pl.col("surplus").sum()),
        )
    ]
    filled = rows.group_by(key).agg(
        *measures, *(known_sum(pl.col(name)).alias(name) for name in TERMS), companies=pl.len()
    )
    every_band = (
        rows.group_by("sector", "year")
        .agg(pl.col("synthetic").any())
        .sort("sector", "year")
        .join(pl.DataFrame({"band": band_names(edges)}), how="cross", maintain_order="left_right")
    )
    bands = every_band.join(with_implied_charge(filled), on=key, how="left", maintain_order="left")
    return conform(bands.with_columns(pl.col("companies").fill_null(0)), "capitalization_bands")


def band_exclusions(company_ratios: pl.DataFrame) -> pl.DataFrame:
    key = ("sector", "year", "left_out_reason")
    left_out = with_all_sectors(company_ratios.filter(pl.col("band").is_null()))
    counts = left_out.group_by(key).agg(pl.col("synthetic").any(), companies=pl.len())
    return conform(counts.sort(key), "band_exclusions")
