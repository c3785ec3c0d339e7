"""Where a DTA comes from: appendices 3 and 4 of the Academy's report."""

import polars as pl

from transforms.arithmetic import both, known_sum, lesser, positive, ratio
from transforms.core.keys import FILER_YEAR, FILING
from transforms.frames import conform, empty
from transforms.rules import Rulebook
from transforms.rules.tax_law import TaxLaw, in_year

_PREMIUMS = ("life", "annuity", "group")
_PARTS = ("unearned_premium_dta", "loss_reserve_dta", "life_reserve_dta", "acquisition_cost_dta")


def _any_sum(*amounts: pl.Expr) -> pl.Expr:
    """The sum of those that are known, if any is."""
    return pl.when(pl.any_horizontal(amount.is_not_null() for amount in amounts)).then(
        pl.sum_horizontal(amounts)
    )


def _acquisition_cost(filings: pl.DataFrame, law: TaxLaw) -> pl.DataFrame:
    """Each year's capitalized cost is written off in a straight line, from the middle of that year."""
    capitalized = _any_sum(
        *(
            pl.col(f"{business}_premium") * in_year(getattr(law, f"{business}_capitalization"))
            for business in _PREMIUMS
        )
    )
    written = filings.select(
        "filer", written="year", cost=capitalized, months=in_year(law.amortization_months)
    ).drop_nulls()
    age = pl.col("year") - pl.col("written")
    left = positive(1 - (age + 0.5) * 12 / pl.col("months"))
    pairs = (
        written.select("filer", year="written").join(written, on="filer").filter(age >= 0, left > 0)
    )
    return (
        pairs.sort(*FILER_YEAR, "written")
        .group_by(FILER_YEAR)
        .agg(unamortized_acquisition_cost=known_sum(pl.col("cost") * left), premium_years=pl.len())
    )


# The component of Note 9C that stands beside each estimate.
_FILED = {
    "unearned_premium_filed": "unearned_premium",
    "loss_reserve_filed": "loss_reserve_discount",
    "life_reserve_filed": "policyholder_reserves",
    "acquisition_cost_filed": "acquisition_costs",
}


def dta_sources(
    filings: pl.DataFrame,
    payout_patterns: pl.DataFrame,
    rulebook: Rulebook,
    dta_components: pl.DataFrame | None = None,
) -> pl.DataFrame:
    law, rate, share = rulebook.tax_law, rulebook.tax_law.rate(), pl.col("share_paid")
    discounted = share / (1 + pl.col("interest_rate").first(ignore_nulls=True)) ** (
        pl.col("payout_year") - 0.5
    )
    factors = payout_patterns.group_by("payout_pattern").agg(
        pattern_factor=discounted.sum() / share.sum()
    )
    statutory = _any_sum(pl.col("life_reserves"), pl.col("health_reserves"))
    by_law = lesser(
        (statutory * in_year(law.tax_reserve_share)).clip(lower_bound=pl.col("surrender_value")),
        statutory,
    )
    reserves = ("unearned_premium", "loss_reserves", "life_reserves", "health_reserves")
    amounts = (*reserves, *(f"{business}_premium" for business in _PREMIUMS))
    given = filings.filter(pl.any_horizontal(pl.col(amounts).is_not_null()))
    rows = (
        given.join(factors, on="payout_pattern", how="left", maintain_order="left")
        .join(_acquisition_cost(given, law), on=FILER_YEAR, how="left", maintain_order="left")
        .with_columns(pl.coalesce("tax_discount_factor", "pattern_factor"))
        .with_columns(
            revenue_offset=pl.col("unearned_premium") * in_year(law.revenue_offset),
            reserve_discount=pl.col("loss_reserves") * (1 - pl.col("tax_discount_factor")),
        )
        .with_columns(
            unearned_premium_dta=pl.col("revenue_offset") * rate,
            loss_reserve_dta=pl.col("reserve_discount") * rate,
            life_reserve_dta=(statutory - pl.coalesce("tax_reserves", by_law)) * rate,
            acquisition_cost_dta=pl.col("unamortized_acquisition_cost") * rate,
            reported_dta=pl.coalesce(
                both("gross_dta"), pl.col("dta_admitted") + pl.col("dta_nonadmitted")
            ),
        )
        .with_columns(explained_dta=_any_sum(*map(pl.col, _PARTS)))
        .with_columns(explained_share=ratio(pl.col("explained_dta"), pl.col("reported_dta")))
    )
    components = empty("dta_components") if dta_components is None else dta_components
    filed = (
        components.filter(side="asset")
        .group_by(FILING)
        .agg(
            pl.col("amount").filter(pl.col("component") == component).sum().alias(name)
            for name, component in _FILED.items()
        )
    )
    return conform(rows.join(filed, on=FILING, how="left", maintain_order="left"), "dta_sources")
