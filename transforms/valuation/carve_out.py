"""The Canadian method, after the Canadian Institute of Actuaries' educational note of 2002.

A row holds the balances at its year end and the flows of the year up to it.
"""

import polars as pl

from transforms.arithmetic import lesser, positive
from transforms.frames import conform
from transforms.valuation.timeline import from_here, is_given, later, present_value, setting, so_far

_rate, _income = pl.col("tax_rate"), pl.col("taxable_income")
_loss, _related = pl.col("loss_carryforward"), pl.col("loss_is_policy_related")
_difference = pl.col("tax_reserve") - pl.col("policy_liability")


def _yearly(cumulative: pl.Expr) -> pl.Expr:
    return cumulative - cumulative.shift(fill_value=0.0).over("block")


def _settled(blocks: pl.DataFrame) -> pl.DataFrame:
    is_start = pl.col("block").is_first_distinct()
    flows = ("tax_rate", "interest_rate", "other_income", "permanent_difference", "loss_used")
    sheltered = setting("recovery", "other_income") == "self_sheltered"
    rows = blocks.with_columns(
        *(
            pl.when(is_start).then(0.0).otherwise(pl.col(flow).fill_null(0)).alias(flow)
            for flow in flows
        ),
        setting("loss_carryforward", 0.0),
        setting("loss_is_policy_related", False),
        setting("synthetic", False),
        is_start=is_start,
        sheltered=sheltered,
        block_first=setting("loss_order", "other_income_first") == "block_first",
        use_is_given=is_given("loss_used"),
        other_is_limited=is_given("other_income") | sheltered,
        taxable_income=-_difference.diff().over("block").fill_null(0),
    ).with_columns(pl.col("other_income") * ~pl.col("sheltered"))
    room = positive(_income + pl.col("permanent_difference") + pl.col("other_income"))
    return rows.with_columns(used=lesser(so_far(room), _loss)).with_columns(
        loss_used=pl.when("use_is_given").then("loss_used").otherwise(_yearly(pl.col("used")))
    )


def _with_provision(rows: pl.DataFrame, income: pl.Expr, name: str) -> pl.DataFrame:
    """Add the block's `tax`, once each loss has found income to offset, and its value as `name`."""
    total, other = pl.col("total"), so_far(pl.col("other_income"))
    # Self-sheltered, the loss is there from the start, to be used as fast as the block allows.
    relief = pl.when("sheltered").then(_loss).otherwise(so_far(pl.col("loss_used"))) * _related
    peak = positive(total.cum_max())
    never_absorbed = positive(peak.max() - total.cum_max(reverse=True))
    within_other_income = positive(pl.col("with_other").cum_max().over("block")) - other
    rows = (
        rows.with_columns(total=so_far(income) - relief)
        .with_columns(
            total=pl.when("block_first")
            .then((peak - never_absorbed).over("block"))
            .otherwise(total)
        )
        .with_columns(with_other=total + other)
        .with_columns(total=pl.when("other_is_limited").then(within_other_income).otherwise(total))
        .with_columns(tax=_rate * _yearly(total))
        .with_columns(value=present_value(pl.col("tax"), pl.col("interest_rate") * (1 - _rate)))
    )
    return rows.with_columns(later(pl.col("value")).alias(name))


def carve_out_years(carve_out_inputs: pl.DataFrame) -> pl.DataFrame:
    rows = _with_provision(_settled(carve_out_inputs), _income, "temporary_provision")
    rows = _with_provision(rows, _income + pl.col("permanent_difference"), "future_tax_provision")
    rows = rows.with_columns(
        tax_ahead=from_here(_rate * _income),
        income_ahead=from_here(_income),
        movement_ahead=from_here(_income.abs()),
        asset_ahead=from_here(_rate * pl.col("loss_used")),
    )
    # With no taxable income left to average over, the next year's rate stands in.
    average = (
        pl.when(later(pl.col("movement_ahead")) == 0)
        .then(pl.coalesce(_rate.shift(-1).over("block"), _rate))
        .otherwise(later(pl.col("tax_ahead")) / later(pl.col("income_ahead")))
    )
    rate, asset = pl.col("average_tax_rate"), pl.col("loss_tax_asset")
    provision, before = pl.col("future_tax_provision"), pl.col("liability_before_carve_out")
    carved = rate * (_difference - pl.col("temporary_provision") - asset * _related) / (1 - rate)
    rows = rows.with_columns(
        average_tax_rate=pl.when(average.is_between(0, 1, closed="left")).then(average),
        loss_tax_asset=later(pl.col("asset_ahead")),
        liability_before_carve_out=pl.col("policy_liability") + provision,
        tax_on_investment_income=_rate * pl.col("interest_rate") * provision.shift().over("block"),
    ).with_columns(
        pl.when(~pl.col("is_start")).then(pl.col("taxable_income", "loss_used", "tax")).name.keep(),
        carve_out=carved,
        simple_carve_out=rate * _difference,
        liability_after_carve_out=before - carved + asset * _related,
        net_position=before - asset * ~_related,
    )
    return conform(rows, "carve_out_years")


def carve_out(carve_out_years: pl.DataFrame) -> pl.DataFrame:
    return conform(carve_out_years.filter(pl.col("block").is_first_distinct()), "carve_out")
