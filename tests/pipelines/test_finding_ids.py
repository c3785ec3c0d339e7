"""A finding's id follows its facts, and not its words."""

import json

from tests.making import PUBLISHED

FINDINGS = "SELECT finding_id, message FROM findings"


def test_new_wording_moves_no_id_and_no_two_findings_share_one(desk, request):
    odd = desk.write(
        "odd.csv", "cocode,year,sector,surplus,tac,dta_admitted,colour\n1,2024,pc,9,9,-5,red\n"
    )
    desk.run(PUBLISHED, odd)
    before = {row["finding_id"]: row["message"] for row in desk.rows(FINDINGS)}
    assert len(before) == len(desk.rows(FINDINGS)) > 10
    request.getfixturevalue("new_wording")
    assert desk("rebuild").code == 0
    after = {row["finding_id"]: row["message"] for row in desk.rows(FINDINGS)}
    assert after.keys() == before.keys()
    assert all(after[finding_id] != message for finding_id, message in before.items())


def test_an_id_moves_with_the_amounts_though_their_gap_stays_and_not_with_other_figures(desk):
    def ids_after(number, columns, values):
        desk.run(desk.write(f"{number}.csv", f"cocode,year,sector,{columns}\n1,2024,pc,{values}\n"))
        return desk.values(
            "SELECT finding_id FROM findings WHERE check_name LIKE '%within_surplus'"
        )

    first = ids_after(1, "surplus,dta_admitted", "100,150")
    assert ids_after(2, "company,admitted_assets", "Renamed,900") == first != []
    assert ids_after(3, "surplus,dta_admitted", "200,250") not in (first, [])


def test_the_description_of_an_own_expectation_is_no_part_of_the_id(started):
    def ids_with(description):
        expectation = {"type": "expect_column_values_to_be_between", "description": description}
        expectation["kwargs"] = {"column": "surplus", "max_value": 2_600_000}
        declared = {"expectations": [expectation], "meta": {"view": "filings"}}
        started.write("home/expectations/small.json", json.dumps(declared))
        started.run()
        return sorted(started.values(FINDINGS))

    first = ids_with("Surplus is small")
    assert (len(set(first)), ids_with("Surplus is modest")) == (2, first)


ODD = """\
cocode,year,sector,level,company,surplus,admitted_assets,tac,acl,dta_admitted,\
dta_nonadmitted,combined_ratio_pct,filed_ratio_pct,surplus_without_dta,\
gross_dta_ordinary,dtl_ordinary,filed_carryback_ordinary,filed_realizable_ordinary
1,2023,pc,company,,-5,9000,,,,,,,,,,,
1,2024,life,company,,1000,9000,,,,,,,,,,,
2,2024,life,company,,1000,9000,,,10,-5,0.98,,500,,,,
3,2024,life,company,,1300,9000,1300,100,300,,,4.03,,900,0,20,900
4,2023,health,company,,1000,9000000000,,,,,,,,,,,
4,2024,health,company,,1000,9000,,,,,,,,,,,
,2024,life,industry,All life,99000,,,,,,,,,,,,
"""
# As release 0.2.0 printed them for that file and the schedule below.
IDS_IN_0_2_0 = """F26544F278 F136EE4F69 FA4D082922 FD4965CA47 FC53C40B47 F685B6568A F1AA894153
F0D79B0A95 FBB834DE7B F612D7030E F0C197B9FF FD3D24CA0C FE69BDD3BA"""


def test_a_reworded_finding_still_knows_the_id_that_0_2_0_gave_it(desk):
    schedule = "cocode,year,character,tax_year,reversal\n2,2024,ordinary,2025,5\n"
    desk.run(desk.write("odd.csv", ODD), desk.write("schedule.csv", schedule))
    assert sorted(desk.values("SELECT former_id FROM findings")) == sorted(IDS_IN_0_2_0.split())
