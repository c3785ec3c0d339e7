"""The non-admitted DTA like for like with 2009."""

import random

import polars as pl
import pytest

from tests.making import ROOT, filings, filings_in, one
from transforms.core.company_years import company_years
from transforms.frames import empty
from transforms.groups.totals import group_totals
from transforms.history import industry_history
from transforms.implied_charge import implied_charge
from transforms.rules import load_rules

LIKE = "dta_nonadmitted_with_allowance"
FILED = {"dta_admitted": 60, "dta_nonadmitted": 90, "tac": 460, "acl": 100}


def test_339_million_becomes_352_and_the_charge_of_20_17_percent_becomes_20_37():
    rows = filings_in(ROOT / "tests" / "cases" / "comparison-filings.csv")
    charge = one(implied_charge(rows), sector="all")
    assert round(100 * charge["implied_charge"], 2) == 20.17
    assert round(100 * charge["implied_charge_with_allowance"], 2) == 20.37
    grouped = rows.with_columns(group_code=pl.lit("7"))
    nobody = empty("ownership"), empty("ownership_records")
    for total in (
        charge,
        one(industry_history(rows, load_rules()), sector="all"),
        one(group_totals(company_years(grouped), grouped, *nobody)),
    ):
        assert (total["dta_nonadmitted"], total[LIKE]) == (339e6, 352e6)


@pytest.mark.parametrize(
    ("terms", "amount", "counted"),
    [
        ({"year": 2009, "valuation_allowance_ordinary": 10}, 90, 0),
        ({"year": 2010, "valuation_allowance_ordinary": 10}, 100, 0),
        ({"year": 2009}, 90, 0),
        ({"year": 2010}, 90, 1),
        ({"valuation_allowance_ordinary": 0}, 90, 0),
        ({"valuation_allowance_ordinary": 10, "valuation_allowance_capital": 5}, 105, 0),
        ({"valuation_allowance_capital": 10, "net_dtl": 4}, 96, 0),
        ({"valuation_allowance_capital": 10, "net_dtl": 11}, 90, 0),
        ({"valuation_allowance_ordinary": -10, "valuation_allowance_capital": 15}, 90, 1),
        ({"valuation_allowance_ordinary": 10, "dta_nonadmitted": None}, None, 0),
        ({"dta_nonadmitted": None}, None, 0),
    ],
)
def test_from_2010_the_allowance_is_added_and_a_filer_without_one_is_counted(
    terms, amount, counted
):
    rows = filings(terms, **FILED)
    assert one(company_years(rows))[LIKE] == amount
    for totals in (industry_history(rows, load_rules()), implied_charge(rows)):
        total = one(totals, sector="all")
        assert (total[LIKE], total["filers_without_allowance"]) == (amount, counted)


def test_a_filer_that_is_left_out_of_the_implied_charge_is_in_neither_new_figure():
    rows = filings({}, {"acl": None}, {"acl": 0, "valuation_allowance_ordinary": 10}, **FILED)
    total = one(implied_charge(rows), sector="all")
    assert (total[LIKE], total["filers_without_allowance"]) == (90, 1)
    assert total["implied_charge_with_allowance"] == total["implied_charge"]


def test_an_unsplit_allowance_counts_for_a_company_and_for_an_industry_row():
    rows = filings_in(
        "cocode,company,level,sector,year,dta_admitted,dta_nonadmitted,valuation_allowance\n"
        "1,One,company,life,2024,60,90,10\n"
        ",All life,industry,life,2024,600,900,70\n"
        ",All life,industry,life,2023,600,800,\n"
    )
    history = industry_history(rows, load_rules()).filter(sector="life")
    assert history.select("population", "year", LIKE, "filers_without_allowance").rows() == [
        ("All life", 2023, 800, 1),
        ("All life", 2024, 970, 0),
        ("companies", 2024, 100, 0),
    ]


def test_the_total_is_the_sum_of_each_filers_own_figure():
    draw, rows, expected = random.Random(9), [], 0
    for _ in range(200):
        admitted, nonadmitted, allowance = (draw.randrange(100) for _ in range(3))
        dtl = draw.choice([None, 0, draw.randrange(150)])
        total = admitted + nonadmitted
        expected += max(total - (dtl or 0) + allowance, total) - admitted
        terms = {"dta_admitted": admitted, "dta_nonadmitted": nonadmitted, "net_dtl": dtl}
        rows.append(terms | {"valuation_allowance_ordinary": allowance})
    assert one(industry_history(filings(*rows), load_rules()), sector="all")[LIKE] == expected
