import random

import pytest

from tests.making import filings, one
from transforms.bands import band_exclusions, band_names, capitalization_bands, company_ratios
from transforms.core.company_years import company_years

SOUND = {"surplus": 100, "tac": 400, "acl": 100, "dta_admitted": 10, "dta_nonadmitted": 20}


@pytest.mark.parametrize("edge", [1, 2, 3])
def test_an_edge_belongs_to_the_band_above_and_a_cent_less_does_not(edge):
    draw = random.Random(edge)
    cents = [10001, *(draw.randrange(1, 10 ** draw.randint(2, 13)) for _ in range(2000))]
    for short, band in ((0, band_names()[edge]), (1, band_names()[edge - 1])):
        rows = filings(
            *({"acl": amount / 100, "tac": (edge * amount - short) / 100} for amount in cents),
            **SOUND,
        )
        assert set(company_ratios(company_years(rows))["band"]) == {band}


def test_negative_tac_is_below_100_percent():
    assert one(company_ratios(company_years(filings({"tac": -1}, **SOUND))))["band"] == "below_100"


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"surplus": 0}, "surplus_not_positive"),
        ({"surplus": -1}, "surplus_not_positive"),
        ({"surplus": None}, "surplus_missing"),
        ({"acl": 0}, "acl_not_positive"),
        ({"acl": -1}, "acl_not_positive"),
        ({"acl": None}, "acl_missing"),
        ({"tac": None}, "tac_missing"),
        ({"dta_nonadmitted": None}, "dta_missing"),
    ],
)
def test_a_company_without_a_usable_term_is_left_out_and_counted_by_reason(terms, reason):
    ratios = company_ratios(company_years(filings(terms, {}, **SOUND)))
    assert one(band_exclusions(ratios), sector="life", left_out_reason=reason)["companies"] == 1
    assert capitalization_bands(ratios).filter(sector="life")["companies"].to_list() == [0, 0, 0, 1]


def test_mean_median_and_weighted_ratios():
    rows = filings(
        {}, {"surplus": 200}, {"surplus": 1000}, {"level": "group"}, {"sector": "pc"}, **SOUND
    )
    bands = capitalization_bands(company_ratios(company_years(rows)))
    life = one(bands, sector="life", band="300_and_over")
    assert life["mean_admitted"] == pytest.approx((0.10 + 0.05 + 0.01) / 3)
    assert life["median_total"] == pytest.approx(0.15)
    assert life["weighted_nonadmitted"] == pytest.approx(60 / 1300)
    assert one(bands, sector="all", band="300_and_over")["companies"] == 4
    assert one(bands, sector="life", band="below_100")["mean_total"] is None
