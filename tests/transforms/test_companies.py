"""Each company at its latest year, and the ranking by reliance."""

import duckdb
import polars as pl
import pytest

import dtabridge
from pipelines.present.query import ready_made
from tests.making import PUBLISHED, filings, filings_in, one, position
from transforms.analyses import analysed
from transforms.frames import empty
from transforms.rbc.volatility import surplus_volatility

SOUND = {"surplus": 1000, "tac": 1000, "acl": 100, "dta_admitted": 10}


def companies(rows):
    tables = {
        "filings": rows,
        "ownership_records": empty("ownership_records"),
        "admission": dtabridge.admission(rows),
        "rbc_impact": dtabridge.rbc_impact(rows, ["none", "academy_2010"]),
        "surplus_volatility": surplus_volatility(position(rows)),
    }
    tables["company_years"] = analysed("company_years", tables.get)
    return analysed("companies", tables.get)


def most_exposed(rows, without=()):
    with duckdb.connect() as connection:
        connection.register("filings", rows)
        connection.register("companies", companies(rows).drop(without))
        return connection.sql(ready_made()["most_exposed"]).pl()


def test_a_company_is_current_if_it_filed_for_the_latest_year_of_any_company_or_the_one_before():
    rows = filings(
        {"year": 2024},
        {"year": 2023},
        {"year": 2022},
        {"year": 2020},
        {"year": 2024, "cocode": "00004", "dta_admitted": None},
        {"year": 2025, "level": "group"},
        **SOUND,
    )
    assert companies(rows).select("year", "is_current").rows() == [
        (2024, True),
        (2023, True),
        (2022, False),
        (2020, True),
    ]


def test_the_action_level_holds_a_trend_test_that_triggers():
    rows = filings(
        {"tac": 250, "combined_ratio_pct": 120.1},
        {"tac": 250, "combined_ratio_pct": 120},
        {"tac": 250},
        {"tac": 300, "combined_ratio_pct": 150},
        {"tac": 149},
        {"acl": None},
        **SOUND | {"sector": "pc"},
    )
    assert companies(rows).select("action_level", "trend_test").rows() == [
        ("company", "triggered"),
        ("none", "passed"),
        ("none", "unknown"),
        ("none", "not_applicable"),
        ("regulatory", "not_applicable"),
        (None, None),
    ]


def test_camico_is_at_company_level_by_its_combined_ratio_though_a_loss_is_still_needed_for_200():
    rows = filings_in(PUBLISHED / "real-filings.csv").filter(cocode="36340")
    camico = one(companies(rows.with_columns(combined_ratio_pct=pl.lit(157.2))))
    assert (camico["action_level"], camico["trend_test"]) == ("company", "triggered")
    assert camico["loss_to_company_action_level"] > 0


@pytest.mark.parametrize("without", [(), ("is_current", "action_level", "trend_test")])
def test_current_companies_lead_and_among_them_those_under_300_percent_without_a_dta(without):
    assert (310.03 - 10) / 100.01 < 3
    ranked = {
        "lowest": {"tac": 200},
        "a cent under 300": {"tac": 310.02, "acl": 100.01, "year": 2023},
        "largest share, no ratio": {"dta_admitted": 200, "acl": None},
        "large share": {"dta_admitted": 150},
        "exactly 300": {"tac": 310.03, "acl": 100.01},
        "weak with no DTA": {"tac": 100, "dta_admitted": 0},
        "unknown DTA": {"dta_admitted": None},
        "gone and weak": {"tac": 50, "year": 2022},
        "gone": {"dta_admitted": 500, "year": 2022},
    }
    rows = filings(*(row | {"company": name} for name, row in reversed(ranked.items())), **SOUND)
    found = most_exposed(rows, without)
    assert found["company"].to_list() == list(ranked)
    assert found["is_current"].to_list() == [True] * 7 + [False] * 2
