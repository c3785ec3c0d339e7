import polars as pl
import pytest

from transforms.synthetic import synthetic_industry


@pytest.fixture(scope="module")
def industry():
    return synthetic_industry(4500, range(2005, 2012), 1)["filings"]


def test_a_seed_gives_one_industry_and_another_seed_another():
    first, again, other = (
        synthetic_industry(30, range(2020, 2022), seed)["filings"] for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_it_is_marked_and_no_code_could_be_a_real_one(industry):
    assert industry["synthetic"].all()
    assert industry["cocode"].str.starts_with("SYN").all()


def test_the_count_stays_level_while_companies_enter_and_leave(industry):
    assert industry["year"].value_counts()["count"].is_between(4300, 4700).all()
    first, last = (set(industry.filter(year=year)["cocode"]) for year in (2005, 2011))
    assert first - last
    assert last - first


def test_a_few_companies_are_weak_and_most_are_not(industry):
    assert 0.005 < (industry["tac"] < 2 * industry["acl"]).mean() < 0.08


def test_2008_brings_losses_and_a_larger_dta(industry):
    before, during = (
        industry.filter(year=year).select(pl.selectors.numeric().sum()) for year in (2007, 2008)
    )
    assert during["unrealized_change"].item() < 0 < before["unrealized_change"].item()
    assert during["dta_nonadmitted"].item() > 1.2 * before["dta_nonadmitted"].item()


def test_note_9_adds_up_to_the_balance_sheet(industry):
    def both(line):
        return industry[f"{line}_ordinary"] + industry[f"{line}_capital"]

    net = industry["dta_admitted"] - industry["net_dtl"]
    steps = both("filed_carryback") + both("filed_future") + both("filed_offset") - both("dtl")
    whole = both("gross_dta") - both("valuation_allowance") - both("dtl")
    assert (steps - net).abs().fill_null(99).max() <= 4
    assert (whole - net - industry["dta_nonadmitted"]).abs().fill_null(99).max() <= 4


def test_one_company_in_one_year():
    assert synthetic_industry(1, range(2024, 2025), 0)["filings"].height == 1
