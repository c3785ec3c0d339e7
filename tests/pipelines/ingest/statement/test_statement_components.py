"""Note 9A(4) and 9C, on drawn statements."""

import warnings

import pytest

from dtabridge import read_filings
from tests.pipelines.ingest.statement import drawn_statement as drawn
from tests.pipelines.ingest.statement.drawn_statement_reading import Read

PLANNING = "4. Percentage of net admitted adjusted gross DTAs by tax character|admitted because of tax planning"
# None is a heading.
LINES = (
    ("2. Deferred Tax Assets:", None),
    ("(a) Ordinary", None),
    ("(1) Discounting of unpaid losses", (4_000_000, 3_500_000)),
    ("(2) Pension accrual", ("-", "-")),
    ("(11) Net operating loss carry-forward", (2_000_000, "-")),
    ("(13) Guaranty fund accrual", (1_000_000, 2_500_000)),
    ("(99) Subtotal", (7_000_000, 6_000_000)),
    ("(c) Nonadmitted", (1_100_000, 900_000)),
    ("(e) Capital:", None),
    ("(2) Net capital loss carry-forward", (900_000, 800_000)),
    ("(99) Subtotal", (900_000, 800_000)),
    ("3. Deferred Tax Liabilities:", None),
    ("(a) Ordinary", None),
    ("(2) Fixed assets", (2_000_000, 1_800_000)),
    ("(99) Subtotal", (2_000_000, 1_800_000)),
    ("(b) Capital", None),
    ("(1) Investments", (500_000, 400_000)),
    ("(99) Subtotal", (500_000, 400_000)),
    ("4. Net deferred tax assets/liabilities (2i - 3c)", (4_100_000, 3_700_000)),
)


def note(lines=LINES, planning=("12.5%", "-", "10.0%", "100.0%")):
    sheet = drawn.notes().say("9. Income Taxes")
    drawn.table(sheet.say("(1) Components"), drawn.COMPONENTS)
    drawn.ratios(drawn.table(sheet.say("(2) Admission Calculation Components"), drawn.ADMISSION))
    sheet.columns(4, 60).head("12/31/2023", "12/31/2022", span=2).head(*("Ordinary", "Capital") * 2)
    sheet.line(PLANNING, *planning)
    sheet.say("C. Current income taxes incurred consist of the following major components:")
    sheet.columns(2, 72).head("12/31/2023", "12/31/2022").line("(a) Federal", 77, 66)
    for caption, amounts in lines:
        sheet.line(caption, *amounts or ())
    return sheet


def listed(read, years_later=0):
    rows = read.reading.records["dta_components"].filter(years_later=years_later)
    return rows.select("side", "character", "component", "amount").drop_nulls().rows()


def test_each_component_is_read_with_its_side_character_and_words():
    read = Read(drawn.statement(note=note()))
    assert listed(read) == [
        ("asset", "ordinary", "Discounting of unpaid losses", 4_000_000),
        ("asset", "ordinary", "Net operating loss carry-forward", 2_000_000),
        ("asset", "ordinary", "Guaranty fund accrual", 1_000_000),
        ("asset", "capital", "Net capital loss carry-forward", 900_000),
        ("liability", "ordinary", "Fixed assets", 2_000_000),
        ("liability", "capital", "Investments", 500_000),
    ]
    assert [row[-1] for row in listed(read, 1)] == [
        3_500_000,
        2_500_000,
        800_000,
        1_800_000,
        400_000,
    ]
    assert read.findings == []


@pytest.mark.parametrize(("printed", "findings"), [("4,000,004", 0), ("4,000,005", 1)])
def test_components_that_miss_their_subtotal_load_with_a_finding(printed, findings):
    read = Read(drawn.statement(note=note().misprint("4,000,000", printed)))
    assert (listed(read)[0][-1], len(read.findings)) == (int(printed.replace(",", "")), findings)


def test_the_items_of_other_do_not_count_beside_it():
    itemised = [("(13) Other", (1_000_000, 2_500_000)), ("(a) Bad debts", (1_000_000, 2_500_000))]
    read = Read(drawn.statement(note=note((*LINES[:5], *itemised, *LINES[6:]))))
    assert [row[2] for row in listed(read)[2:4]] == ["Bad debts", "Net capital loss carry-forward"]
    assert read.findings == []


@pytest.mark.parametrize(
    ("caption", "printed", "expected"),
    [
        ("Net operating loss carry-forward", ("-", "-"), [0, 0]),
        ("Tax credit carry-forward", ("0", "0"), [0, 0]),
        ("Net operating loss carry-forward", ("", ""), [0, 0]),
        ("Net operating loss carry-forward", ("XXX", "-"), [None, 0]),
        ("Net operating loss carry-forward", ("1,2O0", "-"), [None, None]),
        ("Pension accrual", ("-", "-"), [None, None]),
    ],
)
def test_a_dash_on_a_carryforward_line_shows_that_none_is_within_other(
    caption, printed, expected, tmp_path
):
    other = [(f"(11) {caption}", printed), ("(13) Other", (3_000_000, 2_500_000))]
    capital = ("(1) Investments", (900_000, 800_000))
    sheet = note((*LINES[:3], *other, *LINES[6:9], capital, *LINES[10:]))
    (path := tmp_path / "a.pdf").write_bytes(drawn.draw(drawn.statement(note=sheet)))
    with warnings.catch_warnings(action="ignore"):
        filings = read_filings(path).sort("year", descending=True)
    assert filings["dta_carryforwards"].to_list()[:2] == expected


def test_planning_percentages_are_read_for_both_years_and_a_dash_is_zero():
    read = Read(drawn.statement(note=note()))
    found = [
        read.amounts(age)[f"planning_pct_{kind}"]
        for age in (0, 1)
        for kind in ("ordinary", "capital")
    ]
    assert found == [12.5, 0, 10, 100]


def test_a_planning_percentage_above_100_is_not_taken():
    read = Read(drawn.statement(note=note(planning=("100.1%", "-", "-", "-"))))
    assert "planning_pct_ordinary" not in read.amounts()
    assert "not from 0 to 100" in read.findings[0]
