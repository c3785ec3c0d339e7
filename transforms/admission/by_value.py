"""The regimes that admit what a DTA is worth."""

import polars as pl

from transforms.admission.facts import Facts
from transforms.arithmetic import lesser, positive, ratio
from transforms.columns import CHARACTERS

_KEY = ["cocode", "year"]
# A schedule may fall short of the DTA by this share, from rounding, and still be exact.
_SLACK = 0.01


def _scheduled_values(facts: Facts, discount_rate: float) -> pl.DataFrame:
    """The earliest reversals, up to the adjusted gross DTA, and their present value."""
    rows = (
        facts.schedules.drop_nulls("reversal")
        .join(
            facts.frame.select(*_KEY, "rate", "adjusted_ordinary", "adjusted_capital").unique(_KEY),
            on=_KEY,
        )
        .sort(*_KEY, "tax_year")
    )
    ahead, amounts = pl.col("tax_year") - pl.col("year"), {}
    for it in CHARACTERS:
        tax = pl.col("reversal") * pl.col("rate") * (pl.col("character") == it)
        rows = rows.with_columns(so_far=tax.cum_sum().over(_KEY))
        most, so_far = pl.col(f"adjusted_{it}"), pl.col("so_far")
        rows = rows.with_columns((lesser(so_far, most) - lesser(so_far - tax, most)).alias(it))
        amounts[f"listed_{it}"] = pl.col(it).sum()
        amounts[f"valued_{it}"] = (
            pl.col(it) / (1 + discount_rate * (1 - pl.col("rate"))) ** ahead
        ).sum()
    return rows.group_by(_KEY).agg(listed_years=ahead.max(), **amounts)


def discounted(
    rows: pl.LazyFrame, facts: Facts, discount_rate: float
) -> tuple[pl.LazyFrame, dict[str, pl.Expr]]:
    """What no schedule lists runs off at the average pace of the schedule, or else of Note 9."""
    values = _scheduled_values(facts, discount_rate)
    rows = rows.drop([it for it in values.columns if it not in _KEY], strict=False).join(
        values.lazy(), on=_KEY, how="left", maintain_order="left"
    )
    rate, years = discount_rate * (1 - pl.col("rate")), pl.col("listed_years").fill_null(0)
    amounts, unlisted = {}, pl.lit(0.0)
    for it in CHARACTERS:
        listed = pl.col(f"listed_{it}")
        rest = positive(pl.col(f"adjusted_{it}") - listed.fill_null(0))
        pace = pl.coalesce(listed / years, f"own_growing_{it}")
        annuity = (
            pl.when(rate == 0)
            .then(rest)
            .otherwise(pace * (1 - (1 + rate) ** -ratio(rest, pace)) / rate)
        )
        later = (
            pl.when((rest == 0) | (pace == 0)).then(0.0).otherwise(annuity / (1 + rate) ** years)
        )
        amounts[it] = pl.col(f"valued_{it}").fill_null(0) + later
        unlisted += rest
    # A shock's DTA has no schedule. If it is realizable, it is taken to reverse in a year.
    amounts["capital"] += pl.col("realizable_loss_dta") / (1 + rate)
    rows = rows.with_columns(
        rescaled=(unlisted > _SLACK * pl.col("adjusted_gross_dta")).fill_null(False),
        from_projection=pl.col("listed_years").is_not_null(),
        **{f"value_{it}": amount for it, amount in amounts.items()},
    )
    return rows, {it: pl.col(f"value_{it}") for it in CHARACTERS}


def adequate(margin: float) -> dict[str, pl.Expr]:
    """The DTA on reserves, as far as the reserve less that DTA covers the economic one with its margin."""
    on_reserves = lesser(pl.col("block_difference") * pl.col("rate"), pl.col("adjusted_ordinary"))
    room = pl.col("block_reserve") - pl.col("economic_reserve") * (1 + margin)
    ordinary = positive(lesser(on_reserves, room))
    return {"ordinary": ordinary, "capital": ordinary * 0}
