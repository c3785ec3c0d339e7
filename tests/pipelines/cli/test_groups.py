"""Groups and components, from files to the report."""

import csv
import re

import pytest

from tests.conftest import Desk
from tests.making import ROOT

GROUP = ROOT / "tests" / "cases" / "group-filings.csv"
STUDIES = {
    "loss": "shocks.loss = 100",
    "share": "shocks.loss_share_of_surplus = 0.1",
    "ruin": "shocks.loss = 500",
    "apart": "look_through = false\nshocks.loss = 100",
    "named": "cocodes = [20010]\nshocks.loss = 100",
}
THREE = """cocode,company,sector,year,group_code,surplus,dta_admitted,dta_nonadmitted,tac,acl
1,Top,pc,2024,77,1000,50,50,1000,100
2,Middle,life,2024,77,400,30,10,400,40
3,Foot,pc,2024,77,100,5,5,100,10
"""


def page(desk):
    return " ".join((desk.home / "report" / "report.html").read_text("utf-8").split())


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("group"))
    for name, text in STUDIES.items():
        desk.write(f"home/studies/{name}.toml", text)
    desk.run(GROUP)
    return desk


@pytest.mark.parametrize(
    ("study", "companies", "total"),
    [
        ("loss", [-230, -100], -230),
        ("share", [-132.25, -40], -132.25),
        ("ruin", [-1050, -520], -1170),
        ("apart", [-115, -100], -215),
        ("named", [-230], -230),
    ],
)
def test_a_loss_reaches_the_owner_and_counts_once(group, study, companies, total):
    changes = f"SELECT surplus_change FROM study_{{}} WHERE study = '{study}'"
    assert group.values(changes.format("results") + " ORDER BY cocode") == pytest.approx(companies)
    assert group.values(changes.format("summary") + " AND sector = 'all' AND band = 'all'") == [
        total
    ]


def test_explain_shows_what_reached_the_owner(group):
    assert re.search(
        r"Surplus from 20011 +-400 +Subsidiary, 100.0% owned", group("explain", "20010").out
    )
    assert "Surplus from" not in group("explain", "20011").out


def test_the_headline_is_consolidated_with_the_plain_sum_beside_it(group):
    assert "Total DTA / surplus</dt><dd>28.7%" in page(group)
    assert "a DTA over surplus of 21.3% in place of 28.7%" in page(group)
    assert "know who owns whom" not in page(group)


def test_a_shared_group_code_without_ownership_is_said_to_count_twice(desk):
    desk.run(desk.write("three.csv", THREE))
    assert "we do not know who owns whom, so capital may count twice" in page(desk)
    assert desk.values("SELECT surplus FROM group_totals") == [1500]


def test_shares_multiply_through_a_holding_company_and_an_absent_insurer_is_named(desk):
    owners = "cocode,year,parent_cocode,share\nHOLDCO,2024,1,0.8\n2,2024,HOLDCO,0.5\n4,2024,2,\n3,2024,4,1\n"
    desk.run(desk.write("three.csv", THREE), desk.write("owners.csv", owners))
    (total,) = desk.rows("FROM group_totals")
    assert (total["surplus"], total["surplus_summed"], total["not_loaded"]) == (1240, 1500, "00004")
    by_sector = (
        "SELECT surplus FROM industry_history WHERE population = 'consolidated' ORDER BY sector"
    )
    assert desk.values(by_sector) == pytest.approx([1240, 400, 1060])


def test_a_circle_is_refused_with_its_rows_even_across_files(desk):
    desk.run(
        desk.write("three.csv", THREE),
        desk.write("a.csv", "cocode,year,parent_cocode\n2,2024,1\n3,2024,2\n"),
    )
    done = desk("run", desk.write("b.csv", "cocode,year,parent_cocode,share\n1,2024,3,0.1\n"))
    assert done.code
    assert re.findall(r"(\w\.csv, row \d): \d+ is owned", done.err) == [
        "b.csv, row 2",
        "a.csv, row 2",
        "a.csv, row 3",
    ]


def test_a_tables_ownership_holds_for_its_own_year_only(desk):
    earlier = THREE.replace("2024", "2023").partition("\n")[2]
    desk.run(
        desk.write("f.csv", THREE + earlier),
        desk.write("o.csv", "cocode,year,parent_cocode\n2,2024,1\n"),
    )
    assert desk.values(
        "SELECT DISTINCT year FROM implied_charge WHERE population = 'consolidated'"
    ) == [2024]


def test_a_state_is_kept_as_its_code_and_what_is_no_state_is_a_finding(desk):
    desk.run(
        desk.write(
            "f.csv", "cocode,year,sector,state,surplus\n1,2024,pc,Penn.,5\n2,2024,pc,Atlantis,5\n"
        )
    )
    assert desk.values("SELECT state FROM filings ORDER BY cocode") == ["PA", None]
    assert desk.values("SELECT cocode FROM findings WHERE message LIKE '%Atlantis%'") == ["00002"]


NOTE = """cocode,year,sector,dta_admitted,dta_nonadmitted,gross_dta_ordinary,gross_dta_capital,\
valuation_allowance_ordinary,valuation_allowance_capital,dtl_ordinary,dtl_capital,unearned_premium
1,2023,pc,50,20,100,0,0,0,30,0,1000
1,2024,pc,72,35,150,0,5,0,40,0,1000
"""
PARTS = """cocode,year,side,character,component,amount
1,2023,asset,ordinary,unearned_premium,100
1,2023,liability,ordinary,investments,30
1,2024,asset,ordinary,Unearned premium reserve,90
1,2024,asset,ordinary,Net operating loss carry-forward,45
1,2024,asset,ordinary,Whale insurance,15
1,2024,liability,ordinary,investments,40
"""


def test_components_from_a_table_give_the_carryforwards_and_the_rollforward(desk):
    desk.run(desk.write("note.csv", NOTE), desk.write("parts.csv", PARTS))
    assert desk.values("SELECT caption FROM dta_components WHERE component = 'other'") == [
        "Whale insurance"
    ]
    assert desk.values("SELECT dta_carryforwards FROM filings ORDER BY year") == [0, 45]
    assert desk.values("SELECT unearned_premium_filed FROM dta_sources ORDER BY year") == [100, 90]
    moved = {row["item"]: row["change"] for row in desk.rows("FROM dta_rollforward")}
    assert moved == {
        "dta_unearned_premium": -10,
        "dta_operating_loss_carryforward": 45,
        "dta_other": 15,
        "dtl_investments": -10,
        "valuation_allowance": -5,
        "nonadmitted": -15,
        "left_over": 2,
    }
    assert not desk.values("FROM findings WHERE check_name LIKE '%components%'")


@pytest.mark.parametrize(("amount", "findings"), [(20, 0), (21, 1)])
def test_components_that_miss_note_9_by_more_than_a_unit_a_term_load_with_a_finding(
    desk, amount, findings
):
    desk.run(
        desk.write("note.csv", NOTE), desk.write("parts.csv", PARTS.replace(",15", f",{amount}"))
    )
    assert len(desk.rows("FROM findings WHERE check_name = 'components_add_to_note9'")) == findings
    assert desk.values("SELECT amount FROM dta_components WHERE component = 'other'") == [amount]


def test_an_appendix_counts_the_companies_in_each_part_where_they_differ(desk):
    desk.drawn = True
    rows = "1,2023,life,310,0,900\n2,2023,life,577,,900\n"
    desk.run(
        desk.write("f.csv", f"cocode,year,sector,dta_admitted,dta_nonadmitted,surplus\n{rows}")
    )
    cells = re.sub(r"\s*(<[^>]+>\s*)+", "|", page(desk))
    assert "|(3) Total DTA, of companies that give both parts|310|" in cells
    assert "|of which in (1)|2|of which in (2)|1|of which give both parts of the DTA|1|" in cells


@pytest.fixture(scope="module")
def family(shared, tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("family"))
    desk.run(*(shared / "statements").glob("*-4q2024.pdf"))
    return desk


def test_commonwealths_family_from_the_statements_alone(family):
    rows = family.rows(
        "SELECT surplus, history.dta_total, round(total_to_surplus, 4) AS share, round(implied_charge, 4) AS charge "
        "FROM industry_history AS history JOIN implied_charge USING (population, sector, year) "
        "WHERE year = 2024 AND sector = 'all' ORDER BY population"
    )
    assert [tuple(row.values()) for row in rows] == [
        (10_314_326_901, 1_406_616_656, 0.1364, 0.0323),
        (6_155_150_078, 1_406_616_656, 0.2285, 0.0317),
    ]
    (total,) = family.rows("FROM group_totals WHERE year = 2024")
    assert (total["group_code"], total["companies"], total["surplus"]) == ("3891", 3, 6_155_150_078)
    assert "62200 Accordia" in total["not_loaded"]
    sources = "SELECT source FROM ownership WHERE cocode = '91642' AND year >= 2023 ORDER BY year"
    assert family.values(sources) == ["schedule_y_assumed", "schedule_y"]


def test_the_rest_of_note_9_from_the_statements_alone(family):
    def filed(name, cocode, year, view="filings"):
        return family.values(
            f"SELECT {name} FROM {view} WHERE cocode = '{cocode}' AND year = {year}"
        )[0]

    assert filed("dta_nonadmitted", 69140, 2023) == 135_167_724
    assert filed("dta_carryforwards", 91642, 2024) == 19_093_102
    planned = 0.405 * 738_016_571 + 0.971 * 210_644_066
    assert filed("on_tax_planning", 84824, 2024, "dta_dependence") == pytest.approx(planned)


def test_a_later_file_amends_one_component_and_leaves_the_others(desk):
    desk.run(desk.write("note.csv", NOTE), desk.write("parts.csv", PARTS))
    desk.run(
        desk.write(
            "later.csv", PARTS.splitlines()[0] + "\n1,2024,asset,ordinary,unearned_premium,91\n"
        )
    )
    amounts = "SELECT amount FROM dta_components WHERE year = 2024 ORDER BY amount"
    assert desk.values(amounts) == [15, 40, 45, 91]


def test_a_carryforward_in_other_words_is_counted_or_leaves_the_sum_unknown(desk):
    cases = [
        ("ordinary", "Loss carryovers", "operating_loss_carryforward", 45),
        ("ordinary", "Federal NOL", "operating_loss_carryforward", 45),
        ("capital", "Tax loss carryforwards", "capital_loss_carryforward", 45),
        ("ordinary", "General business credits", "tax_credit_carryforward", 45),
        ("ordinary", "Charitable contribution carryforward", "other", None),
        ("ordinary", "Carry-forwards", "other", None),
        ("ordinary", "Other, with tax attribute carryovers", "other", None),
    ]
    filings = "".join(f"{code},2024,pc,9\n" for code, _ in enumerate(cases, 1))
    parts = "".join(
        f'{code},2024,asset,{character},"{caption}",45\n'
        for code, (character, caption, *_) in enumerate(cases, 1)
    )
    desk.run(
        desk.write("f.csv", f"cocode,year,sector,surplus\n{filings}"),
        desk.write("parts.csv", f"{PARTS.splitlines()[0]}\n{parts}"),
    )
    rows = desk.rows(
        "SELECT character, caption, component, dta_carryforwards FROM dta_components "
        "JOIN filings USING (cocode, year) ORDER BY cocode"
    )
    assert [tuple(row.values()) for row in rows] == cases


PLACES = """cocode,company,sector,year,state,group_code,surplus,dta_admitted,tac,acl
1,Elm,pc,2023,,,900,40,900,100
1,Elm,pc,2024,MA,77,1000,50,1000,100
2,Oak,pc,2023,NY,,300,20,300,40
2,Oak,pc,2024,MA,77,400,30,400,40
3,Ash,pc,2022,MA,77,100,10,100,10
3,Ash,pc,2023,,,100,10,100,10
3,Ash,pc,2024,VT,,100,10,100,10
"""


@pytest.mark.parametrize("condition", ["state = 'MA'", "group_code = '77'"])
def test_a_filing_with_no_state_is_selected_by_its_companys_nearest_year(desk, tmp_path, condition):
    desk.run(desk.write("f.csv", PLACES))
    done = desk("report", "--year", 2023, "--where", condition, "--output", tmp_path / "memo")
    assert done.code == 0, done.err
    words = " ".join((tmp_path / "memo" / "report.html").read_text("utf-8").split())
    assert "The condition is not met, or not known to be: Oak; Ash." in re.sub(
        r" \(\d+\)", "", words
    )
    assert re.search(r"nearest year[^.]*: Elm", words)
    settings = ("--set", "years=2023", "--set", f"where={condition}", "--set", "shocks.loss=1")
    lines = desk("study", *settings, "--by-filer", "--format", "csv").out.splitlines()
    assert len(lines) == 2 and "00001" in lines[1]


def in_report(desk, folder, group, year):
    where = f"group_code = '{group}'"
    assert desk("report", "--year", year, "--where", where, "--output", folder).code == 0
    with (folder / "tables" / "companies.csv").open(encoding="utf-8-sig") as file:
        return {row["cocode"] for row in csv.DictReader(file)}


def in_profile(desk, group, year):
    out = desk("profile", f"group:{group}", "--year", year).out
    members = out.partition(f"Its companies in {year}")[2].partition("Year by year")[0]
    return set(re.findall(r"^\d{5}", members, re.MULTILINE))


def test_a_groups_report_and_profile_agree_on_a_year_from_prior_year_columns(family, tmp_path):
    members = {"69140", "84824", "91642"}
    assert in_report(family, tmp_path, 3891, 2023) == members
    assert in_profile(family, 3891, 2023) == members


# Each surplus is a power of two, so that a sum shows who is in it. Ash left the group, Fir's
# latest filing has no state, Yew's group is only in an ownership table, and Box is an example.
MEMBERS = """cocode,company,level,sector,year,state,group_code,surplus,dta_admitted
1,Elm,company,pc,2024,MA,0077,100,10
2,Ash,company,pc,2023,VT,77,200,10
2,Ash,company,pc,2024,VT,,200,10
3,Fir,company,pc,2023,NY,77,400,10
3,Fir,company,pc,2024,,,400,10
4,Yew,company,pc,2024,TX,,800,10
5,Box,example,pc,2023,OH,,1600,10
5,Box,example,pc,2024,,,1600,320
"""


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("members"))
    owners = "cocode,year,parent_cocode,group_code\n4,2024,HOLDCO,77\n"
    desk.run(desk.write("members.csv", MEMBERS), desk.write("owners.csv", owners))
    return desk


def test_every_view_and_command_gives_a_group_the_same_members(members, tmp_path):
    expected = {"00001", "00003", "00004"}
    assert set(members.values("SELECT cocode FROM companies WHERE group_code = '77'")) == expected
    (total,) = members.rows("FROM group_totals WHERE year = 2024")
    assert (total["companies"], total["surplus_summed"]) == (3, 100 + 400 + 800)
    assert in_profile(members, 77, 2024) == expected
    assert in_report(members, tmp_path, 77, 2024) == expected


def test_a_profile_takes_the_state_and_group_that_the_filing_does_not_give(members):
    assert "insurer 00003, NY, group 77, at year-end 2024" in members("profile", "fir").out
    assert "insurer 00004, TX, group 77, at year-end 2024" in members("profile", "yew").out
    assert "insurer 00002, VT, at year-end 2024" in members("profile", "ash").out


def test_an_example_has_a_profile_and_is_no_companys_peer(members):
    out = members("profile", "box").out
    assert "insurer 00005, OH, at year-end 2024" in out
    assert re.search(r"Admitted DTA / surplus +20.0% .* 1 +5\n", out)
    assert re.search(r"Admitted DTA / surplus +10.0% .* 1 +4\n", members("profile", "elm").out)


def test_only_a_condition_on_state_or_group_is_said_to_rest_on_another_year(members, tmp_path):
    for where, is_said in (("state = 'NY'", True), ("surplus = 400", False)):
        assert members("report", "--where", where, "--output", tmp_path).code == 0
        assert ("nearest year: Fir" in (tmp_path / "report.html").read_text("utf-8")) == is_said
