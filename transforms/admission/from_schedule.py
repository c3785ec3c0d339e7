"""Step (a) and the with-and-without test, from a schedule.

Each amount here is a Series: one figure for every filer that has a schedule. The arithmetic on
it is that of one filer. Every amount is tax, so a reversal of 200 at 21% is 42. Years count from
the statement year: 0 is that year, -1 the one before, and 1 the first projected year.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from polars import Series

from transforms.columns import CHARACTERS

Yearly = dict[int, Series]


def _least(first: Series, *others: Series) -> Series:
    for other in others:
        first = first.zip_with(first <= other, other)
    return first


def _positive(amount: Series) -> Series:
    return amount * (amount > 0)


@dataclass(frozen=True)
class Character:
    """A filer's ordinary or capital items, and the tax law for their losses."""

    adjusted_dta: Series
    taxes_paid: Yearly
    income: Yearly
    reversals: Yearly
    carried_loss: Series
    carryback_period: Series
    # The share of a year's income that a loss may offset: a projected one, and the carried one.
    loss_limit: Series
    carried_loss_limit: Series


@dataclass(frozen=True)
class Schedule:
    ordinary: Character
    capital: Character
    refund_limit: Series
    zero: Series

    def total(self, amounts: Yearly, up_to: float = float("inf")) -> Series:
        return sum((amount for year, amount in amounts.items() if year <= up_to), self.zero)


@dataclass(frozen=True)
class Taxes:
    """The tax of each projected year after losses are carried, and the refund of paid years."""

    by_year: Yearly
    refund: Series
    carried_loss_used: dict[str, Yearly]


def _reachable_taxes(items: Character, left_on_gains: Yearly) -> Yearly:
    """An ordinary loss reaches the tax on capital gains too, where capital losses leave some."""
    return {
        year: _positive(paid + left_on_gains.get(year, 0.0))
        for year, paid in items.taxes_paid.items()
    }


def carried_back(schedule: Schedule, window: int) -> dict[str, Yearly]:
    """Paragraph 11.a: what each year's reversals recover of the taxes paid, oldest year first.

    Capital reversals go first, and reach only the tax on capital gains.
    """
    refund_left = schedule.refund_limit
    tax_left: Yearly = {}
    taken: dict[str, Yearly] = {}
    for character, items in (("capital", schedule.capital), ("ordinary", schedule.ordinary)):
        tax_left = _reachable_taxes(items, tax_left)
        dta_left = items.adjusted_dta
        taken[character] = {}
        for year in range(1, window + 1):
            wanted = items.reversals[year]
            taken[character][year] = schedule.zero
            for paid_year in sorted(tax_left):
                within_period = items.carryback_period >= year - paid_year
                amount = _least(wanted, tax_left[paid_year], dta_left, refund_left) * within_period
                wanted -= amount
                dta_left -= amount
                refund_left -= amount
                tax_left[paid_year] -= amount
                taken[character][year] += amount
    return taken


def _carry_losses(
    items: Character, paid: Yearly, projected: Yearly, carried_loss: Series, refund_limit: Series
) -> tuple[Yearly, Yearly]:
    """The tax left in every year, paid or projected, and each year's use of the carried loss.

    A loss goes back, oldest year first, and then forward. The loss that was carried into the
    schedule goes only forward, and is used before newer ones.
    """
    tax, used_of_carried = dict(paid), {}
    newer_losses, refund_left = carried_loss * 0.0, refund_limit
    for year, amount in projected.items():
        income, loss = _positive(amount), _positive(-amount)
        for earlier in range(year - len(paid), year):
            used = _least(loss, tax[earlier]) * (items.carryback_period >= year - earlier)
            if earlier in paid:
                used = _least(used, refund_left)
                refund_left -= used
            tax[earlier] -= used
            loss -= used
        older = _least(carried_loss, income * items.carried_loss_limit)
        # An older loss that the 80% limit spares comes off the income before that limit is taken.
        spared = older * (items.carried_loss_limit == 1)
        room = (income - spared) * items.loss_limit - (older - spared)
        newer = _least(newer_losses, _positive(room))
        tax[year] = income - older - newer
        used_of_carried[year] = older
        carried_loss -= older
        newer_losses += loss - newer
    return tax, used_of_carried


def taxes(schedule: Schedule, horizon: int, reversing: Collection[str]) -> Taxes:
    """Tax within the horizon, with the reversals and the carried loss of the named characters."""
    years = range(1, horizon + 1)
    refund = schedule.zero
    tax: Yearly = {}
    used = {}
    # Capital losses offset only capital gains. The gains that are left then count as income.
    for character, items in (("capital", schedule.capital), ("ordinary", schedule.ordinary)):
        counts = float(character in reversing)
        paid = _reachable_taxes(items, tax)
        projected = {
            year: items.income[year] - items.reversals[year] * counts + tax.get(year, 0.0)
            for year in years
        }
        tax, used[character] = _carry_losses(
            items, paid, projected, items.carried_loss * counts, schedule.refund_limit - refund
        )
        refund += schedule.total({year: paid[year] - tax[year] for year in paid})
    return Taxes({year: tax[year] for year in years}, refund, used)


def with_and_without(schedule: Schedule, horizon: int) -> tuple[Taxes, Taxes, Taxes]:
    """Tax without the reversals, with the capital ones, and with all."""
    return (
        taxes(schedule, horizon, ()),
        taxes(schedule, horizon, ["capital"]),
        taxes(schedule, horizon, CHARACTERS),
    )


def tax_saved(schedule: Schedule, horizon: int) -> dict[str, Series]:
    """What the reversals save, a refund included. The capital ones are measured first."""
    without, with_capital, with_all = (
        schedule.total(run.by_year) - run.refund for run in with_and_without(schedule, horizon)
    )
    return {"capital": without - with_capital, "ordinary": with_capital - with_all}


def realizable(
    schedule: Schedule, taken: dict[str, Yearly], saved_by_horizon: list[dict[str, Series]]
) -> Iterator[dict[str, Series]]:
    """Paragraph 11.b.i, for each horizon from 0: the tax saved, less what step (a) took of it."""
    characters = {"ordinary": schedule.ordinary, "capital": schedule.capital}
    realized, no_loss_projected = schedule.zero, schedule.zero == 0
    for horizon, saved in enumerate(saved_by_horizon):
        amounts = {}
        for character, items in characters.items():
            beyond_step_a = saved[character] - schedule.total(taken[character], up_to=horizon)
            dta_left = items.adjusted_dta - schedule.total(taken[character])
            amounts[character] = _positive(_least(beyond_step_a, dta_left))
            if horizon:
                no_loss_projected &= items.income[horizon] >= 0
        # A later capital reversal may take over the gain that an earlier ordinary one used.
        # Unless a loss is projected, what a shorter horizon realized stays realized (our choice).
        lost = _positive(realized - amounts["ordinary"] - amounts["capital"]) * no_loss_projected
        amounts["ordinary"] += lost
        realized = amounts["ordinary"] + amounts["capital"]
        yield amounts
