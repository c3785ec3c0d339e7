import re

import pytest

from tests.making import PUBLISHED
from transforms.rules import load_rules


def test_a_worksheet_goes_from_each_input_through_each_paragraph_to_the_filed_result(published):
    out = published("explain", "1", "--regime", "ssap10r").out
    for line in (
        r"surplus +845 +academy-sample-filing.csv, row 2",
        r"ordinary 2010 +180 +480 +academy-sample-schedule.csv, row 5",
        r"Step \(a\).*paragraph 10.e.i",
        r"2011 +91 +91 +35",
        r"Realizable +121",
        r"Surplus limit +105",
        r"Net admitted DTA +145 +145",
    ):
        assert re.search(line, out), line


@pytest.mark.parametrize("regime", load_rules().regimes)
@pytest.mark.parametrize("cocode", ["00001", "36340", "61689"])
def test_every_regime_can_be_explained(published, regime, cocode):
    done = published("explain", cocode, "--regime", regime)
    assert (done.code, "Net admitted DTA" in done.out, "None" in done.out) == (0, True, False)


def test_an_estimate_says_so(published):
    assert "ESTIMATE" in published("explain", "69140", "--regime", "acli_2008").out


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["99'999"], "lists them"),
        (["91642", "--year", "2020"], "2023, 2024"),
        (["1", "--regime", "x"], "ssap101"),
    ],
)
def test_an_unknown_filer_year_or_regime_gets_a_remedy(published, arguments, remedy):
    done = published("explain", *arguments)
    assert (done.code, remedy in done.err) == (1, True)


def test_the_one_real_filing_that_does_not_add_up_is_a_finding(published):
    (row,) = published.rows("FROM findings WHERE check_name = 'recomputed_matches_filed'")
    assert (row["cocode"], row["year"]) == ("91642", 2023)
    difference = int(re.search(r"difference of ([\d,]+)", row["message"])[1].replace(",", ""))
    assert difference == pytest.approx(9_565_712, abs=5)


def test_a_regime_in_the_home_is_run_listed_and_archived(desk):
    text = 'title = "Mine"\n[[tiers]]\nhorizon_years = 3\nlimit_share = 0.1\n'
    desk.write("home/rules/mine.toml", text)
    desk.run(*PUBLISHED.glob("academy-sample-*"))
    assert desk.values("SELECT net_admitted FROM admission WHERE regime = 'mine'") == [
        pytest.approx(110)
    ]
    assert desk.values("SELECT DISTINCT file FROM rules WHERE rule = 'mine'") == ["rules/mine.toml"]
    assert text.encode() in [
        path.read_bytes() for path in (desk.home / "archive" / "files").iterdir()
    ]


@pytest.mark.parametrize(("regime", "is_said"), [("in_force", False), ("ssap10", True)])
def test_a_shorter_window_is_said_to_free_some_of_step_a(desk, regime, is_said):
    """Under SSAP No. 101 the filed step (a) has three years of reversals, and under No. 10 one."""
    header = "cocode,year,sector,surplus,tac,acl,dta_admitted,gross_dta_ordinary,dtl_ordinary,"
    filing = "filed_carryback_ordinary,filed_realizable_ordinary\n1,2015,life,1105,1105,100,105,200,0,70,35"
    desk.run(desk.write("own.csv", header + filing))
    out = desk("explain", "1", "--regime", regime).out
    assert ("plus what a shorter window frees" in out) == is_said
