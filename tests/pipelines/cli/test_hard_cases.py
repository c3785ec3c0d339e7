"""Invented filers off the usual path, through the commands. The results were worked out by hand."""

import re

import pytest

from tests.conftest import Desk
from tests.making import ROOT

STUDIES = {
    "rate": "years = 2016\nshocks.tax_rate = 0.21",
    "window": "years = 2016\nadmission.carryback_years = 0",
    "bounds": 'regime = ["uncapped", "no_dta"]',
    "loss": "shocks.loss = 100",
    "charge": 'years = 2008\ncharge_rule = "naic_2009"',
}


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("hard"))
    for name, text in STUDIES.items():
        desk.write(f"home/studies/{name}.toml", text)
    desk.run(*(ROOT / "tests" / "cases").glob("hard-*.csv"))
    desk.answer = desk("study", desk.write("cut.toml", "cocodes = [10071]\nshocks.tax_rate = 0.15"))
    return desk


def studied(desk, study, cocode, *names):
    rows = desk.rows(
        f"FROM study_results WHERE study = '{study}' AND cocode = '{cocode}' ORDER BY variant"
    )
    return [row[name] for row in rows for name in names]


def test_the_rule_in_force(hard):
    found = hard.rows("FROM admission WHERE regime = 'in_force'")
    expected = {"10001": 42, "10002": 42, "10021": 45, "10022": 45, "10023": 45}
    expected |= {"10031": 50.4, "10041": 42, "10081": 60}
    nets = {row["cocode"]: row["net_admitted"] for row in found if row["cocode"] in expected}
    assert nets == pytest.approx(expected)


@pytest.mark.parametrize(("study", "dta"), [("rate", 63), ("window", 105)])
def test_note_9_and_its_twin_with_a_schedule_agree_in_a_study(hard, study, dta):
    assert studied(hard, study, "10011", "dta_after", "estimated") == [pytest.approx(dta), True]
    assert studied(hard, study, "10012", "dta_after", "estimated") == [pytest.approx(dta), False]


def test_the_bounds_give_their_own_figure_whatever_was_filed(hard):
    assert studied(hard, "bounds", "10051", "dta_after", "surplus_change") == [100, 40, 0, -60]


def test_the_avr_takes_a_loss_first(hard):
    found = studied(hard, "loss", "10071", "surplus_change", "tac_after")
    assert found == pytest.approx([-24.15, 1146.85])


def test_a_preparer_is_studied_from_our_own_figure_and_gets_no_finding(hard):
    # At 300% the gate gives one year: 21, within 10% of 300.
    found = studied(hard, "loss", "10081", "tac_before", "dta_before", "dta_after", "tac_after")
    assert found == pytest.approx([460, 60, 21, 321])
    assert hard.rows("FROM findings WHERE cocode = '10081'") == []


def test_the_charge_in_force_leaves_acl_as_it_is(hard):
    assert studied(hard, "charge", "10061", "acl_after") == [200]
    where = "cocode = '10061' AND charge_rule = 'naic_2009'"
    assert hard.values(f"SELECT acl_after FROM rbc_impact WHERE {where}") == [200]


def test_a_tax_rate_study_says_that_acl_was_held_and_gives_the_bound(hard):
    # The DTA falls to 200 x 15/21, so TAC is 1,242.86. All of ACL would rise to 200 x 85/79.
    assert re.search(r"ACL was held.*577\.6% in place of 621\.4%", hard.answer.out)
    assert "ACL was held" in (hard.home / "report" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("cocode", "line"),
    [
        ("10001", r"Refund +0 +0 +-21"),
        ("10001", r"Tax saved +42 +0 +42"),
        ("10031", r"2025 +21 +21 +4.20 +the carried loss saves 16.80"),
        ("10041", r"Carryback period, years +2 +3 +.*taxed as non-life"),
        ("10021", r"own horizon +3 +its filed limit"),
        ("10023", r"the tier behind the filed limit stands for the gate"),
        ("10081", r"Ratio at the gate +400.00% +TAC without the DTA / ACL"),
        ("10071", r"taken by the AVR +79"),
        ("10051", r"ESTIMATE. It assumes that:\n(.*\n)?.*for another horizon"),
        ("10011", r"ESTIMATE. It assumes that:\n(.*\n)?.*at the new tax rate"),
    ],
)
def test_explain_shows_each_step_and_says_what_is_estimated(hard, cocode, line):
    assert re.search(line, hard("explain", cocode).out)
