import re

import pytest

from pipelines.home.folder import Home
from pipelines.present.query import reading
from pipelines.present.worksheet import worksheet
from tests.making import PUBLISHED, ROOT
from transforms.admission.lacking import Lacking, why_no_figure
from transforms.columns import tables
from transforms.labels import label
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
        (["99'999"], "Try fewer words"),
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


@pytest.mark.parametrize(
    ("year", "sector", "regime", "is_said"),
    [
        (2015, "life", "in_force", False),
        (2015, "life", "ssap10", True),
        (2008, "life", "ssap101", False),
        (2015, "pc", "two_years", False),
    ],
)
def test_only_a_shorter_window_is_said_to_free_some_of_step_a(desk, year, sector, regime, is_said):
    """The window is three years under SSAP No. 101, and one under No. 10. A P&C loss goes back two."""
    header = "cocode,year,sector,surplus,tac,acl,dta_admitted,gross_dta_ordinary,dtl_ordinary,"
    header += "filed_carryback_ordinary,filed_realizable_ordinary\n"
    desk.write("home/rules/two_years.toml", 'based_on = "ssap101"\ncarryback_years = 2\n')
    desk.run(desk.write("own.csv", f"{header}1,{year},{sector},1105,1105,100,105,200,0,70,35"))
    out = desk("explain", "1", "--regime", regime).out
    assert ("plus what a shorter window frees" in out, "shorter window" in out) == (is_said,) * 2


def shown_on_a_page(sheet):
    yield from sheet.heading
    yield from sheet.findings
    for part in sheet.steps:
        yield from (part.title, *part.headers, *part.notes)
        for at, row in enumerate(part.text_rows()):
            # The last cell of an input is the name of the user's file.
            yield from row[:-1] if at in part.origins else row


def test_a_page_of_the_calculation_shows_no_identifier(desk):
    charges = {
        "timed": 'based_on = "by_timing"\nyearly_factors = [0.01, 0.125]',
        "parts": 'based_on = "by_component"\npersisting_factor = 0.01\ncarryforward_factor = 0.2',
        "sovereign": 'based_on = "basel"\nsovereign_factor = 0.02',
    }
    for name, text in charges.items():
        desk.write(f"home/rules/{name}.toml", text)
    desk.write("home/studies/both.toml", 'regime = ["ssap101", "no_dta"]\n')
    desk.run(*(ROOT / "tests" / "cases").glob("hard-*.csv"), PUBLISHED)
    regimes = list(load_rules().regimes)
    filings = desk.rows("SELECT cocode, year FROM admission WHERE regime = 'in_force'")
    shown = set()
    with reading(Home.at(desk.home), None) as connection:
        for number, filing in enumerate(filings):
            for regime in ("in_force", regimes[number % len(regimes)]):
                shown |= {*shown_on_a_page(worksheet(connection, *filing.values(), regime))}
    assert any("in which it reverses: 1%, 12.5%." in text for text in shown)
    assert [text for text in shown if re.search(r"[a-z]_[a-z\d]|ssap\d|\bpc\b|nonlife", text)] == []


def test_every_input_and_every_lack_has_plain_words():
    words = [label(name) for name in tables()["filings"].inputs]
    words += [why_no_figure(lacking, {}) for lacking in Lacking]
    assert [text for text in words if "_" in text] == []
    assert len(set(words)) == len(words)


@pytest.mark.parametrize(
    ("gross", "because"), [("", "Note 9A is not loaded"), (-5, "Note 9A has a negative amount")]
)
def test_a_filer_without_a_figure_is_told_why(desk, gross, because):
    header = "cocode,year,sector,surplus,dta_admitted,gross_dta_ordinary\n"
    desk.run(desk.write("own.csv", f"{header}1,2024,pc,1000,10,{gross}"))
    assert f"cannot tell which limit binds, because {because}." in desk("explain", "1").out


def test_each_charge_says_where_it_sits_and_each_action_level_its_trend_test(desk):
    """All three are at 250% of ACL, where a P&C insurer's test triggers above a combined ratio of 120%."""
    header = "cocode,year,sector,surplus,tac,acl,dta_admitted,combined_ratio_pct,"
    header += "rbc_r0,rbc_r1,rbc_r2,rbc_r3,rbc_r4,rbc_r5\n"
    rows = "1,2010,pc,2500,2500,1000,100,,0,0,0,1200,1600,0\n"
    rows += "2,2010,pc,2500,2500,1000,100,121,,,,,,\n3,2010,pc,2500,2500,1000,100,120,,,,,,\n"
    desk.run(desk.write("own.csv", header + rows))
    unknown, triggered, passed = (desk("explain", cocode).out for cocode in "123")
    for out, line in (
        (unknown, r"graded charge  .*added to ACL in full"),
        (unknown, r"placed in C-0  .*outside the covariance"),
        (unknown, r"charges of 2009  .*inside the covariance"),
        (passed, r"charges of 2009  .*outside the covariance"),
        (unknown, r"As filed .*No action +Unknown(.|\n)*may be at the company action level"),
        (triggered, r"As filed .*Company action +Triggered(.|\n)*depends on the state's law"),
        (passed, r"As filed .*No action +Passed"),
    ):
        assert re.search(line, out), line
