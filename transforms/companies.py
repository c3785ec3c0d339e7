"""The `companies` view: each company at its own latest year."""

import polars as pl
from polars import col, when

from transforms.core.keys import FILING
from transforms.frames import Table, conform
from transforms.rules.regime import IN_FORCE


def companies(
    company_years: pl.DataFrame,
    admission: Table,
    surplus_volatility: pl.DataFrame,
    rbc_impact: Table,
) -> pl.DataFrame:
    """A year with surplus and a DTA goes before a later one that has neither."""
    has_figures = col("surplus").is_not_null() & col("dta_admitted").is_not_null()
    is_current = col("year").max().over("cocode") >= col("year").max() - 1
    latest = (
        company_years.with_columns(is_current=is_current)
        .sort("cocode", has_figures, "year")
        .unique("cocode", keep="last", maintain_order=True)
    )
    # Every charge rule starts from the same levels, those as filed.
    levels = (
        rbc_impact.lazy()
        .filter(charge_rule="none")
        .select(*FILING, action_level="action_level_before", trend_test="trend_test_before")
        .collect()
    )
    binding = admission.lazy().filter(regime=IN_FORCE).select(*FILING, "binding_limit").collect()
    losses = surplus_volatility.select(
        *FILING, "next_action_level", "loss_to_action_level", "estimated"
    )
    is_above = col("next_action_level") == "company"
    found = (
        latest.join(binding, on=FILING, how="left", maintain_order="left")
        .join(levels, on=FILING, how="left", maintain_order="left")
        .join(losses, on=FILING, how="left", maintain_order="left")
        .with_columns(
            loss_to_company_action_level=when(is_above)
            .then("loss_to_action_level")
            .when(col("rbc_ratio") < 2)
            .then(0.0),
        )
    )
    return conform(found, "companies")
