import json

from tests.making import CLEAN, PUBLISHED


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
