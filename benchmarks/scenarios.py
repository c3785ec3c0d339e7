"""Cash-flow surplus of 10,000 scenarios of 50 years, beside NumPy. Both start from the long table."""

import numpy as np
import polars as pl

from benchmarks.measuring import best_seconds, report
from transforms.frames import complete
from transforms.valuation.cash_flow import cash_flows

SCENARIOS, YEARS = 10_000, 50


def inputs() -> pl.DataFrame:
    random, rows = np.random.default_rng(1), SCENARIOS * YEARS
    number = pl.int_range(rows) // YEARS
    frame = pl.select(
        block=pl.lit("block"),
        scenario=number.cast(pl.String).str.zfill(5),
        year=pl.int_range(rows) % YEARS + 1,
        **{
            flow: random.uniform(0, 100, rows)
            for flow in ("asset_income", "asset_principal", "interest_credited")
        },
        benefit=random.uniform(0, 200, rows),
        new_money_rate=random.uniform(0.01, 0.09, rows),
        tax_rate=0.21,
        dividends=pl.when(number % 2 == 0).then(pl.lit("annual")).otherwise(pl.lit("final")),
        reinvestment=pl.when(number % 3 == 0)
        .then(pl.lit("to_horizon"))
        .otherwise(pl.lit("rollover")),
    )
    return complete(frame, "cash_flow_inputs").rechunk()


def with_numpy(table: pl.DataFrame) -> dict[str, np.ndarray]:
    names = (
        "asset_income",
        "asset_principal",
        "interest_credited",
        "benefit",
        "new_money_rate",
        "tax_rate",
    )
    income, principal, credited, benefit, rate, tax_rate = (
        table[column].to_numpy().reshape(-1, YEARS).T.copy() for column in names
    )
    annual = (table["dividends"][::YEARS] == "annual").to_numpy()
    locked = (table["reinvestment"][::YEARS] == "to_horizon").to_numpy()

    def factors(kept: np.ndarray) -> np.ndarray:
        growth, coupons = np.ones((YEARS + 1, SCENARIOS)), 0
        for year in reversed(range(YEARS)):
            coupons = coupons + kept[year] * growth[year + 1]
            growth[year] = np.where(
                locked, 1 + rate[year] * coupons, growth[year + 1] * (1 + rate[year] * kept[year])
            )
        return growth[1:] / growth[0]

    earned, tax, dividend, fund, surplus = np.zeros((5, YEARS, SCENARIOS))
    held = new = interest = np.zeros(SCENARIOS)
    book = opening = (principal - benefit + credited).sum(0)
    for year in range(YEARS):
        interest = earned[year] = np.where(locked, interest + new * rate[year], held * rate[year])
        gain = income[year] + interest - credited[year]
        tax[year] = gain * tax_rate[year]
        cash = income[year] + principal[year] + interest - benefit[year] - tax[year]
        paid = annual * np.maximum(gain - tax[year], 0) * (year < YEARS - 1)
        dividend[year] = paid if year < YEARS - 1 else held + cash
        new = cash - dividend[year]
        held = fund[year] = held + new
        book = surplus[year] = book + gain - tax[year] - paid
    after, flows = factors(1 - tax_rate), income + principal - benefit - tax
    yearly = {
        "reinvestment_income": earned,
        "tax": tax,
        "dividend": dividend,
        "fund": fund,
        "statutory_surplus": surplus,
        "discount_factor": after,
    }
    return {name: amounts.T.ravel() for name, amounts in yearly.items()} | {
        "asset_value": ((income * (1 - tax_rate) + principal) * after).sum(0),
        "liability_value": ((benefit - tax_rate * credited) * after).sum(0),
        "pv_dividends": (dividend * after).sum(0),
        "before_tax_surplus": (flows * factors(np.ones_like(rate))).sum(0),
        "surplus_without_reinvestment": (flows * after).sum(0),
        "reinvestment_value": ((dividend - flows) * after).sum(0),
        "lowest_statutory_surplus": np.minimum(opening, surplus.min(0)),
    }


if __name__ == "__main__":
    table = inputs()
    found = cash_flows(table)
    for name, expected in with_numpy(table).items():
        np.testing.assert_allclose(
            (found.values if name in found.values else found.years)[name],
            expected,
            atol=1e-6,
            err_msg=name,
        )
    ours, numpy = best_seconds(lambda: cash_flows(table), lambda: with_numpy(table), rounds=9)
    report(
        "10,000 scenarios of 50 years, ours over NumPy",
        ours / numpy,
        3,
        f"{ours:.3f} s and {numpy:.3f} s",
    )
