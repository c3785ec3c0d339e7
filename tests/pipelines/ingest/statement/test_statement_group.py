"""Schedule Y, and the identity that it confirms, on drawn statements."""

import pytest

from tests.pipelines.ingest.statement.drawn_statement import COMPANY, Mark, Sheet, jurat, statement
from tests.pipelines.ingest.statement.drawn_statement_reading import Read

CENTRES = (30, 70, 110, 140, 165, 190, 215, 295, 370, 390, 465, 560, 600, 650, 700, 720)
FILER = ("0987", "04321", COMPANY, "OH", "Alder Holdings LLC", "Ownership", "100.000")
HOLDING = ("", "", "Alder Holdings, LLC", "DE", "Birch Mutual Ins. Co.", "Ownership", "60.000")
TOP = ("0987", "11111", "Birch Mutual Insurance Company", "IA", "Policyholders", "Other", "")


def schedule_y(*rows, wraps="above"):
    """A name that has a | wraps there."""
    sheet = Sheet("SCHEDULE Y").say("PART 1A - DETAIL OF INSURANCE HOLDING COMPANY SYSTEM", 200)
    sheet.marks += [Mark(x, sheet.y, str(number), "centre") for number, x in enumerate(CENTRES, 1)]
    sheet.y += 9
    sheet.say("Directly Controlled by (Name of Entity/Person)", 405)
    for row in rows:
        sheet.y += 9
        for x, text in zip((22, 101, 232, 365, 403, 535, 590), row, strict=True):
            lines = text.split("|")
            first = sheet.y - 8 * (len(lines) - 1) * (wraps == "above")
            sheet.marks += [Mark(x, first + 8 * at, line) for at, line in enumerate(lines)]
        sheet.y += 16
    return sheet


def read(*rows, front=None, **style):
    return Read(statement(jurat=front or jurat(), group=schedule_y(*rows, **style)))


def owners(found, years_later=0):
    rows = found.reading.records["ownership_inputs"].filter(years_later=years_later)
    return rows.drop_nulls("parent_cocode").select("cocode", "parent_cocode", "share").rows()


def changed(row, **cells):
    names = ("group", "cocode", "name", "state", "owner", "control", "percent")
    return tuple(cells.get(name, cell) for name, cell in zip(names, row, strict=True))


def test_a_holding_company_is_passed_through_for_each_year_that_the_statement_brings():
    found = read(FILER, HOLDING, TOP)
    assert owners(found) == owners(found, 4) == [("04321", "11111", 0.6)]
    assert (found.filer["state"], found.filer["group_code"], found.findings) == ("OH", "0987", [])


@pytest.mark.parametrize("wraps", ["above", "below"])
def test_a_name_may_wrap_either_way(wraps):
    rows = (
        changed(FILER, owner="Alder|Holdings LLC"),
        HOLDING,
        changed(TOP, name="Birch Mutual|Insurance Company"),
    )
    assert owners(read(*rows, wraps=wraps)) == [("04321", "11111", 0.6)]


def test_joint_owners_each_hold_their_share():
    halves = changed(FILER, percent="50.000"), changed(FILER, owner=TOP[2], percent="50.000")
    assert owners(read(*halves, HOLDING, TOP)) == [("04321", "11111", pytest.approx(0.8))]


def test_control_by_a_board_is_no_ownership():
    assert owners(read(changed(FILER, owner=TOP[2], control="Board", percent=""), TOP)) == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ((FILER, changed(HOLDING, percent=""), TOP), "is not given"),
        ((FILER, changed(HOLDING, owner="Birch Mutal Insurance Company"), TOP), "is not listed"),
        ((FILER, changed(FILER, owner=TOP[2]), HOLDING, TOP), "more than 100%"),
        ((changed(FILER, owner=TOP[2], percent="1.000"), TOP), "may be fractions"),
        (
            (FILER, HOLDING, changed(TOP, owner=COMPANY, control="Ownership", percent="5.0")),
            "circle",
        ),
    ],
)
def test_ownership_in_doubt_is_unknown_with_a_finding(rows, cause):
    found = read(*rows)
    assert cause in found.findings[0]
    listed = found.reading.records.get("ownership_inputs")
    assert listed is None or "04321" not in listed["cocode"]


def test_a_state_that_schedule_y_contradicts_is_unknown():
    found = read(changed(FILER, state="IN"), HOLDING, TOP)
    assert found.filer["state"] is None
    assert "the state is OH, and IN in Schedule Y" in found.findings[0]


def test_a_garbled_jurat_with_nothing_to_confirm_it_is_unknown():
    front = Sheet().say("ANNUAL STATEMENT").say("For the Year Ended December 31, 2023")
    front.say("NAIC Group Code 1 891 NAIC Company Code 04321").say(
        "State of Domicile Oh1o Country of Domicile US"
    )
    found = Read(statement(jurat=front))
    assert (found.filer["state"], found.filer["group_code"], len(found.findings)) == (None, None, 2)
