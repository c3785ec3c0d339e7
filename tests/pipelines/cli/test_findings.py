import json

import pytest

from tests.making import CLEAN, PUBLISHED
from transforms.places import pdf_page


def test_findings_are_ranked_with_one_for_each_cause_and_a_habit_is_a_note(desk):
    desk.run(PUBLISHED / "real-filings.csv")
    found = desk.rows("FROM findings")
    (gap,) = (
        row
        for row in found
        if (row["cocode"], row["year"], row["severity"]) == ("91642", 2023, "warning")
    )
    assert (gap["amount"], gap["related_checks"]) == (9_565_715, "note9_admitted_matches_assets")
    (habit,) = (row for row in found if (row["cocode"], row["year"]) == ("84824", 2024))
    assert (habit["severity"], habit["related_checks"]) == ("note", "filed_ratio_matches")
    shares = [row["share_of_surplus"] for row in found if row["share_of_surplus"]]
    assert shares == sorted(shares, reverse=True)
    assert [row["severity"] for row in found] == sorted(
        (row["severity"] for row in found), reverse=True
    )


def test_a_habit_that_changes_the_result_joins_the_finding_on_the_result(desk):
    header = "cocode,year,sector,surplus,tac,acl,dta_admitted,gross_dta_ordinary,dtl_ordinary,filed_carryback_ordinary,"
    header += (
        "filed_realizable_ordinary,filed_future_ordinary,filed_surplus_limit,filed_adjusted_surplus"
    )
    desk.run(
        desk.write("a.csv", f"{header}\n1,2024,pc,1300,2000,100,300,900,0,0,900,300,300,2000\n")
    )
    (found,) = desk.rows("FROM findings")
    assert (
        found["severity"],
        found["amount"],
        "adjusted surplus is 2,000" in found["message"],
    ) == ("warning", 150, True)


def test_a_dismissal_survives_a_rebuild_and_ends_when_the_amounts_change(started):
    def amend(amount):
        started.run(
            started.write(f"{amount}.csv", f"cocode,year,dta_nonadmitted\n777,2024,-{amount}\n")
        )
        return started.rows("SELECT finding_id, dismissed_because FROM findings")[0]

    first = amend(5)["finding_id"]
    assert (
        started("dismiss", first, "--why", "Asked the filer").code == started("rebuild").code == 0
    )
    assert started.values("SELECT dismissed_because FROM findings") == ["Asked the filer"]
    assert "Open findings: none" in started("status").out
    assert started("dismiss", first, "--undo").code == 0
    assert started.values("SELECT dismissed_because FROM findings") == [None]
    assert started("dismiss", first, "--why", "Again").code == 0
    assert amend(6)["dismissed_because"] is None
    assert started("dismiss", "F000", "--why", "x").code == 1


def test_status_check_fails_after_a_failed_run(started):
    assert (
        json.loads(started("status", "--format", "json", "--check").out)["publication"][
            "publication_id"
        ]
        == 1
    )
    started("run", started.write("bad.csv", CLEAN.replace("80000", "x")))
    done = started("status", "--format", "json", "--check")
    assert (done.code, json.loads(done.out)["runs"][0]["failed"], started("status").code) == (
        1,
        True,
        0,
    )


def test_the_run_prints_the_bands_of_the_year_asked_for(started):
    out = started.run(
        started.write("old.csv", CLEAN.replace("2024", "2009")), "--report-year", 2009
    ).out
    assert (
        "DTA over surplus, all sectors, 2009" in out,
        "2024" in out.partition("Appendix 2")[2].partition("Report ")[0],
    ) == (True, False)


def test_a_jump_through_zero_ranks_above_one_of_the_same_sizes_that_keeps_its_sign(desk):
    rows = "1,2023,pc,5,9000\n1,2024,pc,1000,9000\n2,2023,pc,-5,9000\n2,2024,pc,1000,9000\n"
    steady = "".join(f"{code},{year},pc,1000,9000\n" for code in "345" for year in (2023, 2024))
    desk.run(desk.write("a.csv", f"cocode,year,sector,surplus,admitted_assets\n{rows}{steady}"))
    assert desk.rows("SELECT cocode, amount FROM findings") == [
        {"cocode": "00002", "amount": 1005},
        {"cocode": "00001", "amount": 995},
    ]


def test_a_finding_points_to_the_row_that_gave_its_figure(desk):
    def sources():
        return {tuple(row.values()) for row in desk.rows(query)}

    query = "SELECT check_name, load_id, file, place, page FROM findings"
    header = "cocode,year,sector,surplus,dta_nonadmitted,colour\n"
    desk.run(desk.write("a.csv", f"{header}1,2024,pc,900,5,\n2,2024,pc,900,-5,red\n"))
    desk.run(desk.write("b.csv", "cocode,year,surplus\n2,2024,950\n"))
    remark = ("unknown_column", 1, "a.csv", "row 1", None)
    assert sources() == {remark, ("dta_nonadmitted_is_not_negative", 1, "a.csv", "row 3", None)}
    desk.run(desk.write("c.csv", "cocode,year,dta_nonadmitted\n2,2024,-6\n"))
    schedule = "cocode,year,character,tax_year,reversal,taxable_income\n7,2024,ordinary,2025,5,9\n"
    desk.run(desk.write("d.csv", schedule))
    assert sources() == {
        remark,
        ("dta_nonadmitted_is_not_negative", 3, "c.csv", "row 2", None),
        ("schedule_has_a_filing", 4, "d.csv", "row 2", None),
    }


@pytest.mark.parametrize(
    ("file", "place", "page"),
    [
        ("a.pdf", "page 3", 3),
        ("year.zip/A.PDF.gz", "page 43", 43),
        ("a.htm", "page 3", None),
        ("a.pdf", "pages 1 to 38", None),
        ("a.xlsx", 'sheet "page 3", row 2', None),
        (None, None, None),
    ],
)
def test_only_one_page_of_a_pdf_is_a_page(file, place, page):
    assert pdf_page(file, place) == page


def test_forethoughts_difference_of_2022_is_a_capital_dta_offset_against_ordinary_dtls(
    desk, shared
):
    """Page 43 prints a capital step (c) of 58,468,717, and page 42 capital DTLs of 27,502,411."""
    desk.run(shared / "statements" / "flic-4q2023.pdf")
    (found,) = desk.rows("FROM findings WHERE year = 2022 AND severity = 'warning'")
    assert (found["amount"], found["file"], found["page"]) == (
        58_468_717 - 27_502_411,
        "flic-4q2023.pdf",
        43,
    )
    assert "Our capital step (c) is 30,966,306 lower" in found["message"]
    assert "All of the difference is a capital DTA" in found["message"]
