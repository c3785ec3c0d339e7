"""Tax law by year end."""

import polars as pl

from transforms.rules.parsing import Sourced, Strict


class Dated(Sourced):
    from_year: int
    value: float


def in_year(steps: list[Dated]) -> pl.Expr:
    """The value in each row's year."""
    latest_first = sorted(steps, key=lambda step: -step.from_year)
    return pl.coalesce(
        pl.when(pl.col("year") >= step.from_year).then(step.value) for step in latest_first
    )


def tax_status() -> pl.Expr:
    """Life or nonlife, as the filing says or else as its sector suggests."""
    life = pl.col("sector") == "life"
    return pl.coalesce("taxed_as", pl.when(life).then(pl.lit("life")).otherwise(pl.lit("nonlife")))


class TaxLaw(Strict):
    checked_through: int
    deferred_rate: list[Dated]
    life_carryback_years: list[Dated]
    other_carryback_years: list[Dated]
    capital_carryback_years: list[Dated]
    life_loss_limit: list[Dated]
    life_carried_loss_limit: list[Dated]
    other_loss_limit: list[Dated]
    revenue_offset: list[Dated]
    tax_reserve_share: list[Dated]
    annuity_capitalization: list[Dated]
    group_capitalization: list[Dated]
    life_capitalization: list[Dated]
    amortization_months: list[Dated]

    def rate(self) -> pl.Expr:
        """The filer's own rate on deferred balances, else the law's."""
        return pl.coalesce("tax_rate", in_year(self.deferred_rate))

    def loss_rules(self) -> dict[str, pl.Expr]:
        """How each filer may carry a loss, by its tax status."""

        def by_status(life: list[Dated], other: list[Dated]) -> pl.Expr:
            return pl.when(tax_status() == "life").then(in_year(life)).otherwise(in_year(other))

        return {
            "taxed_as": tax_status(),
            "period_ordinary": by_status(self.life_carryback_years, self.other_carryback_years),
            "period_capital": in_year(self.capital_carryback_years),
            "loss_limit": by_status(self.life_loss_limit, self.other_loss_limit),
            "carried_loss_limit": by_status(self.life_carried_loss_limit, self.other_loss_limit),
        }

    @property
    def longest_carryback(self) -> int:
        steps = (
            self.life_carryback_years + self.other_carryback_years + self.capital_carryback_years
        )
        return int(max(step.value for step in steps))
