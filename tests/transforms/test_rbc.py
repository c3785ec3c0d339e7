from math import hypot

import polars as pl
import pytest

import dtabridge
from tests.making import PUBLISHED, filings, note9, one, position, schedules
from transforms.rbc import impact
from transforms.rbc.volatility import surplus_volatility
from transforms.rules import load_rules

USUAL = {"year": 2008, "surplus": 1000, "dta_admitted": 100, "tac": 1000, "acl": 100}
LIFE = dict(
    zip(
        ["c0", "c4a", "c1o", "c3a", "c1cs", "c3c", "c2", "c3b", "c4b"],
        [10, 2, 10, 20, 15, 25, 120, 0, 0],
        strict=True,
    )
)
PC = dict(
    zip(["r0", "r1", "r2", "r3", "r4", "r5", "rcat"], [20, 0, 0, 30, 40, 0, 120], strict=True)
)
HEALTH = dict(zip(["h0", "h1", "h2", "h3", "h4"], [10, 0, 40, 30, 0], strict=True))


def rbc_impact(facts):
    return pl.concat(impact.by_charge_rule(facts))


def components(given):
    return {f"rbc_{name}": value for name, value in given.items()}


def result(filer, rule="academy_2010", *earlier, own=None, listed=None):
    rows = filings(filer, *earlier, cocode="00001", **USUAL)
    files = own and {"mine.toml": own.encode()}
    return one(rbc_impact(position(rows, listed, files)), charge_rule=rule, year=rows["year"][0])


@pytest.mark.parametrize(
    ("ratio", "factor"), [(2, 0.5), (2.5, 0.275), (3, 0.05), (4, 0.025), (5, 0), (9, 0)]
)
def test_the_academys_factor(ratio, factor):
    row = result({"tac": 100 * ratio + 130, "edp": 10, "goodwill": 20})
    assert (row["ex_dta_ratio"], row["factor"], row["charge"]) == pytest.approx(
        (ratio, factor, 100 * factor)
    )


def test_below_200_percent_the_dta_leaves_tac():
    row = result({"tac": 299.99})
    assert (row["charge"], row["tac_after"], row["acl_after"]) == pytest.approx((0, 199.99, 100))
    assert (row["action_level_before"], row["action_level_after"]) == ("none", "company")


@pytest.mark.parametrize("edge", [300, 400, 600])
def test_the_ratio_after_the_charge_has_no_jump(edge):
    below, at, over = (result({"tac": edge + offset})["ratio_after"] for offset in (-1e-4, 0, 1e-4))
    assert max(abs(below - at), abs(over - at)) < 1e-5


@pytest.mark.parametrize(("year", "added"), [(2017, 25), (2018, 25.75)])
def test_in_c0_the_formula_halves_the_charge(year, added):
    assert result({"tac": 300, "year": year}, "academy_2010_c0")["acl_added"] == pytest.approx(
        added
    )


@pytest.mark.parametrize(
    ("sector", "year", "given", "acl"),
    [
        ("life", 2017, LIFE, 71),
        ("life", 2018, LIFE, (142 + 4.26 - 2) / 2),
        ("life", 2018, LIFE | {"c4a": 12}, 76),
        ("pc", 2017, PC, 75),
        ("pc", 2016, PC | {"rcat": None}, 35),
        ("health", 2018, HEALTH, 30.9),
    ],
)
def test_the_three_covariance_formulas(sector, year, given, acl):
    rows = filings(components(given), sector=sector, year=year)
    assert one(impact.rbc_covariance(position(rows)))["formula_acl"] == pytest.approx(acl)


def test_a_missing_component_is_not_zero():
    assert impact.rbc_covariance(
        position(filings(components(PC | {"rcat": None}), sector="pc"))
    ).is_empty()


def test_a_factor_inside_the_root_counts_by_its_components_share():
    row = one(impact.rbc_covariance(position(filings(components(PC), sector="pc", year=2017))))
    assert (row["weight_outside"], row["weight_inside"]) == pytest.approx((1, 30 / 130), abs=1e-6)


def test_naic_2009_by_sector():
    assert result({"sector": "health"}, "naic_2009")["charge"] == 0
    plain = result({"sector": "pc", "year": 2000}, "naic_2009")
    assert (plain["charge"], plain["acl_after"], plain["estimated"]) == pytest.approx(
        (0.6, 100.3, True)
    )
    inside = result({"sector": "pc", "year": 2000} | components(PC), "naic_2009")
    assert (inside["charge"], inside["acl_added"]) == pytest.approx(
        (5, (hypot(35, 40, 120) - 130) / 2)
    )
    electing = note9(gross_dta=500, filed_realizable=90) | {
        "year": 2009,
        "elects_10r": True,
        "dta_admitted": 90,
    }
    assert result(electing, "naic_2009")["charge"] == pytest.approx(0.05 * 60)


STEPS = note9(gross_dta=500, filed_carryback=40, filed_future=60) | {"year": 2012}


@pytest.mark.parametrize(("own", "charge"), [(True, 0.8), (False, 1.0)])
def test_the_current_charge_comes_out_of_the_filed_acl_before_another_goes_in(own, charge):
    filer = STEPS | {"files_own_return": own}
    current, without = result(filer, "naic_current"), result(filer, "none")
    assert (current["charge"], current["acl_after"]) == pytest.approx((charge, 100))
    assert (without["acl_after"], without["acl_basis"]) == (
        pytest.approx(100 - charge / 2),
        "charge_removed",
    )


@pytest.mark.parametrize(
    "filer", [STEPS, STEPS | {"files_own_return": True, "year": 2011}, {"year": 2024}]
)
def test_a_charge_that_the_filing_does_not_give_exactly_stays_in_its_acl(filer):
    assert result(filer, "none")["acl_after"] == 100


def test_the_charge_in_force_is_never_counted_twice():
    assert result(STEPS, "naic_current")["acl_after"] == pytest.approx(100)
    assert result({"sector": "pc", "year": 2009} | components(PC), "naic_2009")[
        "acl_after"
    ] == pytest.approx(100)


@pytest.mark.parametrize(("year", "acl"), [(2000, 100.3), (2001, 100), (2011, 100), (2012, 100.3)])
def test_the_pc_charge_of_naic_2009_was_in_force_from_2001_to_2011(year, acl):
    assert result({"sector": "pc", "year": year}, "naic_2009")["acl_after"] == pytest.approx(acl)


def test_the_charge_in_force_leaves_acl_as_filed_even_where_its_amount_is_unknown():
    row = result({"year": 2024}, "naic_current")
    assert (row["charge"], row["acl_after"]) == (None, 100)


def test_an_avr_shields_surplus_from_a_small_loss():
    filer = note9(gross_dta=900, filed_realizable=900) | {"surplus": 1150, "dta_admitted": 150}
    row = one(surplus_volatility(position(filings(filer, tac=850, acl=100, avr=50))))
    assert (row["fall_with_limits"], row["fall_without_limits"]) == pytest.approx((0.21 * 1.15, 0))


def test_a_rule_without_its_inputs_gives_no_figure():
    row = result({}, "naic_current")
    assert row["charge"] is row["acl_after"] is row["action_level_after"] is None


def test_the_three_alternatives_once_they_have_factors():
    filer = note9(gross_dta=500) | {"dta_carryforwards": 30}
    parts = result(
        filer,
        "mine",
        own='based_on = "by_component"\npersisting_factor = 0.1\ncarryforward_factor = 0.5',
    )
    assert parts["charge"] == pytest.approx(7 + 15)
    basel = result(filer, "mine", own='based_on = "basel"\nsovereign_factor = 0.01')
    assert (basel["charge"], basel["tac_after"]) == pytest.approx((0.7, 970))
    listed = schedules(*(("ordinary", step, None, 100, 0) for step in (1, 2, 3)), year=2008)
    timed = result(
        filer,
        "mine",
        own='based_on = "by_timing"\nyearly_factors = [0.01, 0.1, 0.5]',
        listed=listed,
    )
    assert timed["charge"] == pytest.approx(0.35 + 3.5 + 15)
    assert "basel" not in rbc_impact(position(filings(USUAL)))["charge_rule"]


@pytest.mark.parametrize(
    ("tac", "at", "under"),
    [
        (200.2, "none", "company"),
        (150.15, "company", "regulatory"),
        (100.1, "regulatory", "authorized"),
        (70.07, "authorized", "mandatory"),
    ],
)
def test_an_action_level_begins_strictly_below_its_edge(tac, at, under):
    assert [
        result({"tac": tac - offset, "acl": 100.1})["action_level_before"] for offset in (0, 0.01)
    ] == [
        at,
        under,
    ]


@pytest.mark.parametrize(("sector", "edge"), [("pc", 120), ("health", 105)])
def test_the_underwriting_trend_tests(sector, edge):
    def tested(tac, combined):
        row = result({"sector": sector, "tac": tac, "combined_ratio_pct": combined})
        return row["trend_test_before"], row["action_level_before"]

    assert tested(299.99, edge + 0.1) == tested(200, edge + 0.1) == ("triggered", "company")
    assert tested(250, edge) == ("passed", "none")
    assert tested(250, None) == ("unknown", "none")
    assert tested(300, 150) == ("not_applicable", "none")


@pytest.mark.parametrize(
    ("year", "tac", "last", "third", "outcome"),
    [
        (2020, 240, 290, 390, "passed"),
        (2020, 240, 291, None, "triggered"),
        (2020, 240, None, 391, "triggered"),
        (2020, 240, 290, None, "unknown"),
        (2011, 249, 900, 900, "triggered"),
        (2011, 250, 900, 900, "not_applicable"),
        (2012, 299, 900, 900, "triggered"),
        (2012, 300, 900, 900, "not_applicable"),
    ],
)
def test_the_life_trend_test(year, tac, last, third, outcome):
    earlier = ({"year": year - 1, "tac": last}, {"year": year - 3, "tac": third})
    assert result({"year": year, "tac": tac}, "none", *earlier)["trend_test_before"] == outcome


def test_industry_totals_and_moves():
    rows = filings(
        {"tac": 299}, {"tac": 350}, {"acl": None}, {"tac": 350, "level": "group"}, **USUAL
    )
    found = rbc_impact(position(rows)).filter(charge_rule="academy_2010")
    total = one(impact.charge_totals(found, load_rules()), sector="all")
    assert (
        total["charge"],
        total["tac_removed"],
        total["filers"],
        total["left_out"],
    ) == pytest.approx((27.5, 100, 2, 1))
    assert one(impact.charge_by_band(found), sector="life", band="200_to_300")[
        "ratio_change"
    ] == pytest.approx(-1)
    assert (
        one(impact.action_level_moves(found), sector="life", action_level_after="company")["filers"]
        == 1
    )


def test_the_life_implied_charge_is_53_1_percent_at_200_percent():
    charges = dtabridge.implied_charge(dtabridge.read_filings(PUBLISHED / "academy-rbc-2009.csv"))
    point = one(impact.implied_charge_curve(charges, load_rules()), sector="life", ratio_to_acl=2.0)
    assert (round(point["implied_charge"], 3), point["factor"]) == (0.531, 0.5)


def test_the_curve_puts_the_implied_charge_on_the_basis_of_the_academys_factor():
    charges = dtabridge.implied_charge(
        filings({}, tac=300, acl=100, dta_admitted=100, dta_nonadmitted=100)
    )
    point = one(impact.implied_charge_curve(charges, load_rules()), sector="life", ratio_to_acl=2.0)
    # With all 200 admitted, TAC is 400. A sixth of 200 on ACL gives back the reported 300%.
    assert (point["implied_charge"], point["implied_charge_on_acl"]) == pytest.approx(
        (1 / 3, 1 / 6)
    )


def test_each_total_says_where_its_charge_sits():
    own = {"mine.toml": b'based_on = "basel"\nsovereign_factor = 0.004\nplacement = "inside"'}
    facts = position(filings({"tac": 350}, **USUAL), own=own)
    totals = impact.charge_totals(rbc_impact(facts), facts.rulebook)
    assert dict(totals.select("charge_rule", "placement").rows()) == {
        "academy_2010": "acl",
        "academy_2010_c0": "outside",
        "mine": "inside",
        "naic_2009": "by_sector",
        "naic_current": "outside",
        "none": "none",
    }


def test_surplus_volatility():
    # The 15% limit binds on 1,000. Past a loss of 400 it is 10%, and TAC is 850 - L - (150 - 0.1 x (1000 - L)).
    filer = note9(gross_dta=900, filed_realizable=900) | {
        "surplus": 1150,
        "dta_admitted": 150,
        "tac": 850,
        "acl": 100,
    }
    free = note9(gross_dta=10, filed_realizable=10) | {
        "surplus": 1000,
        "dta_admitted": 10,
        "tac": 180,
        "acl": 100,
    }
    roomy = free | {"tac": 1000}
    bound, weak, strong = surplus_volatility(position(filings(filer, free, roomy))).rows(named=True)
    assert (bound["fall_with_limits"], bound["fall_without_limits"]) == pytest.approx((1.15, 0.79))
    assert (strong["fall_with_limits"], strong["fall_if_realizable"]) == pytest.approx((1, 0.79))
    assert (
        bound["loss_to_lower_tier"],
        bound["loss_to_action_level"],
        bound["next_action_level"],
    ) == (400, 500, "company")
    assert (
        weak["loss_to_lower_tier"],
        weak["loss_to_action_level"],
        weak["next_action_level"],
    ) == (None, 30, "regulatory")
