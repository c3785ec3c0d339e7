"""Invented Note 9 lines and schedules. Each filer applies the rule in force correctly."""

from functools import partial

import numpy as np
import polars as pl

from transforms.admission.facts import gather_facts
from transforms.admission.table import under
from transforms.arithmetic import lesser, positive
from transforms.columns import CHARACTERS, tables
from transforms.core.keys import FILING
from transforms.frames import complete
from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE
from transforms.rules.tax_law import in_year
from transforms.synthetic.companies import per_company

_SCHEDULED_SHARE = 0.04


def invent_tax_positions(
    random: np.random.Generator, rows: pl.DataFrame, rulebook: Rulebook
) -> pl.DataFrame:
    """Gross amounts, and a balance sheet that holds no DTA yet."""

    def between(low: float, high: float) -> pl.Expr:
        return pl.lit(random.uniform(low, high, rows.height))

    lasting = partial(per_company, random, rows)

    law, trend, core = rulebook.tax_law, pl.col("trend"), pl.col("core_surplus")
    # A life blank may be taxed as non-life. One in 29 is, by its number and not by a draw.
    odd_one = (pl.col("cocode").rle_id() % 29 == 0) & (pl.col("sector") == "life")
    rows = rows.with_columns(taxed_as=pl.when(odd_one).then(pl.lit("nonlife")))
    rows = rows.with_columns(**law.loss_rules(), rate=in_year(law.deferred_rate)).with_columns(
        (pl.col(f"{character}_differences") * pl.col("rate"))
        .round()
        .alias(f"gross_dta_{character}")
        for character in CHARACTERS
    )
    gross = {character: pl.col(f"gross_dta_{character}") for character in CHARACTERS}
    doubted = lasting(0, 0.7) * ((pl.col("year") >= 2009) & pl.col("weak"))
    tac = (core * pl.when(sector="life").then(lasting(1.02, 1.15)).otherwise(1)).round()
    rows = rows.with_columns(
        *(
            (gross[character] * doubted).round().alias(f"valuation_allowance_{character}")
            for character in CHARACTERS
        ),
        dtl_ordinary=(gross["ordinary"] * lasting(0.05, 0.6)).round(),
        dtl_capital=(gross["capital"] * lasting(0, 3) / (1 + 40 * pl.col("scar"))).round(),
        dta_carryforwards=(
            gross["ordinary"] * pl.when("weak").then(0.25).otherwise(positive(lasting(-0.3, 0.1)))
        ).round(),
        yearly_reversal=lasting(0.08, 0.2) * pl.when(sector="life").then(1).otherwise(1.6),
        profit=trend * pl.when("weak").then(between(-0.06, 0.03)).otherwise(between(0, 0.14)),
        has_schedule=(lasting(0, 1) < _SCHEDULED_SHARE) & (pl.col("sector") != "fraternal"),
        elects_10r=pl.when(pl.col("year").is_between(2009, 2011)).then(
            (lasting(0, 1) < 0.4) & (tac > 3.2 * pl.col("acl")).fill_null(False)
        ),
        files_own_return=lasting(0, 1) < 0.45,
        filed_ratio_pct=pl.when((pl.col("sector") == "guaranty") & (pl.col("year") >= 2012)).then(
            between(95, 200).round(1)
        ),
        edp=(trend * lasting(0, 0.01)).round(),
        goodwill=(trend * positive(lasting(-0.4, 0.05))).round(),
        admitted_assets=trend * pl.col("leverage"),
        acl=pl.col("acl").round(),
        surplus=core.round(),
        tac=tac,
        dta_admitted=0.0,
        avr=pl.when(pl.col("sector").is_in(["life", "fraternal"])).then(
            positive(tac - core.round())
        ),
    )
    # Those with schedules prepared their own figure before they filed it.
    rows = rows.with_columns(
        surplus_without_dta=pl.when("has_schedule").then("surplus"),
        tac_without_dta=pl.when("has_schedule").then("tac"),
    )
    return rows.with_columns(level=pl.lit("company"), synthetic=True, note9_unsplit=False)


def invent_schedules(rows: pl.DataFrame) -> pl.DataFrame:
    ahead = pl.col("ahead")
    years = rows.filter("has_schedule").join(pl.DataFrame({"ahead": range(-2, 6)}), how="cross")
    parts = []
    for character, income in (("ordinary", pl.col("profit")), ("capital", pl.col("profit") / 8)):
        left = (
            pl.col(f"gross_dta_{character}") - pl.col(f"valuation_allowance_{character}")
        ) / pl.col("rate")
        carried_loss = pl.lit(0.0)
        if character == "ordinary":
            carried_loss = lesser(pl.col("dta_carryforwards") / pl.col("rate"), left).floor()
        left -= carried_loss
        yearly = pl.col("yearly_reversal")
        parts.append(
            years.select(
                *FILING,
                character=pl.lit(character),
                tax_year=pl.col("year") + ahead,
                taxes_paid=pl.when(ahead <= 0).then(positive(income) * pl.col("rate") / 3).round(),
                reversal=pl.when(ahead > 0)
                .then(left * yearly * (1 - yearly) ** (ahead - 1).clip(0))
                .round(),
                taxable_income=pl.when(ahead > 0).then(income).round(),
                loss_carryforward=pl.when(ahead == 0, carried_loss > 0).then(carried_loss),
            )
        )
    return complete(pl.concat(parts), "schedules").sort(tables()["schedules"].key)


def with_note9(rows: pl.DataFrame, schedules: pl.DataFrame, rulebook: Rulebook) -> pl.DataFrame:
    """The gate and the limit do not depend on the DTA, so they can be found before it is booked."""

    def admitted(filings: pl.DataFrame) -> pl.DataFrame:
        return under(gather_facts(complete(filings, "filings"), schedules, rulebook), [IN_FORCE])

    yearly = {
        character: pl.col(f"gross_dta_{character}") * pl.col("yearly_reversal")
        for character in CHARACTERS
    }
    paid = positive(pl.col("profit")) * pl.col("rate") / 3
    rows = rows.with_columns(
        filed_carryback_ordinary=pl.min_horizontal(
            yearly["ordinary"], paid * pl.col("period_ordinary")
        ).round(),
        filed_carryback_capital=pl.min_horizontal(yearly["capital"], paid / 8).round(),
        filed_realizable_ordinary=0.0,
    )
    horizon = pl.lit(admitted(rows)["horizon_years"]) * (pl.col("profit") > 0)
    rows = rows.with_columns(
        positive(yearly[character] * horizon - pl.col(f"filed_carryback_{character}"))
        .round()
        .alias(f"filed_realizable_{character}")
        for character in CHARACTERS
    )
    found = admitted(rows)
    steps = {
        "carryback": "carryback",
        "realizable": "realizable",
        "future": "future",
        "offset": "dtl_offset",
    }
    net, since_2012 = pl.lit(found["net_admitted"]).round(), pl.col("year") >= 2012
    rows = rows.with_columns(
        *(
            found[f"{step}_{character}"].alias(f"filed_{line}_{character}")
            for line, step in steps.items()
            for character in CHARACTERS
        ),
        pl.col("surplus", "tac") + positive(net),
        dta_admitted=positive(net),
        net_dtl=positive(-net),
        dta_nonadmitted=found["nonadmitted"],
        filed_surplus_limit=found["surplus_limit"],
        filed_ratio_pct=pl.when(since_2012).then((found["gate_ratio"] * 100).round(3)),
        filed_adjusted_surplus=pl.when(since_2012).then(found["adjusted_surplus"]),
    )
    return complete(rows, "filings").select(tables()["filings"].inputs)
