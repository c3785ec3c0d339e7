"""What the profile and the report say of odd filers is true of them. The figures are invented."""

import re

import pytest

from tests.conftest import Desk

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
        ("understated", "We compute a net admitted DTA of $100, where it filed $70", "needs"),
        ("opened", "a schedule", "needs Note 9."),
    ],
)
def test_a_profile_says_what_holds_for_the_company(odd, company, said, unsaid):
    out = " ".join(odd("profile", company).out.split())
    assert said in out and unsaid not in out, out


def test_a_report_leaves_out_only_who_is_absent_and_counts_each_once(odd):
    page = " ".join(
        re.sub("<[^>]+>", " ", (odd.home / "report" / "report.html").read_text("utf-8")).split()
    )
    assert "leave out 1 company with no figures for that year: Late (2023)." in page
    assert re.search("not filed yet[^.]*: Preparer", page)
    assert "2 companies with no" not in page and "For another year, set years" not in page
