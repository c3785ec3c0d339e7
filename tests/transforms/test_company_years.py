"""Who a company is in a year."""

import random

import polars as pl
import pytest

from tests.making import filings
from transforms.core.company_years import company_years
from transforms.frames import complete


def identities(*years, listed=()):
    """One company. Each year is (year, state, group); each listed row is (year, group, years later)."""
    rows = [dict(zip(("year", "state", "group_code"), one, strict=True)) for one in years]
    schedule_y = [
        {"cocode": "00001", "year": year, "group_code": group, "years_later": later}
        | {"in_schedule_y": True, "batch": 1, "load_id": 1, "position": 0}
        for year, group, later in listed
    ]
    found = company_years(
        filings(*rows, cocode="00001"), complete(pl.DataFrame(schedule_y), "ownership_records")
    )
    return {
        year: tuple(rest)
        for year, *rest in found.select("year", "state", "group_code", "identity_assumed").rows()
    }


@pytest.mark.parametrize(
    ("year", "expected"), [(2021, ("MA", "1")), (2022, ("IA", "2")), (2023, ("IA", "2"))]
)
def test_a_filing_with_no_state_takes_the_nearest_years_and_the_later_on_a_tie(year, expected):
    found = identities((2020, "MA", "1"), (year, None, None), (2024, "IA", "2"))
    assert found == {2020: ("MA", "1", False), year: (*expected, True), 2024: ("IA", "2", False)}


def test_a_filing_with_a_state_and_no_group_has_left_its_group():
    assert identities((2023, "MA", "1"), (2024, "MA", None))[2024] == ("MA", None, False)


def test_a_group_code_of_0_is_no_group_though_the_state_is_another_years():
    assert identities((2023, None, "0"), (2024, "MA", "1"))[2023] == ("MA", None, True)


def test_the_filings_own_group_outranks_ownership_which_outranks_another_year():
    years = (2022, None, "1"), (2023, None, None), (2024, "MA", "3")
    found = identities(*years, listed=[(2022, "2", 0), (2023, "2", 0)])
    assert [group for _, group, _ in found.values()] == ["1", "2", "3"]


@pytest.mark.parametrize(("years_later", "assumed"), [(0, False), (1, True)])
def test_a_group_from_a_later_statements_schedule_y_is_marked(years_later, assumed):
    found = identities((2023, "MA", None), listed=[(2023, "7", years_later)])
    assert found[2023] == ("MA", "7", assumed)


def test_ratios_are_unknown_without_a_positive_base_and_only_companies_have_a_row():
    figures = {"dta_admitted": 20, "dta_nonadmitted": 5, "tac": 220}
    rows = filings(
        {"surplus": 200, "acl": 50}, {"surplus": 0, "acl": 0}, {"level": "group"}, **figures
    )
    ratios = ("admitted_to_surplus", "total_to_surplus", "rbc_ratio", "rbc_ratio_without_dta")
    assert company_years(rows).select(ratios).rows() == [(0.1, 0.125, 4.4, 4.0), (None,) * 4]


def plain_identity(filed, listed, year):
    def own_group(of_year):
        return filed[of_year][1] or listed.get(of_year)

    if filed[year][0]:
        return filed[year][0], own_group(year), False
    with_state = [other for other in filed if filed[other][0]]
    if not with_state:
        return None, own_group(year), False
    nearest = min(with_state, key=lambda other: (abs(other - year), -other))
    return filed[nearest][0], own_group(year) or own_group(nearest), True


@pytest.mark.parametrize("seed", range(30))
def test_random_histories_agree_with_a_plain_reading_of_the_rule(seed):
    draw = random.Random(seed)
    filed = {
        year: (draw.choice([None, None, "MA", "IA"]), draw.choice([None, None, "1", "2"]))
        for year in draw.sample(range(2012, 2025), 7)
    }
    listed = dict.fromkeys(draw.sample(sorted(filed), 2), "9")
    found = identities(
        *((year, *said) for year, said in filed.items()),
        listed=[(year, group, 0) for year, group in listed.items()],
    )
    assert found == {year: plain_identity(filed, listed, year) for year in filed}
