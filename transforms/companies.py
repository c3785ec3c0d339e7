"""The `companies` view: each company at its own latest year."""

import polars as pl
from polars import col, when

from transforms import populations
from transforms.arithmetic import ratio
from transforms.frames import Table, conform
from transforms.rules.regime import IN_FORCE

_FILING = ["cocode", "year"]


def companies(
    filings: pl.DataFrame, admission: Table, surplus_volatility: pl.DataFrame
) -> pl.DataFrame:
    """A year with surplus and a DTA goes before a later one that has neither."""
    has_figures = col("surplus").is_not_null() & col("dta_admitted").is_not_null()
    rows = populations.companies(filings).with_columns(
        col("state", "group_code").forward_fill().over("cocode")
    )
    latest = rows.sort("cocode", has_figures, "year").unique(
        "cocode", keep="last", maintain_order=True
    )
    binding = admission.lazy().filter(regime=IN_FORCE).select(*_FILING, "binding_limit").collect()
    losses = surplus_volatility.select(
        *_FILING, "next_action_level", "loss_to_action_level", "estimated"
    )
    rbc_ratio, is_above = ratio(col("tac"), col("acl")), col("next_action_level") == "company"
    found = (
        latest.join(binding, on=_FILING, how="left", maintain_order="left")
        .join(losses, on=_FILING, how="left", maintain_order="left")
        .with_columns(
            admitted_to_surplus=ratio(col("dta_admitted"), col("surplus")),
            rbc_ratio=rbc_ratio,
            rbc_ratio_without_dta=ratio(col("tac") - col("dta_admitted"), col("acl")),
            loss_to_company_action_level=when(is_above)
            .then("loss_to_action_level")
            .when(rbc_ratio < 2)
            .then(0.0),
        )
    )
    return conform(found, "companies")
