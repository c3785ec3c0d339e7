"""Why the net admitted DTA moved, and how much of it rests on planning and on carry-forwards."""

import polars as pl
from polars import col

from transforms.arithmetic import both
from transforms.columns import CHARACTERS
from transforms.core.keys import FILING
from transforms.frames import conform, stack


def _changes(rows: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Each `amount` less that of the year before. A line that one year does not list is 0 there."""
    later = rows.with_columns(col("year") + 1, -col("amount"))
    return (
        pl.concat([rows, later])
        .group_by(*FILING, *key, maintain_order=True)
        .agg(change=col("amount").sum())
    )


def dta_rollforward(filings: pl.DataFrame, dta_components: pl.DataFrame) -> pl.DataFrame:
    """What the items do not explain is shown as left_over, and never spread over them."""
    balances = filings.join(dta_components, on=FILING, how="semi").select(
        *FILING,
        "synthetic",
        net=col("dta_admitted") - col("net_dtl").fill_null(0),
        valuation_allowance=-both("valuation_allowance"),
        nonadmitted=-col("dta_nonadmitted"),
    )
    moved = (
        balances.join(balances.with_columns(col("year") + 1), on=FILING, suffix=":before")
        .select(
            *FILING,
            "synthetic",
            *(
                (col(name) - col(f"{name}:before"))
                for name in ("net", "valuation_allowance", "nonadmitted")
            ),
        )
        .drop_nulls("net")
    )
    is_asset = col("side") == "asset"
    signed = dta_components.select(
        *FILING, "side", "component", pl.when(is_asset).then("amount").otherwise(-col("amount"))
    )
    parts = _changes(signed, ["side", "component"]).with_columns(
        item=pl.when(is_asset).then(pl.lit("dta_")).otherwise(pl.lit("dtl_")) + col("component")
    )
    others = moved.unpivot(
        ["valuation_allowance", "nonadmitted"],
        index=FILING,
        variable_name="item",
        value_name="change",
    )
    items = stack([parts, others], "dta_rollforward").drop("synthetic", "net_dta_change")
    explained = items.group_by(FILING).agg(col("change").sum())
    left_over = moved.join(explained, on=FILING).select(
        *FILING, item=pl.lit("left_over"), change=(col("net") - col("change")).round(2)
    )
    rows = pl.concat([items, left_over], how="diagonal_relaxed").join(
        moved.select(*FILING, "synthetic", net_dta_change="net"), on=FILING
    )
    return conform(rows.with_columns(col("change") + 0.0), "dta_rollforward").sort(*FILING, "item")


def dta_dependence(filings: pl.DataFrame) -> pl.DataFrame:
    """Note 9A(4) gives tax planning as a percentage of each character's three steps."""
    admitted = {
        character: col(f"filed_carryback_{character}")
        + col(f"filed_future_{character}")
        + col(f"filed_offset_{character}")
        for character in CHARACTERS
    }
    planned = [
        pl.when(amount == 0).then(0.0).otherwise(amount * col(f"planning_pct_{character}") / 100)
        for character, amount in admitted.items()
    ]
    says = pl.any_horizontal(col("^planning_pct_.*$").is_not_null())
    rows = filings.filter(
        col("level") != "industry", says | col("dta_carryforwards").is_not_null()
    ).with_columns(
        admitted_before_dtl=admitted["ordinary"] + admitted["capital"],
        on_tax_planning=pl.when(says).then(planned[0] + planned[1]),
        gross_dta=both("gross_dta"),
    )
    return conform(rows, "dta_dependence")
