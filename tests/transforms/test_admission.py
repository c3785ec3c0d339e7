import pytest

import dtabridge
from tests.making import PUBLISHED, filings, note9, one, schedules
from transforms.admission import industry

STRONG = {"surplus": 1000, "dta_admitted": 0, "tac": 1000, "acl": 100}
PLENTY = note9(gross_dta=900, filed_realizable=600)


def result(filer, regime="in_force", *rows, rules=None):
    listed = schedules(*rows, year=filer.get("year", 2024))
    return one(dtabridge.admission(filings(filer, **STRONG), regime, schedules=listed, rules=rules))


def test_the_academys_appendix_1():
    sample = dtabridge.read_filings(PUBLISHED / "academy-sample-filing.csv")
    listed = dtabridge.read_schedules(PUBLISHED / "academy-sample-schedule.csv")
    row = one(dtabridge.admission(sample, "ssap10r", schedules=listed))
    names = "carryback future dtl_offset admitted_before_dtl net_admitted nonadmitted valuation_allowance"
    assert [row[name] for name in names.split()] == pytest.approx([40, 105, 70, 215, 145, 65, 20])
    assert (row["realizable"], row["basis"], row["binding_limit"]) == (
        pytest.approx(121),
        "schedule",
        "surplus_limit",
    )
    assert (row["nonadmitted_by_horizon"], row["nonadmitted_by_limit"]) == pytest.approx((49, 16))


def test_the_rule_in_force_gives_the_real_filers_net_dta():
    real = dtabridge.read_filings(PUBLISHED / "real-filings.csv")
    for filed, ours in zip(
        real.rows(named=True), dtabridge.admission(real).rows(named=True), strict=True
    ):
        gap = 9_565_712 if (filed["cocode"], filed["year"]) == ("91642", 2023) else 0
        allowed = 1000 if filed["cocode"] == "36340" else 5
        assert ours["net_admitted"] == pytest.approx(filed["dta_admitted"] - gap, abs=allowed)
        assert ours["basis"] == "note9"


@pytest.mark.parametrize(
    ("admitted", "dtl", "net", "later", "corridor", "headroom"),
    [
        (40, 120, -20, -40, "net_dtl", 0),
        (70, 40, 60, 40, "dtl_bites", 0),
        (40, 50, 40, 30, "sheltered", 10),
    ],
)
def test_the_three_corridors(admitted, dtl, net, later, corridor, headroom):
    row, more = (
        result(note9(gross_dta=100, filed_realizable=admitted, dtl=owed))
        for owed in (dtl, dtl + 20)
    )
    assert (row["net_admitted"], more["net_admitted"], row["corridor"], row["headroom"]) == (
        net,
        later,
        corridor,
        headroom,
    )


@pytest.mark.parametrize(
    ("tac", "terms"),
    [(350.04, (3, 0.15)), (350.03, (1, 0.1)), (250.02, (1, 0.1)), (250.01, (0, 0))],
)
def test_ssap101_needs_more_than_300_percent_for_three_years_and_200_for_one(tac, terms):
    row = result(PLENTY | {"tac": tac, "acl": 100.01, "dta_admitted": 50})
    assert (row["horizon_years"], row["limit_share"]) == terms


@pytest.mark.parametrize(("ratio", "years"), [(115.1, 3), (115, 1), (100, 1), (99.9, 0)])
def test_a_guaranty_insurer_without_rbc_goes_by_its_filed_ratio(ratio, years):
    assert (
        result(PLENTY | {"sector": "guaranty", "acl": None, "filed_ratio_pct": ratio})[
            "horizon_years"
        ]
        == years
    )


@pytest.mark.parametrize(("gross", "years"), [(599.99, 3), (600, 1), (850, 1), (850.01, 0)])
def test_another_filer_without_rbc_goes_by_its_dta_over_surplus(gross, years):
    filer = note9(gross_dta=gross, filed_carryback=100) | {"sector": "title", "acl": None}
    assert result(filer)["horizon_years"] == years


@pytest.mark.parametrize(("sector", "edge"), [("life", 250), ("pc", 300), ("health", 300)])
def test_ssap10r_needs_its_ratio_with_only_the_ssap10_dta(sector, edge):
    # A third of 90 is realized in one year, and TAC holds the filed 90.
    filer = note9(gross_dta=200, filed_realizable=90) | {
        "year": 2010,
        "sector": sector,
        "elects_10r": True,
        "dta_admitted": 90,
    }
    passes, fails = (result(filer | {"tac": edge + 60 - short}) for short in (0, 0.01))
    assert (passes["applied_regime"], passes["net_admitted"], passes["basis"]) == (
        "ssap10r",
        90,
        "note9",
    )
    assert (fails["applied_regime"], fails["net_admitted"], fails["basis"]) == (
        "ssap10",
        30,
        "estimated",
    )


@pytest.mark.parametrize(
    ("filer", "regime", "applied"),
    [
        ({"year": 2008, "elects_10r": True}, "in_force", "ssap10"),
        ({"year": 2009, "elects_10r": True}, "in_force", "ssap10r"),
        ({"year": 2011, "elects_10r": True}, "in_force", "ssap10r"),
        ({"year": 2012, "elects_10r": True}, "in_force", "ssap101"),
        ({"year": 2010}, "in_force", "ssap10"),
        ({"year": 2010}, "ssap10r", "ssap10r"),
        ({"year": 2010, "elects_10r": False}, "ssap10r", "ssap10"),
        ({"year": 2008, "regime": "ssap10r"}, "in_force", "ssap10r"),
        ({"year": 2000}, "in_force", "no_dta"),
    ],
)
def test_the_year_the_election_and_a_permitted_practice_choose_the_regime(filer, regime, applied):
    assert result(PLENTY | filer, regime)["applied_regime"] == applied


@pytest.mark.parametrize(
    ("given", "limit"),
    [
        ({"prior_adjusted_surplus": 500, "filed_surplus_limit": 70}, 50),
        ({"filed_surplus_limit": 70}, 70),
        ({"edp": 100}, 90),
    ],
)
def test_ssap10_takes_surplus_from_the_last_statement_where_it_can(given, limit):
    assert result(PLENTY | {"year": 2005} | given)["surplus_limit"] == pytest.approx(limit)


@pytest.mark.parametrize(
    ("year", "sector", "carryback"),
    [(2016, "life", 35), (2017, "life", 0), (2016, "pc", 35), (2017, "pc", 21)],
)
def test_from_year_end_2017_the_rate_is_21_percent_and_life_has_no_carryback(
    year, sector, carryback
):
    filer = note9(gross_dta=100) | {"year": year, "sector": sector}
    row = result(filer, "ssap101", ("ordinary", 0, 90, None, None), ("ordinary", 1, None, 100, 0))
    assert row["carryback"] == pytest.approx(carryback)


@pytest.mark.parametrize(
    ("year", "sector", "saved"), [(2016, "life", 35), (2017, "life", 16.8), (2017, "pc", 21)]
)
def test_from_2017_a_life_insurers_loss_offsets_80_percent_of_later_income(year, sector, saved):
    filer = note9(gross_dta=100) | {"year": year, "sector": sector}
    row = result(filer, "ssap101", ("ordinary", 1, None, 200, 0), ("ordinary", 2, None, 0, 100))
    assert row["realizable"] == pytest.approx(saved)


def test_capital_reversals_go_first_and_reach_only_tax_on_capital_gains():
    rows = [("capital", 0, 10, None, None), ("ordinary", 0, 50, None, None)]
    rows += [(character, 1, None, 1000, 0) for character in ("capital", "ordinary")]
    filer = note9(gross_dta=(300, 300)) | {"sector": "pc"}
    row, shared = (
        result(filer | {"parent_refund_limit": limit}, "ssap101", *rows) for limit in (None, 25)
    )
    assert (row["carryback_capital"], row["carryback_ordinary"]) == (10, 50)
    assert (shared["carryback_capital"], shared["carryback_ordinary"]) == (10, 15)


def test_a_filer_that_projects_only_losses_gets_nothing_against_future_income():
    assert result(note9(gross_dta=100), "ssap101", ("ordinary", 1, None, 100, -5))["future"] == 0


def test_a_capital_dta_does_not_offset_an_ordinary_dtl():
    assert result(note9(gross_dta=(0, 100), dtl=(60, 10)))["dtl_offset"] == 10
    assert result(note9(gross_dta=(100, 0), dtl=(60, 10)))["dtl_offset"] == 70


def test_a_fraternal_has_no_dta():
    row = result({"sector": "fraternal", "dta_admitted": None})
    assert (row["net_admitted"], row["binding_limit"]) == (0, "untaxed")


def test_half_of_reversals():
    assert (
        result(note9(gross_dta=120, valuation_allowance=20, dtl=30), "half_of_reversals")[
            "net_admitted"
        ]
        == 20
    )


@pytest.mark.parametrize(("regime", "realizable"), [("ssap10", 30), ("acli_2008", 150)])
def test_another_horizon_than_the_filers_is_an_estimate(regime, realizable):
    row = result(note9(gross_dta=900, filed_realizable=90), regime)
    assert (row["realizable"], row["basis"]) == (realizable, "estimated")


def test_the_balance_sheet_alone_gives_only_the_bounds():
    filer = {"dta_admitted": 30, "dta_nonadmitted": 50}
    found = [
        result(filer, regime) for regime in ("uncapped", "no_dta", "ssap101", "half_of_reversals")
    ]
    assert [(row["basis"], row["net_admitted"], row["nonadmitted"]) for row in found] == [
        ("balance_sheet", 80, 0),
        ("balance_sheet", 0, 80),
        *[("insufficient", None, None)] * 2,
    ]


@pytest.mark.parametrize(
    ("gone", "lacking"),
    [
        ({"surplus": None}, "surplus"),
        ({"acl": None}, "ratio"),
        (note9(gross_dta=900, dtl=(None, None)), "dtl"),
        (note9(gross_dta=900, dtl=-5), "dtl"),
        (note9(gross_dta=900, filed_carryback=(None, None)), "filed_carryback"),
        (note9(gross_dta=900, filed_realizable=(None, None)), "filed_realizable"),
    ],
)
def test_a_missing_term_gives_no_figure_and_never_a_zero(gone, lacking):
    row = result(PLENTY | gone)
    assert (row["basis"], row["net_admitted"], row["future"]) == ("insufficient", None, None)
    assert lacking in row["lacking"]


def test_a_missing_allowance_makes_an_estimate():
    assert (
        result(
            PLENTY | {"valuation_allowance_ordinary": None, "valuation_allowance_capital": None}
        )["basis"]
        == "estimated"
    )


def test_a_schedule_that_ends_early_says_so():
    assert (
        "schedule ends"
        in result(note9(gross_dta=100), "ssap101", ("ordinary", 1, None, 100, 500))["assumptions"]
    )


def test_own_regimes_need_no_code(tmp_path):
    (tmp_path / "wider.toml").write_text(
        'based_on = "acli_2008"\n[[tiers]]\nhorizon_years = 3\nlimit_share = 0.2'
    )
    (tmp_path / "both.toml").write_text('least_of = ["wider", "in_force"]')
    wider, both = (result(PLENTY, regime, rules=tmp_path) for regime in ("wider", "both"))
    assert (wider["net_admitted"], both["net_admitted"], both["applied_regime"]) == (
        200,
        150,
        "ssap101",
    )


def test_totals_carry_the_filed_amount_of_a_filer_without_a_figure_and_count_it():
    rows = filings(PLENTY, {"dta_admitted": 7}, PLENTY | {"level": "group"}, **STRONG)
    found = dtabridge.admission(rows)
    total = one(industry.admission_by_regime(found), sector="all")
    assert (
        total["admitted_dta"],
        total["admitted_as_filed"],
        total["filers"],
        total["filers_insufficient"],
    ) == (157, 7, 2, 1)
    limits = industry.binding_limits(found).filter(sector="life")
    assert dict(limits.select("binding_limit", "filers").rows()) == {
        "surplus_limit": 1,
        "unknown": 1,
    }
    cause = one(industry.nonadmitted_by_cause(found), sector="life")
    assert (cause["nonadmitted_by_horizon"], cause["nonadmitted_by_limit"], cause["left_out"]) == (
        300,
        450,
        1,
    )


@pytest.mark.parametrize(("parent", "net"), [(None, 42), (5, 26)])
def test_a_refund_is_part_of_the_saving_and_stays_within_the_parents_limit(parent, net):
    filer = note9(gross_dta=42) | {"sector": "pc", "parent_refund_limit": parent}
    rows = ("ordinary", 0, 21, None, None), ("ordinary", 1, None, 200, 100)
    assert result(filer, "in_force", *rows)["net_admitted"] == pytest.approx(net)


@pytest.mark.parametrize(
    ("filer", "character", "saved"),
    [
        ({"year": 2017}, "ordinary", 21),
        ({"year": 2018}, "ordinary", 16.8),
        ({"year": 2018, "taxed_as": "nonlife"}, "ordinary", 21),
        ({"year": 2018, "sector": "pc", "taxed_as": "life"}, "ordinary", 16.8),
        ({"year": 2018}, "capital", 21),
    ],
)
def test_a_life_insurers_carried_loss_offsets_80_percent_from_2018_and_never_goes_back(
    filer, character, saved
):
    rows = (character, 0, 50, None, None, 1000), (character, 1, None, 0, 100)
    row = result(note9(gross_dta=(210, 210)) | filer, "in_force", *rows)
    assert (row["carryback"], row[f"realizable_{character}"]) == pytest.approx((0, saved))


def test_a_carried_capital_loss_does_not_offset_ordinary_income():
    rows = ("capital", 0, 0, None, None, 1000), ("ordinary", 1, None, 0, 100)
    assert result(note9(gross_dta=(0, 210)), "in_force", *rows)["realizable"] == 0


def test_a_carried_loss_without_projected_income_gives_no_figure():
    filer = note9(gross_dta=210, filed_realizable=(None, None))
    rows = ("ordinary", 0, 0, None, None, 1000), ("ordinary", 1, None, 0, None)
    assert result(filer, "in_force", *rows)["basis"] == "insufficient"


@pytest.mark.parametrize(
    ("filed", "years", "source"),
    [
        ({"filed_surplus_limit": 148.52}, 3, "filed_limit"),
        ({"filed_surplus_limit": 148.51}, 1, "filed_ratio"),
        ({"filed_surplus_limit": 151.51}, 3, "filed_limit"),
        ({"filed_surplus_limit": 151.52}, 1, "filed_ratio"),
        ({"filed_surplus_limit": 160, "printed_unit": 10}, 3, "filed_limit"),
        ({"filed_surplus_limit": 161, "printed_unit": 10}, 1, "filed_ratio"),
        ({"filed_surplus_limit": 300, "filed_adjusted_surplus": 2000}, 3, "filed_limit"),
        ({"filed_surplus_limit": 150, "filed_adjusted_surplus": 1500}, 3, "filed_limit"),
        ({"filed_surplus_limit": 0}, 0, "filed_limit"),
        ({"filed_surplus_limit": 0, "surplus": 0}, 1, "filed_ratio"),
        ({"filed_surplus_limit": 0, "filed_future_ordinary": 5}, 1, "filed_ratio"),
        ({"filed_surplus_limit": 125, "filed_ratio_pct": None}, 3, "gate"),
        ({"filed_surplus_limit": 150, "year": 2011}, 1, "regime"),
        ({"filed_surplus_limit": 150, "year": 2012}, 3, "filed_limit"),
    ],
)
def test_the_filers_own_tier_comes_from_its_limit_then_its_ratio_then_our_gate(
    filed, years, source
):
    row = result(PLENTY | {"filed_ratio_pct": 250} | filed)
    assert (row["own_horizon_years"], row["own_horizon_source"]) == (years, source)


def test_athenes_limit_of_2025_shows_its_tier_without_tac_or_acl():
    filer = {"surplus": 4_121_783_748, "dta_admitted": 417_544_333, "tac": None, "acl": None}
    row = result(PLENTY | filer | {"year": 2025, "filed_surplus_limit": 555_635_912})
    assert (row["gate"], row["horizon_years"], row["limit_share"]) == ("own_tier", 3, 0.15)


def test_the_own_tier_does_not_stand_for_a_gate_with_other_edges(tmp_path):
    (tmp_path / "mine.toml").write_text(
        "[[tiers]]\nratio_above = 4.0\nhorizon_years = 3\nlimit_share = 0.2"
    )
    filer = PLENTY | {"tac": None, "filed_surplus_limit": 150}
    assert result(filer, "mine", rules=tmp_path)["basis"] == "insufficient"


def test_once_a_preparer_has_filed_its_balance_sheet_stands():
    assert result(PLENTY | {"surplus_without_dta": 400})["adjusted_surplus"] == 1000


def test_half_of_reversals_can_fall_below_no_dta():
    filer = note9(gross_dta=100, dtl=80)
    assert [result(filer, name)["net_admitted"] for name in ("half_of_reversals", "no_dta")] == [
        -30,
        0,
    ]
