"""Carryback and the with-and-without test, from schedules.

Each Series holds one amount for every scheduled filer. The loops are over tax years.
"""

from collections.abc import Iterator
from functools import cached_property

import polars as pl

from transforms.columns import CHARACTERS

ByYear = list[pl.Series]
# A schedule is used if it has the income of at least this many years of ordinary reversals.
_INCOME_YEARS = 3
_KEY = ["cocode", "year"]


def _least(first: pl.Series, *others: pl.Series) -> pl.Series:
    for other in others:
        first = first.zip_with(first <= other, other)
    return first


def _positive(amount: pl.Series) -> pl.Series:
    return amount * (amount > 0)


def after_losses(
    incomes: ByYear, period: pl.Series, longest: int, limit: pl.Series | float
) -> ByYear:
    """Taxable income by year. A loss goes back `period` years, oldest first, and then forward.

    It does not go back past the statement year: that is step (a)'s ground.
    """
    taxable: ByYear = []
    carried = period * 0.0
    for now, income in enumerate(incomes):
        gain = _positive(income)
        loss = gain - income
        for back in range(min(longest, now), 0, -1):
            used = _least(loss, taxable[now - back]) * (period >= back)
            taxable[now - back] -= used
            loss -= used
        used = _least(carried, gain * limit)
        taxable.append(gain - used)
        carried = carried - used + loss
    return taxable


def schedule_coverage(schedules: pl.DataFrame) -> pl.DataFrame:
    """For each filer with a usable schedule, how far it goes and what it leaves unsaid."""
    ahead, reversal = pl.col("tax_year") - pl.col("year"), pl.col("reversal")
    ordinary, income = pl.col("character") == "ordinary", pl.col("taxable_income")
    no_income = (reversal > 0) & income.is_null()
    income_ends = ahead.filter(ordinary & no_income).min()
    no_reversal = income.is_not_null() & reversal.is_null()
    return (
        schedules.group_by(_KEY)
        .agg(
            usable=(reversal.count() > 0) & (income_ends > _INCOME_YEARS).fill_null(True),
            income_ends=income_ends,
            schedule_years=ahead.max(),
            schedule_has_blanks=((no_income & ~ordinary) | no_reversal).any(),
            schedule_has_taxes=pl.col("taxes_paid").count() > 0,
            scheduled_reversals=reversal.sum(),
        )
        .filter("usable")
        .drop("usable")
    )


class Projection:
    """The schedules of `filers`, which has their tax rate, loss rules and adjusted gross DTA."""

    def __init__(
        self, filers: pl.DataFrame, schedules: pl.DataFrame, longest_carryback: int, horizon: int
    ) -> None:
        self.filers, self.longest = filers, longest_carryback
        self._rows = schedules.join(filers.select(_KEY).with_row_index("at"), on=_KEY).with_columns(
            ahead=pl.col("tax_year") - pl.col("year")
        )
        # Past the end of every schedule, a longer horizon changes nothing.
        self._longest_schedule: int = max(self._rows["ahead"].unique(), default=0)
        self.last_year = min(horizon, self._longest_schedule)
        self._zero = pl.zeros(filers.height, pl.Float64, eager=True)
        self._taxes: dict[int, list[ByYear]] = {}

    def covers(self, horizon: int) -> bool:
        return self.last_year >= min(horizon, self._longest_schedule)

    def _wide(self, column: str, years: range) -> dict[str, ByYear]:
        cells = self._rows.filter(pl.col("ahead").is_between(years[0], years[-1])).drop_nulls(
            column
        )
        parts = cells.partition_by("character", "ahead", as_dict=True)
        return {
            character: [
                self._zero if part is None else self._zero.clone().scatter(part["at"], part[column])
                for part in (parts.get((character, ahead)) for ahead in years)
            ]
            for character in CHARACTERS
        }

    @cached_property
    def reversals(self) -> dict[str, ByYear]:
        return self._wide("reversal", range(1, max(self.last_year, self.longest) + 1))

    @cached_property
    def incomes(self) -> dict[str, ByYear]:
        return self._wide("taxable_income", range(1, max(self.last_year, self.longest) + 1))

    @cached_property
    def _paid(self) -> dict[str, ByYear]:
        return self._wide("taxes_paid", range(1 - self.longest, 1))

    def carried_back(self, window: int) -> dict[str, ByYear]:
        """What step (a) takes of each year's reversals. Capital goes first, to its own tax only."""
        filers, taken = self.filers, {}
        refund_left = filers["parent_refund_limit"].fill_null(float("inf"))
        tax_left = [self._zero] * self.longest
        for character in ("capital", "ordinary"):
            tax_left = [
                _positive(left + paid)
                for left, paid in zip(tax_left, self._paid[character], strict=True)
            ]
            dta_left, period = filers[f"adjusted_{character}"], filers[f"period_{character}"]
            taken[character] = [self._zero] * self.longest
            for ahead in range(1, min(window, self.longest) + 1):
                wanted = self.reversals[character][ahead - 1] * filers["rate"]
                for index, tax_year in enumerate(range(1 - self.longest, 1)):
                    amount = _least(wanted, tax_left[index], dta_left, refund_left)
                    amount *= period >= ahead - tax_year
                    wanted, dta_left, refund_left = (
                        it - amount for it in (wanted, dta_left, refund_left)
                    )
                    tax_left[index] -= amount
                    taken[character][ahead - 1] += amount
        return taken

    def taxes(self, horizon: int) -> list[ByYear]:
        """Tax by year: without the reversals, with the capital ones, and with all."""
        if horizon not in self._taxes:
            without, with_capital = (self._gains(horizon, reverse) for reverse in (False, True))
            cases = ((without, False), (with_capital, False), (with_capital, True))
            self._taxes[horizon] = [self._tax(horizon, *case) for case in cases]
        return self._taxes[horizon]

    def _income(self, character: str, horizon: int, reverse: bool) -> ByYear:
        pairs = zip(self.incomes[character][:horizon], self.reversals[character], strict=False)
        return [income - reversal if reverse else income for income, reversal in pairs]

    def _gains(self, horizon: int, reverse: bool) -> ByYear:
        gains = self._income("capital", horizon, reverse)
        return after_losses(gains, self.filers["period_capital"], self.longest, 1.0)

    def _tax(self, horizon: int, gains: ByYear, reverse: bool) -> ByYear:
        filers, ordinary = self.filers, self._income("ordinary", horizon, reverse)
        incomes = [income + gain for income, gain in zip(ordinary, gains, strict=True)]
        taxable = after_losses(
            incomes, filers["period_ordinary"], self.longest, filers["loss_limit"]
        )
        return [amount * filers["rate"] for amount in taxable]

    def amounts(self, window: int) -> Iterator[dict[str, pl.Series]]:
        """Step (a) and the realizable DTA by character, for each horizon from 0 up."""
        taken = self.carried_back(window)
        carryback = {it: sum(taken[it], self._zero) for it in CHARACTERS}
        total, no_losses = self._zero, self._zero == 0
        for horizon in range(self.last_year + 1):
            without, with_capital, with_all = (sum(it, self._zero) for it in self.taxes(horizon))
            saved = {"capital": without - with_capital, "ordinary": with_capital - with_all}
            realizable = {
                it: _least(
                    _positive(saved[it] - sum(taken[it][:horizon], self._zero)),
                    _positive(self.filers[f"adjusted_{it}"] - carryback[it]),
                )
                for it in CHARACTERS
            }
            # A later capital reversal may take over the gain that an earlier ordinary one used.
            # Unless a loss is projected, what a shorter horizon realized stays realized.
            for it in CHARACTERS if horizon else ():
                no_losses &= self.incomes[it][horizon - 1] >= 0
            lost = _positive(total - realizable["capital"] - realizable["ordinary"]) * no_losses
            realizable["ordinary"] += lost
            total = realizable["capital"] + realizable["ordinary"]
            yield {f"carryback_{it}": carryback[it] for it in CHARACTERS} | {
                f"realizable_{it}": realizable[it] for it in CHARACTERS
            }

    @cached_property
    def _every_amount(self) -> pl.DataFrame:
        windows = range(self.longest + 1)
        return pl.concat(
            (pl.DataFrame(it) for window in windows for it in self.amounts(window)), rechunk=True
        )

    def or_else(self, name: str, window: pl.Expr, horizon: pl.Expr, otherwise: pl.Expr) -> pl.Expr:
        """One of `amounts`, for rows that have their `schedule_row`."""
        if self.filers.is_empty():
            return otherwise
        case = window.clip(0, self.longest) * (self.last_year + 1) + horizon.clip(0, self.last_year)
        index = case.cast(pl.UInt32) * self.filers.height + pl.col("schedule_row")
        return (
            pl.when("scheduled")
            .then(pl.lit(self._every_amount[name]).gather(index))
            .otherwise(otherwise)
        )

    def reversed_by(self, year: int) -> pl.Expr:
        """The tax on all reversals up to that many years ahead, for rows that have a schedule."""
        if self.filers.is_empty():
            return pl.lit(None, pl.Float64)
        reversals = (it for character in CHARACTERS for it in self.reversals[character][:year])
        return pl.lit(sum(reversals, self._zero) * self.filers["rate"]).gather(
            pl.col("schedule_row")
        )

    def workings(self, window: int, horizon: int) -> Iterator[pl.DataFrame]:
        """Both tests year by year, for a worksheet."""
        taken, taxes = self.carried_back(window), self.taxes(min(horizon, self.last_year))
        for index in range(max(len(taxes[0]), min(window, self.longest))):
            columns = {"tax_year": self.filers["year"] + index + 1}
            for it in CHARACTERS:
                columns[f"reversal_tax_{it}"] = self.reversals[it][index] * self.filers["rate"]
                columns[f"carryback_{it}"] = (
                    taken[it][index] if index < self.longest else self._zero
                )
            for name, tax in zip(
                ("tax_without", "tax_with_capital", "tax_with_all"), taxes, strict=True
            ):
                columns[name] = (
                    tax[index] if index < len(tax) else self._zero.clear(len(self._zero))
                )
            yield self.filers.select(_KEY).with_columns(**columns)
