"""Action levels and trend tests. A level is a number, which indexes LEVELS."""

import polars as pl

from transforms.arithmetic import above, reaches
from transforms.core.keys import FILING
from transforms.rules.charge import RbcLaw
from transforms.rules.tax_law import in_year

LEVELS = ("none", "company", "regulatory", "authorized", "mandatory")
_life = pl.col("sector").is_in(["life", "fraternal"])


def trend_terms(filings: pl.DataFrame, law: RbcLaw) -> pl.DataFrame:
    """What the trend tests need, for each filing. Earlier margins stay as they were filed."""
    margins = filings.drop_nulls("cocode").select(*FILING, margin=pl.col("tac") - pl.col("acl"))
    sector, combined = pl.col("sector"), pl.col("combined_ratio_pct")
    terms = filings.select(
        *FILING,
        trend_by_margin=_life,
        trend_ceiling=pl.when(_life)
        .then(in_year(law.life_trend_ceiling))
        .when(sector.is_in(["pc", "health"]))
        .then(law.trend.ceiling)
        .otherwise(0.0),
        poor_underwriting=pl.when(sector == "pc")
        .then(combined > law.trend.pc_combined_ratio_pct)
        .otherwise(combined > law.trend.health_combined_ratio_pct),
    )
    for back in (1, 3):
        earlier = margins.select(
            "cocode", pl.col("year") + back, pl.col("margin").alias(f"margin_{back}_back")
        )
        terms = terms.join(earlier, on=FILING, how="left")
    return terms


def in_trend_zone(tac: pl.Expr, acl: pl.Expr, law: RbcLaw) -> pl.Expr:
    return reaches(tac, law.action_levels.company, acl) & ~reaches(
        tac, pl.col("trend_ceiling"), acl
    )


def trend_triggers(tac: pl.Expr, acl: pl.Expr, law: RbcLaw) -> pl.Expr:
    """Unknown where the test applies and lacks an input. One known fall is enough to trigger it."""
    cushion, margin = tac - law.trend.life_trigger * acl, tac - acl
    falling = above(pl.col("margin_1_back") - margin, cushion) | above(
        (pl.col("margin_3_back") - margin) / 3, cushion
    )
    return in_trend_zone(tac, acl, law) & pl.when("trend_by_margin").then(falling).otherwise(
        "poor_underwriting"
    )


def level_by_ratio(tac: pl.Expr, acl: pl.Expr, law: RbcLaw) -> pl.Expr:
    below = (
        (~reaches(tac, getattr(law.action_levels, name), acl)).cast(pl.Int8) for name in LEVELS[1:]
    )
    return pl.when(acl > 0).then(sum(below, pl.lit(0, pl.Int8)))


def with_level(rows: pl.LazyFrame, when: str, law: RbcLaw) -> pl.LazyFrame:
    """From `tac_<when>` and `acl_<when>`, add `trend_<when>` and `level_<when>`."""
    tac, acl, trend = (pl.col(f"{name}_{when}") for name in ("tac", "acl", "trend"))
    level = level_by_ratio(tac, acl, law) + trend.fill_null(False).cast(pl.Int8)
    return rows.with_columns(trend_triggers(tac, acl, law).alias(f"trend_{when}")).with_columns(
        level.alias(f"level_{when}")
    )


def level_name(level: pl.Expr) -> pl.Expr:
    return pl.lit(pl.Series(LEVELS)).gather(level.cast(pl.UInt8))


def level_labels(when: str, law: RbcLaw) -> dict[str, pl.Expr]:
    tac, acl, trend, level = (pl.col(f"{name}_{when}") for name in ("tac", "acl", "trend", "level"))
    outcome = (
        pl.when(level.is_null())
        .then(None)
        .when(~in_trend_zone(tac, acl, law))
        .then(pl.lit("not_applicable"))
        .when(trend)
        .then(pl.lit("triggered"))
        .when(~trend)
        .then(pl.lit("passed"))
        .otherwise(pl.lit("unknown"))
    )
    return {f"action_level_{when}": level_name(level), f"trend_test_{when}": outcome}
