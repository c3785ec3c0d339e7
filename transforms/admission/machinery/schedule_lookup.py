"""Work out each schedule once for every window and horizon, so that a formula can look it up."""

from collections.abc import Iterator
from functools import cached_property

import polars as pl

from transforms.admission import from_schedule
from transforms.admission.from_schedule import Character, Schedule, Yearly
from transforms.columns import CHARACTERS
from transforms.core.keys import FILING


class ScheduleLookup:
    """The schedules of `filers`, which has their tax rate, loss rules and adjusted gross DTA.

    A formula finds its filer here by the column `schedule_row`.
    """

    def __init__(
        self, filers: pl.DataFrame, schedules: pl.DataFrame, longest_carryback: int, horizon: int
    ) -> None:
        self.filers, self.longest_carryback = filers, longest_carryback
        self._rows = schedules.join(
            filers.select(FILING).with_row_index("at"), on=FILING
        ).with_columns(ahead=pl.col("tax_year") - pl.col("year"))
        # Past the end of every schedule, a longer horizon changes nothing.
        self._longest_schedule: int = max(self._rows["ahead"].unique(), default=0)
        self._last_year = min(horizon, self._longest_schedule)
        self._zero = pl.zeros(filers.height, pl.Float64, eager=True)

    def covers(self, horizon: int) -> bool:
        return self._last_year >= min(horizon, self._longest_schedule)

    def _character(self, character: str) -> Character:
        filers, rate = self.filers, self.filers["rate"]
        by_year = self._rows.filter(character=character).partition_by("ahead", as_dict=True)

        def amounts(column: str, year: int) -> pl.Series:
            if (rows := by_year.get((year,))) is None:
                return self._zero
            return self._zero.clone().scatter(rows["at"], rows[column].fill_null(0))

        def tax_on(column: str) -> Yearly:
            last = max(self._longest_schedule, self.longest_carryback)
            return {year: amounts(column, year) * rate for year in range(1, last + 1)}

        paid_years = range(1 - self.longest_carryback, 1)
        is_ordinary, no_limit = character == "ordinary", self._zero + 1
        return Character(
            adjusted_dta=filers[f"adjusted_{character}"],
            taxes_paid={year: amounts("taxes_paid", year) for year in paid_years},
            income=tax_on("taxable_income"),
            reversals=tax_on("reversal"),
            carried_loss=amounts("loss_carryforward", 0) * rate,
            carryback_period=filers[f"period_{character}"],
            loss_limit=filers["loss_limit"] if is_ordinary else no_limit,
            carried_loss_limit=filers["carried_loss_limit"] if is_ordinary else no_limit,
        )

    @cached_property
    def _schedule(self) -> Schedule:
        refund_limit = self.filers["parent_refund_limit"].fill_null(float("inf")).clip(0)
        ordinary, capital = self._character("ordinary"), self._character("capital")
        return Schedule(ordinary, capital, refund_limit, self._zero)

    @cached_property
    def _every_case(self) -> pl.DataFrame:
        """A row for each window, horizon and filer, in that order."""
        schedule, cases = self._schedule, []
        saved = [from_schedule.tax_saved(schedule, years) for years in range(self._last_year + 1)]
        for window in range(self.longest_carryback + 1):
            taken = from_schedule.carried_back(schedule, window)
            carryback = {f"carryback_{name}": schedule.total(taken[name]) for name in CHARACTERS}
            for amounts in from_schedule.realizable(schedule, taken, saved):
                realizable = {f"realizable_{name}": amounts[name] for name in CHARACTERS}
                cases.append(pl.DataFrame(carryback | realizable))
        return pl.concat(cases, rechunk=True)

    def _found(self, name: str, horizon: pl.Expr, without_schedule: pl.Expr) -> pl.Expr:
        if self.filers.is_empty():
            return without_schedule
        window = pl.col("window_years").clip(0, self.longest_carryback)
        case = window * (self._last_year + 1) + horizon.clip(0, self._last_year)
        index = case.cast(pl.UInt32) * self.filers.height + pl.col("schedule_row")
        found = pl.lit(self._every_case[name]).gather(index)
        return pl.when("scheduled").then(found).otherwise(without_schedule)

    def carryback(self, character: str, without_schedule: pl.Expr) -> pl.Expr:
        """Step (a), for each row's window."""
        return self._found(f"carryback_{character}", pl.lit(0), without_schedule)

    def realizable(self, character: str, without_schedule: pl.Expr) -> pl.Expr:
        """The realizable DTA, for each row's window and horizon."""
        return self._found(f"realizable_{character}", pl.col("horizon_years"), without_schedule)

    @cached_property
    def _carried_loss_used(self) -> dict[str, Yearly]:
        whole = from_schedule.taxes(self._schedule, self._longest_schedule, CHARACTERS)
        return whole.carried_loss_used

    def carried_loss_reversals(self) -> Iterator[pl.DataFrame]:
        """The use of each carried loss, as the reversals of a schedule."""
        if not (self._rows["loss_carryforward"] > 0).any():
            return
        for character, by_year in self._carried_loss_used.items():
            for year, tax in by_year.items():
                yield self.filers.select(
                    *FILING,
                    character=pl.lit(character),
                    tax_year=pl.col("year") + year,
                    reversal=pl.lit(tax) / pl.col("rate"),
                ).filter(pl.lit(tax) > 0)

    def reversed_by(self, year: int) -> pl.Expr:
        """The tax on all that reverses up to that many years ahead, for rows with a schedule."""
        if self.filers.is_empty():
            return pl.lit(None, pl.Float64)
        schedule = self._schedule
        parts = [schedule.ordinary.reversals, schedule.capital.reversals]
        parts += self._carried_loss_used.values()
        total = sum((schedule.total(part, up_to=year) for part in parts), self._zero)
        return pl.lit(total).gather(pl.col("schedule_row"))

    def workings(self, window: int, horizon: int) -> Iterator[pl.DataFrame]:
        """Both tests year by year, for a worksheet. A refund stands on the statement year's row."""
        schedule, filers = self._schedule, self.filers.select(FILING)
        window, horizon = min(window, self.longest_carryback), min(horizon, self._last_year)
        taken = from_schedule.carried_back(schedule, window)
        names = ("tax_without", "tax_with_capital", "tax_with_all")
        runs = dict(zip(names, from_schedule.with_and_without(schedule, horizon), strict=True))
        refunds = {name: 0.0 - run.refund for name, run in runs.items()}
        yield filers.with_columns(tax_year="year", **refunds).filter(
            pl.any_horizontal(pl.col(names) != 0)
        )
        unknown = self._zero.clear(len(self._zero))
        for year in range(1, max(window, horizon) + 1):
            columns = {name: run.by_year.get(year, unknown) for name, run in runs.items()}
            for character in CHARACTERS:
                used = runs["tax_with_all"].carried_loss_used[character]
                columns[f"reversal_tax_{character}"] = getattr(schedule, character).reversals[year]
                columns[f"carryback_{character}"] = taken[character].get(year, self._zero)
                columns[f"carried_loss_tax_{character}"] = used.get(year, unknown)
            yield filers.with_columns(tax_year=pl.col("year") + year, **columns)
