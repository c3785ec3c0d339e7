"""A unit has a scope, and text that speaks of one is understood or refuses the file."""

import pytest

from pipelines.ingest.reading import Unreadable
from tests.making import read
from tests.pipelines.ingest.tables import containers
from tests.pipelines.ingest.tables.containers import Cell, Page
from tests.pipelines.ingest.tables.saving import text, xlsx

HEADER, ROW, OTHER = ["cocode", "year", "surplus", "acl"], [7, 2024, 5, 2], [8, 2024, 5, 2]


def amounts(data, name="file.csv", **options):
    reading = read(data, name, **options)
    assert not reading.problems
    return [
        value for row in reading.records["filings"].select("surplus", "acl").rows() for value in row
    ]


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("Amounts in thousands of U.S. dollars", [5000, 2000]),
        ("In US dollars (thousands)", [5000, 2000]),
        ("Dollars in millions, except per share data", [5e6, 2e6]),
        ("In thousands, unless otherwise noted", [5000, 2000]),
        ("$000 omitted", [5000, 2000]),
        ("x 1,000", [5000, 2000]),
        ("In thousands, except for authorized control level ($)", [5000, 2]),
        ("ACL is in dollars, and all other amounts are in millions.", [5e6, 2]),
        ("Surplus in millions; ACL in thousands", [5e6, 2000]),
        ("Surplus is shown in thousands.", [5000, 2]),
        ("In thousands. ACL is in USD.", [5000, 2]),
        ("Share counts are in millions.", [5, 2]),
        ("Premiums (not shown) are in thousands.", [5, 2]),
        ("Filers with over $10 million, or 5,000 policies", [5, 2]),
    ],
)
def test_a_note_is_understood_above_or_below_the_table(note, expected):
    assert (
        amounts(text([[note], [], HEADER, ROW]))
        == amounts(text([HEADER, ROW, [], [note]]))
        == expected
    )


@pytest.mark.parametrize(
    "note",
    [
        "Amounts in euros",
        "C$ thousands",
        "In hundreds",
        "Rounded to the nearest thousand",
        "Figures are not in thousands",
        "Last year's were in millions",
        "In thousands, except ACL",
        "In thousands, except the small filers",
        "Elm Mutual reports in thousands",
        "Divide by 1,000 to compare",
        "1 = $1,000",
        "TUSD",
        "Last three digits omitted",
        "In tens of thousands",
        "Premiums in thousands",
        "Net income ($000)",
        "In thousands. ACL is unscaled.",
    ],
)
@pytest.mark.parametrize("above", [True, False])
def test_a_scale_that_is_not_understood_is_quoted_unless_the_option_settles_it(note, above):
    data = text([[note], [], HEADER, ROW] if above else [HEADER, ROW, [note]])
    with pytest.raises(Unreadable, match="--units") as refusal:
        read(data)
    assert note in refusal.value.cause
    assert amounts(data, units="millions") == [5e6, 2e6]


@pytest.mark.parametrize(
    "rows",
    [
        [["Surplus in thousands"], [], HEADER, ROW],
        [["Surplus and DTA in thousands"], [], HEADER, ROW],
        [["RBC in thousands"], [], HEADER, ROW],
        [["cocode", "surplus 2024 ($000)", "surplus 2023"], [7, 5, 4]],
        [HEADER, ["P&C"], ROW, ["Life*"], OTHER, ["* Amounts in thousands"]],
        [[*HEADER, "remarks"], [*ROW, "in $000s"]],
        [[*HEADER, None], [*ROW, "EUR"]],
        [HEADER, ROW, [None, "Total (thousands)", 5, 2]],
        [HEADER, ["Large (in thousands)"], ROW, ["Small"], OTHER],
        [HEADER, ROW, ["(in thousands)"], [], HEADER, OTHER],
        [HEADER, [7, 2024, "5¹", 2], OTHER, ["¹ In thousands."]],
        [["cocode", "year", "surplus ($000)", "acl ($000)"], ROW, [], ["In dollars"], OTHER],
        [["cocode", "year", "surplus (b)", "acl"], ROW],
    ],
)
def test_a_unit_whose_reach_would_be_a_guess_is_refused(rows):
    with pytest.raises(Unreadable):
        read(text(rows))


def test_the_narrowest_unit_wins():
    rows = [
        ["In billions"],
        ["cocode", "year", "surplus", "acl ($000)", "unit"],
        [1, 2024, 1, 1, None],
        ["Smaller ones, in millions"],
        [2, 2024, 1, 1, None],
        [3, 2024, 1, "1K", "dollars"],
    ]
    assert amounts(text(rows), "a (in thousands).csv") == [1e9, 1e3, 1e6, 1e3, 1, 1e3]


def test_a_footnote_with_a_mark_is_about_the_column_that_carries_it():
    assert amounts(text([[*HEADER[:3], "acl (2)"], ROW, ["(2) In thousands."]])) == [5, 2000]


def test_a_unit_in_the_corner_or_beside_the_header_is_the_tables():
    assert amounts(text([["cocode ($000)", *HEADER[1:]], ROW])) == [5000, 2000]
    assert amounts(text([[*HEADER, "(in millions)"], [*ROW, None]])) == [5e6, 2e6]


@pytest.mark.parametrize(("column", "cell"), [("units", "furlongs"), ("currency", "CAD")])
def test_a_row_in_an_unknown_unit_or_currency_is_a_bad_row(column, cell):
    (problem,) = read(text([[*HEADER, column], [*ROW, "USD"], [*OTHER, cell]])).problems
    assert (problem.place, cell in problem.cause) == ("row 3", True)


def test_a_name_states_a_unit_only_plainly_and_yields_to_the_option():
    data = text([HEADER, ROW])
    assert amounts(data, "in thousands/a.csv") == amounts(data, "a_000s.csv") == [5000, 2000]
    assert amounts(data, "a_000s.csv", units="dollars") == amounts(data, "part-000.csv") == [5, 2]
    with pytest.raises(Unreadable, match="millions for the board"):
        read(data, "millions for the board.csv")


def test_a_sheet_of_notes_gives_its_unit_to_the_sheets_that_state_none():
    notes = [["Read me"], ["All amounts are in thousands."]]
    assert amounts(xlsx(notes, [HEADER, ROW], [["In dollars"], HEADER, OTHER])) == [
        5000,
        2000,
        5,
        2,
    ]
    with pytest.raises(Unreadable, match="Life sheet"):
        read(xlsx([["The Life sheet is in thousands."]], [HEADER, ROW]))


def test_a_comment_that_speaks_of_a_scale_is_not_passed_over():
    from openpyxl.comments import Comment

    data = xlsx(
        [HEADER, ROW],
        change=lambda sheet: setattr(sheet["C2"], "comment", Comment("in thousands", "")),
    )
    with pytest.raises(Unreadable, match="in thousands"):
        read(data)


@pytest.mark.parametrize(
    ("number_format", "dollars"),
    [
        ("#,##0,", 5),
        ('#,##0.0,,"M"', 5),
        ('[>=1000000]0.0,,"M";[>=1000]0.0,"K";0', 5),
        ('#,##0" K"', 5000),
        ("0.0\\M", 5e6),
        ('#,##0.0,"M"', 5000),
        ('_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_);_(@_)', 5),
        ("[$$-409]#,##0;[Red]-#,##0", 5),
    ],
)
def test_a_number_format_states_a_unit_only_by_what_it_adds_and_does_not_divide(
    number_format, dollars
):
    data = xlsx(
        [HEADER, ROW], change=lambda sheet: setattr(sheet["C2"], "number_format", number_format)
    )
    assert amounts(data) == [dollars, 2]


def test_an_amount_shown_in_another_currency_is_a_bad_row():
    (problem,) = read(containers.xlsx(Page([HEADER, [7, 2024, Cell(5, suffix="€"), 2]]))).problems
    assert "€" in problem.cause


def test_a_stata_label_may_state_a_unit():
    data = containers.stata(Page([HEADER, ROW]), variable_labels={"surplus": "Net worth ($000)"})
    assert amounts(data) == [5000, 2]


def test_check_shows_each_units_source_and_the_text_that_it_ignored(desk):
    rows = [["For the board"], ["In thousands"], [*HEADER[:3], "acl ($)"], ROW, ["Unaudited"]]
    said = desk("check", desk.write("a.csv", text(rows)), "--sector", "pc").err
    for line in ('surplus: thousands, from row 2: "In thousands"', "acl: dollars, from its header"):
        assert f"Unit in a.csv: {line}" in said
    for line in ('row 1: "For the board"', 'row 5: "Unaudited"'):
        assert f"Ignored in a.csv, {line}" in said


def test_a_readme_that_speaks_of_a_scale_needs_the_option(desk):
    desk.write("in/a.csv", text([HEADER, ROW]))
    desk.write("in/README.md", "Made in March.\nFigures in thousands.\n")
    assert "Figures in thousands." in desk("check", desk.folder / "in").err
    assert [
        desk("check", desk.folder / "in", *more).code for more in ([], ["--units", "thousands"])
    ] == [1, 0]


IN_DOLLARS = [
    "Elm Mutual reports in whole dollars.",
    "Elm Mutual is in USD",
    "The second row is unscaled",
    "Elm Mutual gives actual amounts",
]


def with_remark(title, remark, place):
    if place == "another sheet":
        return xlsx([[title], HEADER, ROW], [[remark]])
    return text(
        {
            "above": [[title], [remark], [], HEADER, ROW],
            "below": [[title], HEADER, ROW, [], [remark]],
            "beside": [[title], [*HEADER, "Notes"], [*ROW, remark]],
        }[place]
    )


@pytest.mark.parametrize("place", ["above", "below", "beside", "another sheet"])
@pytest.mark.parametrize("remark", IN_DOLLARS)
def test_an_exception_in_dollars_refuses_a_table_in_thousands_and_no_other(remark, place):
    with pytest.raises(Unreadable, match="--units") as refusal:
        read(with_remark("In thousands", remark, place))
    assert remark in refusal.value.cause
    assert amounts(with_remark("In thousands", remark, place), units="thousands") == [5000, 2000]
    assert amounts(with_remark("Filings", remark, place)) == [5, 2]


@pytest.mark.parametrize("place", ["above", "below", "another sheet"])
@pytest.mark.parametrize(
    "remark", ["Policy counts are actual numbers", "All amounts are in USD", "Elm Group, in USD"]
)
def test_dollars_as_the_currency_or_said_of_other_things_are_no_exception(remark, place):
    assert amounts(with_remark("In thousands", remark, place)) == [5000, 2000]


@pytest.mark.parametrize(
    ("title", "name", "is_refused"),
    [
        ("In thousands", "Oak (in dollars)", True),
        ("Filings", "Oak (in thousands)", True),
        ("Filings", "Oak ($000)", True),
        ("Filings", "Oak, in millions", True),
        ("Filings", "Oak (in dollars)", False),
        ("In thousands", "Thousand Oaks Sterling (2000) Fund (B)", False),
    ],
)
def test_a_unit_within_a_companys_name_is_not_passed_over(title, name, is_refused):
    data = text([[title], [*HEADER, "company"], [*ROW, "Elm"], [*OTHER, name]])
    if is_refused:
        with pytest.raises(Unreadable, match="--units") as refusal:
            read(data)
        assert (name in refusal.value.cause, refusal.value.place) == (True, "row 4")
    else:
        assert read(data).records["filings"]["company"].to_list() == ["Elm", name]


def test_the_account_of_units_names_a_column_of_units():
    assert 'column "scale"' in read(text([[*HEADER, "scale"], [*ROW, "millions"]])).units[-1]


@pytest.mark.parametrize("over", ["Prior year", "Capital (change in method)", "Pro forma"])
def test_a_known_column_under_words_that_change_its_meaning_is_named_as_not_loaded(over):
    reading = read(text([["", "", "Current year", over], HEADER, ROW]))
    (remark,) = reading.remarks
    assert f'"{over} acl" is not known, and was not loaded' in remark.message


def test_a_title_that_names_every_amount_or_the_whole_table_holds_for_all():
    rows = [[], ["cocode", "year", "surplus", "dta_admitted"], ROW]
    for title in (
        "Surplus and DTA in thousands",
        "Premiums and capital summary ($000)",
        "DTA ($000)",
    ):
        records = read(text([[title], *rows])).records["filings"]
        assert records.select("surplus", "dta_admitted").row(0) == (5000, 2000)


def test_the_unit_of_another_sheets_own_table_is_not_taken():
    exhibit = [["Exhibit 1"], ["($ in thousands)"], ["P&C", 201_000]]
    with pytest.raises(Unreadable, match="in thousands"):
        read(xlsx([HEADER, ROW], exhibit))
    assert amounts(xlsx([["In dollars"], HEADER, ROW], exhibit)) == [5, 2]
    cover = [["Year", 2024], ["Prepared for", 12345], ["All amounts are in thousands"]]
    assert amounts(xlsx([HEADER, ROW], cover)) == [5000, 2000]


@pytest.mark.parametrize(
    ("name", "expected"), [("$K", [5e3, 2e3]), ("$M", [5e6, 2e6]), ("M", [5, 2])]
)
def test_a_sheets_short_name_is_a_unit_only_with_a_dollar_sign(name, expected):
    assert amounts(xlsx([HEADER, ROW], names=[name])) == expected


def test_a_heading_may_go_back_to_dollars_with_a_sign():
    rows = [HEADER, ["Large ($000)"], ROW, ["Small ($)"], OTHER]
    assert amounts(text(rows)) == [5000, 2000, 5, 2]


@pytest.mark.parametrize(("title", "findings"), [("Filings", 1), ("In dollars", 0)])
def test_blanks_beside_a_scale_in_a_column_of_units_are_a_finding(title, findings):
    reading = read(text([[title], [*HEADER, "units"], [*ROW, "thousands"], [*OTHER, None]]))
    assert ["row 4" in remark.message for remark in reading.remarks] == [True] * findings


def test_a_unit_under_a_name_reaches_all_the_years_under_that_name():
    rows = [
        ["cocode", "surplus", "", "acl", ""],
        ["", "($000)", "", "", ""],
        ["", 2024, 2023, 2024, 2023],
    ]
    assert amounts(text([*rows, [7, 5, 4, 2, 1]])) == [4000, 1, 5000, 2]


def test_a_turned_table_may_have_a_column_of_units():
    rows = [
        ["cocode", "Unit", 7, 8],
        ["year", "", 2024, 2024],
        ["surplus", "$000", 5, 6],
        ["acl", "$", 2, 3],
    ]
    assert amounts(text(rows)) == [5000, 2, 6000, 3]


def test_a_number_format_that_adds_zeros_states_a_unit():
    def add_zeros(sheet):
        sheet["C2"].number_format = '#,##0",000"'

    assert amounts(xlsx([HEADER, ROW], change=add_zeros)) == [5000, 2]


@pytest.mark.parametrize("name", ["2024 K", "Life MM", "P&C_2024_M", "Filings MM", "Data - bn"])
def test_a_sheets_name_that_ends_in_a_units_letters_is_refused_until_the_unit_is_given(name):
    with pytest.raises(Unreadable, match="may end in a unit"):
        read(xlsx([HEADER, ROW], names=[name]))
    assert amounts(xlsx([HEADER, ROW], names=[name]), units="thousands") == [5000, 2000]
    assert amounts(xlsx([["In dollars"], HEADER, ROW], names=[name])) == [5, 2]


@pytest.mark.parametrize("name", ["Schedule K", "Life MN", "Insurers A to M", "2024 B"])
def test_other_letters_in_a_sheets_name_are_no_unit(name):
    assert amounts(xlsx([HEADER, ROW], names=[name])) == [5, 2]


@pytest.mark.parametrize("save", [text, xlsx])
def test_a_unit_over_one_column_that_is_taken_for_the_next_is_a_finding(save):
    reading = read(save([[None, None, "($000)", None], HEADER, ROW]))
    (remark,) = reading.remarks
    assert '"($000)" stands over "surplus", and was also taken for "acl"' in remark.message


@pytest.mark.parametrize(
    "data",
    [
        text([[None, None, "($000)", "($000)"], HEADER, ROW]),
        text([[None, None, "($000)", None], [*HEADER[:3], "acl ($)"], ROW]),
        text([[None, None, "($)", None], HEADER, ROW]),
        xlsx([[None, None, "($000)"], HEADER, ROW], change=lambda one: one.merge_cells("C1:D1")),
        text([[None, "($000)", None], ["cocode", "surplus 2024", "surplus 2023"], [7, 5, 4]]),
    ],
    ids=["over each", "its own", "dollars", "merged", "one item's years"],
)
def test_a_unit_whose_reach_is_plain_is_no_finding(data):
    assert not read(data).remarks
