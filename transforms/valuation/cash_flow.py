"""Cash-flow surplus, after the Valuation Actuary Handbook of 1987.

The fund depends on its own past, so the loops are over years. Each Series holds one amount for
every scenario of the same length.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from transforms.frames import conform, empty

Yearly = list[pl.Series]
_KEY = ["block", "scenario"]
FLOWS = (
    "asset_income",
    "asset_principal",
    "interest_credited",
    "benefit",
    "new_money_rate",
    "tax_rate",
)
_SEGREGATED = ("segregated_income", "segregated_principal")
_SETTINGS = ("dividends", "reinvestment", "base_scenario", "opening_cash", "synthetic")
_HALF_A_CENT = 0.005


@dataclass(frozen=True)
class CashFlows:
    values: pl.DataFrame
    years: pl.DataFrame


def _discount_factors(rates: Yearly, kept: Yearly, to_horizon: pl.Series) -> Yearly:
    """What 1 at each year end grows to by the horizon, over what 1 at the start grows to.

    `kept` is the share of interest that tax leaves. Cash invested to the horizon keeps its rate,
    and each year's interest on it is invested in turn.
    """
    growth, interest_grows_to = [rates[0] * 0 + 1], rates[0] * 0
    for rate, share in zip(reversed(rates), reversed(kept), strict=True):
        this_year = share * growth[-1]
        interest_grows_to += this_year
        growth.append(
            (rate * interest_grows_to + 1).zip_with(to_horizon, growth[-1] + rate * this_year)
        )
    start = growth.pop()
    return [grown / start for grown in reversed(growth)]


def _value(flows: Iterable[pl.Series], factors: Yearly) -> pl.Series:
    first, *others = (flow * factor for flow, factor in zip(flows, factors, strict=True))
    return sum(others, first)


def _fund(flows: dict[str, Yearly], scenarios: pl.DataFrame) -> dict[str, Yearly]:
    annual, to_horizon = scenarios["annual"], scenarios["to_horizon"]
    fund = new_cash = scenarios["opening_cash"]
    surplus, earned = scenarios["opening_surplus"], fund * 0
    zero, last = earned, len(flows["benefit"]) - 1
    years: dict[str, Yearly] = {}
    for year, (income, principal, credited, benefit, rate, tax_rate) in enumerate(
        zip(*(flows[name] for name in FLOWS), strict=True)
    ):
        earned = (earned + new_cash * rate).zip_with(to_horizon, fund * rate)
        gain = income + earned - credited
        tax = gain * tax_rate
        profit, net_flow = gain - tax, income + principal - benefit - tax
        # A loss waits for the last year, which settles the fund.
        paid = profit.zip_with(annual & (profit > 0), zero) if year < last else zero
        surplus = surplus + profit - paid
        dividend = paid if year < last else fund + net_flow + earned
        new_cash = net_flow + earned - dividend
        fund = fund + new_cash
        row = {
            "reinvestment_income": earned,
            "tax": tax,
            "dividend": dividend,
            "fund": fund,
            "statutory_surplus": surplus,
            "net_flow": net_flow,
            "reinvested": earned - new_cash,
        }
        for name, amount in row.items():
            years.setdefault(name, []).append(amount)
    return years


def _same_length(rows: pl.DataFrame, scenarios: pl.DataFrame, length: int) -> CashFlows:
    """`scenarios` has the `start` of each one's rows."""
    at = [scenarios["start"] + year for year in range(length)]
    segregated = scenarios["is_segregated"].any()
    by_year = rows.select(pl.col(*FLOWS, *_SEGREGATED * segregated).fill_null(0))[pl.concat(at)]
    count = scenarios.height
    flows = {
        name: [by_year[name].slice(year * count, count) for year in range(length)]
        for name in by_year.columns
    }
    income, principal, credited, benefit, rates, tax_rates = (flows[name] for name in FLOWS)
    opening, to_horizon = scenarios["opening_cash"], scenarios["to_horizon"]
    kept = [1 - rate for rate in tax_rates]
    factors = _discount_factors(rates, kept, to_horizon)

    def assets(interest: Yearly, repaid: Yearly) -> pl.Series:
        terms = zip(interest, kept, repaid, strict=True)
        return _value((received * share + back for received, share, back in terms), factors)

    fund = _fund(flows, scenarios)
    relief = (rate * interest for rate, interest in zip(tax_rates, credited, strict=True))
    outflows = (paid - saved for paid, saved in zip(benefit, relief, strict=True))
    values = scenarios.with_columns(
        asset_value=opening + assets(income, principal),
        liability_value=_value(outflows, factors),
        pv_dividends=_value(fund["dividend"], factors),
        before_tax_surplus=opening
        + _value(
            fund["net_flow"], _discount_factors(rates, [opening * 0 + 1] * length, to_horizon)
        ),
        surplus_without_reinvestment=opening + _value(fund.pop("net_flow"), factors),
        reinvestment_value=_value(fund.pop("reinvested"), factors) - opening,
        segregated_value=pl.when("is_segregated").then(
            assets(*(flows[name] for name in _SEGREGATED)) if segregated else 0.0
        ),
        lowest_statutory_surplus=pl.min_horizontal("opening_surplus", *fund["statutory_surplus"]),
    )
    years = {
        name: pl.concat(amounts)
        for name, amounts in (fund | {"discount_factor": factors, "row": at}).items()
    }
    return CashFlows(values, pl.DataFrame(years))


def _scenarios(rows: pl.DataFrame) -> pl.DataFrame:
    starts = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in _KEY)
    book_surplus = (
        pl.col("asset_principal").sum()
        - pl.col("benefit").sum()
        + pl.col("interest_credited").sum()
    )
    return (
        rows.with_columns(number=starts.cum_sum().set_sorted())
        .group_by("number", maintain_order=True)
        .agg(
            pl.col(_KEY).first(),
            pl.col(_SETTINGS).first(ignore_nulls=True),
            length=pl.len(),
            book_surplus=book_surplus,
            is_segregated=pl.sum_horizontal(pl.col(_SEGREGATED).count()) > 0,
        )
        .with_columns(
            pl.col("opening_cash").fill_null(0),
            pl.col("synthetic").fill_null(False),
            start=pl.col("length").cum_sum() - pl.col("length"),
            annual=pl.col("dividends").ne_missing("final"),
            to_horizon=pl.col("reinvestment").eq_missing("to_horizon"),
            opening_surplus=pl.col("book_surplus") + pl.col("opening_cash").fill_null(0),
        )
    )


def base_scenario() -> pl.Expr:
    names = pl.col("scenario")
    named_base = pl.when(names.str.to_lowercase() == "base").then(names).first(ignore_nulls=True)
    return pl.coalesce(
        pl.col("base_scenario").first(ignore_nulls=True), named_base, names.first()
    ).over("block")


def cash_flows(cash_flow_inputs: pl.DataFrame) -> CashFlows:
    """Each scenario's fund, projected and valued."""
    if cash_flow_inputs.is_empty():
        return CashFlows(empty("cash_flow_surplus"), empty("cash_flow_years"))
    scenarios = _scenarios(cash_flow_inputs)
    parts = [
        _same_length(cash_flow_inputs, alike, alike["length"][0])
        for alike in scenarios.partition_by("length")
    ]
    surplus = pl.col("cash_flow_surplus")
    values = (
        pl.concat(part.values for part in parts)
        .sort("number")
        .with_columns(
            cash_flow_surplus=pl.col("asset_value") - pl.col("liability_value"),
            base_scenario=base_scenario(),
        )
        .with_columns(
            total_surplus=surplus + pl.col("segregated_value").fill_null(0),
            statutory_shortfall=(pl.col("lowest_statutory_surplus") < -_HALF_A_CENT)
            & (surplus > _HALF_A_CENT),
            cost_of_risk=surplus
            - surplus.filter(pl.col("scenario") == pl.col("base_scenario")).first().over("block"),
        )
    )
    years = pl.concat((part.years for part in parts), rechunk=True)
    order = pl.int_range(years.height, dtype=pl.UInt32, eager=True)
    years = years.drop("row")[order.clone().scatter(years["row"], order)]
    synthetic = pl.lit(scenarios["synthetic"]).repeat_by(scenarios["length"]).explode()
    keys = cash_flow_inputs.select(
        *_KEY, "year", synthetic=synthetic if scenarios["synthetic"].any() else False
    )
    return CashFlows(
        conform(values, "cash_flow_surplus"), conform(keys.hstack(years), "cash_flow_years")
    )


def cash_flow_summary(cash_flow_surplus: pl.DataFrame) -> pl.DataFrame:
    surplus = pl.col("cash_flow_surplus")
    summary = cash_flow_surplus.group_by("block", maintain_order=True).agg(
        pl.col("synthetic").any(),
        scenarios=pl.len(),
        mean_surplus=surplus.mean(),
        lowest_surplus=surplus.min(),
        surplus_5th_percentile=surplus.quantile(0.05, "linear"),
        highest_surplus=surplus.max(),
        worst_scenario=pl.col("scenario").get(surplus.arg_min()),
        worst_cost=pl.col("cost_of_risk").min(),
        negative_scenarios=(surplus < -_HALF_A_CENT).sum(),
        shortfall_scenarios=pl.col("statutory_shortfall").sum(),
    )
    return conform(summary, "cash_flow_summary")
