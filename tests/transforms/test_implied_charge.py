import pytest

from tests.making import PUBLISHED, filings, filings_in, one
from transforms.implied_charge import implied_charge


@pytest.mark.parametrize(
    ("sector", "ratios", "charge"),
    [
        ("life", (370, 416, 484), 14.37),
        ("health", (296, 305, 330), 24.40),
        ("pc", (311, 325, 336), 13.26),
    ],
)
def test_the_academys_appendix_2(sector, ratios, charge):
    row = one(implied_charge(filings_in(PUBLISHED / "academy-rbc-2009.csv")), sector=sector)
    ours = (row["ratio_without_dta"], row["ratio_reported"], row["ratio_full_dta"])
    assert tuple(round(100 * ratio) for ratio in ours) == ratios
    assert round(100 * row["implied_charge"], 2) == charge


def test_life_at_200_percent_without_the_dta_has_a_charge_of_53_1_percent():
    life = {"tac": 302583, "dta_admitted": 33533, "dta_nonadmitted": 49811, "acl": 269050 / 2}
    assert round(one(implied_charge(filings(life)), sector="life")["implied_charge"], 3) == 0.531


def test_a_filer_without_all_four_terms_or_without_rbc_is_left_out_and_counted():
    whole = {"tac": 800, "acl": 100, "dta_admitted": 10, "dta_nonadmitted": 10}
    row = one(
        implied_charge(filings(whole, whole | {"acl": 0}, whole | {"tac": None})), sector="life"
    )
    assert (row["filers"], row["left_out"], row["implied_charge"]) == (1, 2, 0.125)


@pytest.mark.parametrize(
    "terms", [{"tac": -5}, {"tac": 0}, {"dta_admitted": 0, "dta_nonadmitted": 0}]
)
def test_there_is_no_charge_without_capital_or_without_a_dta(terms):
    rows = filings(terms, tac=800, acl=100, dta_admitted=10, dta_nonadmitted=10)
    assert one(implied_charge(rows), sector="life")["implied_charge"] is None
