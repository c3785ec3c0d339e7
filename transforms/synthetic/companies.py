"""Invented companies and their finances. The parameters are round guesses, fitted to no published table."""

import numpy as np
import polars as pl

# Share of filers, median surplus, assets and gross temporary differences over surplus, median
# TAC / ACL, and the share of surplus lost in 2008.
_SECTORS = pl.DataFrame(
    [
        ("pc", 0.57, 40e6, 2.7, 0.26, 9.0, 0.12),
        ("life", 0.16, 60e6, 9.0, 0.75, 9.5, 0.20),
        ("health", 0.23, 25e6, 2.1, 0.24, 5.5, 0.09),
        ("fraternal", 0.02, 10e6, 10.0, 0.0, 9.0, 0.12),
        ("title", 0.012, 15e6, 2.2, 0.20, None, 0.10),
        ("guaranty", 0.008, 150e6, 3.0, 0.35, None, 0.30),
    ],
    ["sector", "share", "size", "leverage", "differences", "strength", "crash"],
    orient="row",
)
_TURNOVER = 0.03
_WEAK_SHARE = 0.04


def invent_companies(random: np.random.Generator, count: int, years: range) -> pl.DataFrame:
    """Each company's lasting traits. Entries replace exits, so the count stays about level."""
    entrants = round(count * _TURNOVER * (len(years) - 1))
    total = count + entrants
    first = np.concatenate(
        [
            np.full(count, years[0]),
            random.integers(years[0] + 1, years[-1] + 1 + (not entrants), entrants),
        ]
    )
    traits = _SECTORS[random.choice(_SECTORS.height, total, p=_SECTORS["share"].to_numpy())]
    weak = random.random(total) < _WEAK_SHARE
    number = pl.int_range(1, total + 1).cast(pl.String).str.zfill(6)
    return traits.with_columns(
        pl.col("size") * random.lognormal(0, 1.7, total).clip(0.03, 900),
        pl.col("leverage") * random.lognormal(0, 0.3, total).clip(0.6, 3),
        pl.col("differences") * random.lognormal(0, 0.7, total) * np.where(weak, 2.5, 1),
        pl.col("strength") * random.lognormal(0, 0.5, total) * np.where(weak, 0.25, 1),
        pl.col("crash") * random.uniform(0.2, 1.8, total),
        cocode="SYN" + number,
        company=pl.format("Synthetic {sector} insurer {}", number),
        weak=weak,
        first_year=first,
        last_year=first + random.geometric(_TURNOVER, total) - 1,
    )


def per_company(
    random: np.random.Generator, rows: pl.DataFrame, low: float, high: float
) -> pl.Expr:
    """One draw for each company, the same in all its years."""
    company = rows["cocode"].rle_id().to_numpy()
    return pl.lit(random.uniform(low, high, company[-1] + 1)[company])


def invent_balance_sheets(
    random: np.random.Generator, companies: pl.DataFrame, years: range
) -> pl.DataFrame:
    """Surplus before any DTA, capital requirements and temporary differences, year by year."""
    year = pl.col("year")
    rows = companies.join(pl.DataFrame({"year": years}), how="cross", maintain_order="left_right")
    rows = rows.filter(year.is_between(pl.col("first_year"), pl.col("last_year")))

    def noise(spread: float) -> pl.Expr:
        return pl.lit(random.normal(0, spread, rows.height))

    scar = year.replace_strict({2008: 1.0, 2009: 0.45, 2010: 0.2}, default=0.0) * pl.col("crash")
    rows = rows.with_columns(
        drift=noise(0.06) + 0.035, scar=scar, wobble=noise(0.12), gain=noise(0.02)
    )
    trend = pl.col("size") * pl.col("drift").cum_sum().over("cocode").exp()
    recovery = pl.col("scar").shift(fill_value=0).over("cocode") - pl.col("scar")
    # A few weak companies are insolvent.
    distress = pl.when("weak").then(1 + 4 * pl.col("wobble")).otherwise(1 + pl.col("wobble") / 4)
    return rows.with_columns(
        trend=trend,
        core_surplus=trend * (1 - pl.col("scar")) * distress,
        unrealized_change=trend * (pl.col("gain") + recovery + 0.005),
        acl=trend / pl.col("strength") * noise(0.06).exp(),
        ordinary_differences=trend * pl.col("differences") * noise(0.1).exp(),
        capital_differences=trend
        * (pl.col("differences") > 0)
        * (0.02 + pl.col("scar"))
        * noise(0.3).exp(),
        combined_ratio_pct=pl.when(pl.col("sector").is_in(["pc", "health"])).then(
            (97 + noise(8) + 14 * pl.col("weak")).round(1)
        ),
    )
