"""The regimes that admit what a DTA is worth."""

import polars as pl
from polars import col, when

from transforms.admission.facts import Facts
from transforms.admission.shocks import WhatIf
from transforms.arithmetic import Step, lesser, positive, ratio
from transforms.columns import CHARACTERS
from transforms.core.keys import FILING

# A schedule may fall short of the DTA by this share, from rounding, and still be exact.
_SLACK = 0.01


def _listed_reversals(facts: Facts, discount_rate: float) -> Step:
    """The earliest reversals, up to the adjusted gross DTA, and their present value.

    A carried loss reverses in the years in which it is used.
    """
    filers = facts.frame.select(
        *FILING, "filing_row", "rate", "adjusted_ordinary", "adjusted_capital"
    )
    listed = [facts.schedules.drop_nulls("reversal"), *facts.lookup.carried_loss_reversals()]
    rows = (
        pl.concat(listed, how="diagonal_relaxed")
        .join(filers.unique("filing_row"), on=FILING)
        .sort(*FILING, "tax_year", maintain_order=True)
    )
    ahead, amounts = col("tax_year") - col("year"), {}
    discount = (1 + discount_rate * (1 - col("rate"))) ** ahead
    for character in CHARACTERS:
        tax = col("reversal") * col("rate") * (col("character") == character)
        so_far, most = tax.cum_sum().over(FILING), col(f"adjusted_{character}")
        rows = rows.with_columns(
            (lesser(so_far, most) - lesser(so_far - tax, most)).alias(character)
        )
        amounts[f"listed_{character}"] = col(character).sum()
        amounts[f"listed_value_{character}"] = (col(character) / discount).sum()
    found = rows.group_by("filing_row").agg(listed_years=ahead.max(), **amounts)
    return {
        name: col("filing_row").replace_strict(found["filing_row"], found[name], default=None)
        for name in ("listed_years", *amounts)
    }


def discounted(facts: Facts, discount_rate: float, what_if: WhatIf) -> list[Step]:
    """The present value of the DTA at the after-tax rate.

    What no schedule lists runs off at the average pace of the schedule, or else of Note 9.
    """
    interest, years = discount_rate * (1 - col("rate")), col("listed_years").fill_null(0)
    before_loss = {"ordinary": col("adjusted_ordinary"), "capital": col("capital_before_loss")}
    values, unlisted = {}, pl.lit(0.0)
    for character in CHARACTERS:
        listed = col(f"listed_{character}")
        rest = positive(before_loss[character] - listed.fill_null(0))
        pace = pl.coalesce(listed / years, f"yearly_reversing_{character}")
        annuity = (
            when(interest == 0)
            .then(rest)
            .otherwise(pace * (1 - (1 + interest) ** -ratio(rest, pace)) / interest)
        )
        later = (
            when((rest == 0) | (pace == 0)).then(0.0).otherwise(annuity / (1 + interest) ** years)
        )
        values[f"value_{character}"] = col(f"listed_value_{character}").fill_null(0) + later
        unlisted += rest
    # The DTA on a loss has no schedule. If it is realizable, it is taken to reverse in a year.
    values["value_capital"] += col("loss_dta") * what_if.loss_is_realizable / (1 + interest)
    marks = {
        "period_is_estimated": (unlisted > _SLACK * col("adjusted_gross_dta")).fill_null(False),
        "from_projection": col("listed_years").is_not_null(),
    }
    return [_listed_reversals(facts, discount_rate), values | marks]


def adequate(margin: float) -> Step:
    """The DTA on reserves, as far as the reserve less that DTA covers the economic one and a margin."""
    on_reserves = lesser(col("block_difference") * col("rate"), col("adjusted_ordinary"))
    room = col("block_reserve") - col("economic_reserve") * (1 + margin)
    ordinary = positive(lesser(on_reserves, room))
    return {"ordinary": ordinary, "capital": ordinary * 0}
