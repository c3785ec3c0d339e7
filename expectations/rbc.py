"""Expectations on charges and studies."""

import polars as pl

from expectations.structure import row_name, structure, warning
from expectations.suite import agree, between, float_noise, one_of
from transforms.wording import dollars, with_dollars

_dta = pl.col("dta_admitted").clip(0)

SUITES = (
    structure(
        "rbc_impact",
        between(
            "charge_takes_no_more_than_the_dta",
            "No rule takes more out of TAC than the admitted DTA",
            pl.col("tac_removed") - _dta - float_noise(_dta),
            pl.format(
                "{}: {} leaves TAC, which is more than the DTA.",
                row_name("rbc_impact"),
                dollars("tac_removed"),
            ),
            high=0,
        ),
    ),
    warning(
        "rbc_covariance",
        "plausibility",
        agree(
            "components_give_the_acl",
            "The RBC components give the filed ACL within 1%",
            pl.col("formula_acl"),
            pl.col("acl"),
            0.01 * pl.col("acl").abs() + 1,
            with_dollars(
                "The RBC components give an ACL of {}, and the filed one is {}.",
                "formula_acl",
                "acl",
            ),
        ).about("acl"),
    ),
    warning(
        "surplus_volatility",
        "plausibility",
        between(
            "a_loss_does_not_raise_surplus",
            "A small unrealized loss does not raise surplus",
            ["fall_with_limits", "fall_if_realizable"],
            pl.lit(
                "A small loss would raise this filer's surplus. That can happen at the edge of a "
                "tier, where a shorter horizon leaves out a projected loss. Check its schedule."
            ),
            low=-1e-4,
        ).about("reversal", "schedule_records"),
    ),
    warning(
        "studies",
        "selection",
        one_of(
            "study_finds_its_filers",
            "A study finds every year and filer that it names",
            pl.col("not_found"),
            [""],
            pl.format("{study}: there is no filing for {not_found}."),
        ),
    ),
)
