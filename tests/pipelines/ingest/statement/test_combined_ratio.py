"""The trend test's combined ratio, from drawn statements, scans of them, and a real one."""

import random

import pytest

from tests.pipelines.ingest.statement import drawn_statement as drawn
from tests.pipelines.ingest.statement.drawn_statement import draw, statement
from tests.pipelines.ingest.statement.drawn_statement_reading import Read
from tests.pipelines.ingest.statement.test_recognition import with_scans


def ratios(read):
    return [read.amounts(years_later).get("combined_ratio_pct") for years_later in (0, 1)]


def pc(written=(50_000_000, 40_000_000), **underwriting):
    return statement(
        "pc",
        operations=drawn.operations("pc", underwriting=underwriting),
        five_year=drawn.five_year(sector="pc", written=written),
    )


def health(**lines):
    return statement("health", revenue=drawn.revenue(**lines))


@pytest.mark.parametrize("sector", ["pc", "health"])
@pytest.mark.parametrize("amounts_on", [0, "middle", -1])
def test_both_years_have_a_ratio_on_the_page_of_the_income(sector, amounts_on):
    read = Read(statement(sector, style={"amounts_on": amounts_on, "leaders": bool(amounts_on)}))
    read.assert_as_usual()
    found = read.records.drop_nulls("combined_ratio_pct")
    assert found.select("year", "place").rows() == [(2023, "page 4"), (2022, "page 4")]


@pytest.mark.parametrize("seed", range(10))
def test_losses_go_by_premiums_earned_and_expenses_by_net_premiums_written(seed):
    chance = random.Random(seed)
    lines = {
        name: [chance.randrange(1 if name == "earned" else -(10**8), 10**9) for _ in range(2)]
        for name in drawn.UNDERWRITING
    }
    written = [chance.randrange(1, 10**9) for _ in range(2)]
    expected = [
        100 * (losses + adjustment + dividends) / earned + 100 * (other + write_ins) / net
        for earned, losses, adjustment, other, write_ins, dividends, net in zip(
            *lines.values(), written, strict=True
        )
    ]
    assert ratios(Read(pc(written, **lines))) == pytest.approx(expected)


@pytest.mark.parametrize(("divisor", "is_known"), [(-1, False), (0, False), (1, True)])
def test_the_ratio_is_unknown_in_a_year_whose_divisor_is_not_positive(divisor, is_known):
    for sheets in (
        pc(earned=(divisor, 36_000_000)),
        pc(written=(divisor, 40_000_000)),
        health(revenues=(divisor, 75_000_000)),
    ):
        this_year, last_year = ratios(Read(sheets))
        assert (this_year is not None, last_year) == (is_known, 98)


@pytest.mark.parametrize(
    ("sector", "page", "printed", "misprint", "finding"),
    [
        ("pc", 3, "17. Dividends to policyholders", "17. Other", "dividends to policyholders"),
        ("pc", 3, "6,720,000", "6,72O,000", "where an amount should be"),
        ("pc", 5, "Net Premiums Written (Page 8, Part 1B, Col. 6)", "Net", "net premiums written"),
        ("pc", 5, "12. Total (Line 35)", "12. Other", "net premiums written"),
        ("health", 3, "Total revenues (Lines 2 to 7)", "Other", "total revenues"),
    ],
)
def test_a_term_that_is_not_read_leaves_the_ratio_unknown(sector, page, printed, misprint, finding):
    sheets = statement(sector)
    sheets[page].misprint(printed, misprint)
    read = Read(sheets)
    assert (ratios(read), read.amounts()["unrealized_change"]) == ([None, None], -420_000)
    assert finding in read.findings[0]


def test_the_total_of_losses_paid_further_down_is_not_taken_for_premiums_written():
    sheets = statement("pc")
    for number in range(40, 44):
        sheets[5].line(f"{number}. Affiliated bonds", 5, 4, 3, 2, 1)
    sheets[5].say("Net Losses Paid (Page 9, Part 2, Col. 4)").line("64. Total (Line 35)", *[77] * 5)
    assert ratios(Read(sheets)) == [105, 98]
    sheets[5].misprint("12. Total (Line 35)", "12. Other")
    assert ratios(Read(sheets)) == [None, None]


@pytest.mark.parametrize(("sector", "page"), [("pc", "five_year"), ("health", "revenue")])
def test_a_page_that_is_missing_leaves_the_ratio_unknown(sector, page):
    read = Read(statement(sector, **{page: None}))
    assert ratios(read) == [None, None]
    assert "page was not found" in read.findings[0]


def test_the_trend_test_triggers_a_dollar_over_its_threshold_and_not_at_it(desk):
    at_the_threshold = {1: pc(losses=(38_400_000, 0)), 3: health()}
    a_dollar_over = {2: pc(losses=(38_400_001, 0)), 4: health(claims=(76_300_001, 0))}
    files = []
    for code, sheets in (at_the_threshold | a_dollar_over).items():
        sheets[0] = drawn.jurat(code=f"0000{code}")
        sheets[-1].misprint("4,400", "13,200,000")
        files.append(desk.write(f"{code}.pdf", draw(sheets)))
    desk.run(*files)
    results = (
        "SELECT DISTINCT cocode, trend_test_before FROM rbc_impact WHERE year = 2023 ORDER BY 1"
    )
    assert [row["trend_test_before"] == "triggered" for row in desk.rows(results)] == [
        False,
        True,
    ] * 2


def test_camico_triggers_the_trend_test_in_both_years(shared, desk):
    desk.run(shared / "statements" / "camico-pc-2009.pdf")
    rows = desk.rows(
        "SELECT DISTINCT year, round(value, 2), place, trend_test_before FROM filing_history "
        "JOIN rbc_impact USING (cocode, year) WHERE column_name = 'combined_ratio_pct' ORDER BY year"
    )
    assert [tuple(row.values()) for row in rows] == [
        (2008, 137.93, "page 4", "triggered"),
        (2009, 157.20, "page 4", "triggered"),
    ]


def test_a_scan_of_both_health_pages_of_one_title_gives_the_figures_of_each():
    sheets = health()
    sheets[4].line("48. Net change in capital and surplus", 2_180_055, 2_410_066)
    Read(with_scans(sheets, 3, 4)).assert_as_usual()


@pytest.mark.parametrize(
    ("sector", "page", "printed", "altered"),
    [
        ("pc", 3, "48,000,000", "43,000,000"),
        ("pc", 3, "31,200,000", "37,200,000"),
        ("pc", 3, "480,000", ""),
        ("pc", 5, "50,000,000", "56,000,000"),
        ("health", 3, "84,000,000", "34,000,000"),
    ],
)
def test_a_recognised_term_needs_a_sum_of_its_page(sector, page, printed, altered):
    sheets = statement(sector)
    read = Read(
        with_scans(
            [*sheets[:page], sheets[page].misprint(printed, altered), *sheets[page + 1 :]], page
        )
    )
    assert ratios(read) == [None, 98]
    assert any("nothing confirms" in one and "combined" in one for one in read.findings)
    recognised = read.records.filter("recognised")
    assert recognised["combined_ratio_pct"].drop_nulls().to_list() == [98]
    if page != 3:
        assert recognised["unrealized_change"].drop_nulls().is_empty()


@pytest.mark.parametrize("table", ["a.csv", "z.csv"])
def test_a_ratio_that_a_table_gives_in_the_same_run_replaces_ours(desk, table):
    desk.write(f"files/{table}", "cocode,year,combined_ratio_pct\n4321,2023,130\n")
    desk.write("files/m.pdf", draw(pc()))
    desk.run(desk.folder / "files")
    assert desk.values("SELECT combined_ratio_pct FROM filings ORDER BY year")[-2:] == [98, 130]
