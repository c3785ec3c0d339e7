"""What the profile and the report say of odd filers is true of them. The figures are invented."""

import re
from html import unescape

import pytest

from tests.conftest import Desk
from tests.making import ROOT

FILERS = """cocode,company,sector,year,group_code,parent_cocode,surplus,tac,acl,dta_admitted,dta_nonadmitted,\
gross_dta_ordinary,dtl_ordinary,filed_carryback_ordinary,filed_realizable_ordinary,filed_surplus_limit,\
surplus_without_dta,tac_without_dta,combined_ratio_pct
1,Top,life,2024,6,,2300,,300,300,200,,,,,,,,
2,Sub,life,2024,6,1,460,460,50,60,40,,,,,,,,
3,Preparer,pc,2024,,,,,100,,,210,10,0,63,,400,400,
4,Trending,pc,2024,,,265,265,100,15,0,15,0,15,0,25,,,130
5,Understated,pc,2024,,,1070,1070,100,70,30,100,0,0,100,150,,,
6,Opened,pc,2024,,,420,420,100,20,60,80,0,20,0,0,,,
7,Early,pc,2022,,,500,500,100,20,60,,,,,,,,
9,Unsure,pc,2024,,,250,250,100,15,0,15,0,15,0,25,,,
10,Sound,pc,2024,,,250,250,100,15,0,15,0,15,0,25,,,120
8,Late,pc,2023,,,500,500,100,20,60,,,,,,,,
"""


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("odd"))
    desk.write("home/studies/all.toml", "years = 'all'\nshocks.loss = 1")
    desk.run(desk.write("filers.csv", FILERS))
    return desk


def test_a_groups_ratio_has_the_same_companies_above_and_below(odd):
    (total,) = odd.rows("FROM group_totals")
    assert (total["tac"], total["acl"]) == (460, 300)
    assert (total["rbc_ratio"], total["rbc_ratio_without_dta"]) == (460 / 50, 400 / 50)
    assert total["admitted_to_surplus"] == pytest.approx(360 / 2300)
    out = " ".join(odd("profile", "group:6").out.split())
    assert "920%" in out and "153%" not in out and "1 company lacks a figure" in out


@pytest.mark.parametrize(
    ("company", "said", "unsaid"),
    [
        ("preparer", "We compute a net admitted DTA of $60", "it filed"),
        ("trending", "already at the company action level", "would bring"),
        ("unsure", "that test is unknown", "It is already"),
        ("sound", "would bring the company action level, by", "trend test"),
        ("understated", "We compute a net admitted DTA of $100, where it filed $70", "needs"),
        ("opened", "a schedule", "needs Note 9."),
    ],
)
def test_a_profile_says_what_holds_for_the_company(odd, company, said, unsaid):
    out = " ".join(odd("profile", company).out.split())
    assert said in out and unsaid not in out, out


def test_a_report_leaves_out_only_who_is_absent_and_counts_each_once(odd):
    page = page_text(odd)
    assert "leave out 1 company with figures for 2023 and none for 2024: Late." in page
    assert re.search("not filed a DTA yet: Preparer", page)
    assert "2 companies that filed" not in page and "For another year, set years" not in page


def page_text(desk):
    page = (desk.home / "report" / "report.html").read_text("utf-8")
    return " ".join(unescape(re.sub("<[^>]+>", " ", page)).split())


def test_the_first_page_names_a_company_that_the_trend_test_puts_at_an_action_level(odd):
    page = page_text(odd)
    assert "at an action level in 2024: Trending (company action, by the trend test)." in page
    assert re.search(r"Trending [^A-Z]+ Company action Triggered", page)
    assert re.search(r"Unsure [^A-Z]+ No action Unknown", page)


def test_the_report_gives_the_four_causes_and_the_basis_of_2009_beside_the_academys(desk):
    """The figures are worked out from the case's three filings, apart from our code."""
    cases = ROOT / "tests" / "cases" / "comparison-filings.csv"
    desk.run(cases)
    assert "with the allowance" not in page_text(desk)
    desk.run(ROOT / "examples" / "published" / "academy-rbc-2009.csv")
    page = page_text(desk)
    assert "All 3 9,000 270,000 60,000 0 339,000 13,000" in page
    assert re.search(r"Non-admitted DTA, with the allowance [^A-Z]* 352 ", page)
    assert re.search(r"Implied charge, outside the covariance [^A-Z]* 20.2% ", page)
    assert re.search(r"Implied charge, with the allowance [^A-Z]* 20.4% ", page)
    assert "Through 2009 the non-admitted DTA holds the valuation allowance" in page


def test_a_figure_of_many_fewer_companies_than_the_headline_says_whose_it_is(odd):
    assert "For the 6 companies with RBC figures, the RBC ratio is" in page_text(odd)


def test_a_studys_notes_give_the_loss_the_reserves_part_and_an_unknown_trend_test(desk):
    header = "cocode,sector,year,surplus,tac,acl,dta_admitted,avr"
    desk.run(desk.write("a.csv", f"{header}\n1,life,2024,1000,1300,450,0,300\n"))
    out = " ".join(desk("study", "--set", "shocks.loss_share_of_surplus=0.4").out.split())
    assert "The loss is $400, before tax. The asset valuation reserve takes $300 of it" in out
    assert "The trend test is unknown for 1 company" in out


def test_a_finding_names_its_company_as_it_was_called_that_year(desk):
    rows = "1,Old,pc,2023,100,-5\n1,New,pc,2024,100,5\n"
    desk.run(desk.write("a.csv", f"cocode,company,sector,year,surplus,dta_admitted\n{rows}"))
    assert set(desk.values("SELECT company FROM findings WHERE year = 2023")) == {"Old"}
