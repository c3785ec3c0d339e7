import pytest

from tests.pipelines.ingest.statement.drawn_statement import (
    ADMISSION,
    COMPONENTS,
    Mark,
    note9,
    notes,
    ratios,
    statement,
    table,
)
from tests.pipelines.ingest.statement.drawn_statement_reading import (
    LAST_YEAR,
    THIS_YEAR,
    Read,
    without,
)

NOTE = ("gross_dta", "valuation_allowance", "dtl_", "filed_")


@pytest.mark.parametrize(
    "blocks",
    [
        [("last", "this", "change")],
        [("this", "last")],
        [("this",), ("last",), ("change",)],
        [("last",), ("this",)],
        [("this", "last"), ("change",)],
    ],
)
def test_years_may_stand_side_by_side_or_stacked_in_either_order(blocks):
    Read(statement(note=note9(blocks=blocks))).assert_as_usual()


def test_a_table_may_run_on_to_the_next_page_without_its_headings():
    lines = list(ADMISSION.items())
    first = table(table(notes().say("9. Income Taxes"), COMPONENTS), dict(lines[:1]))
    first.marks.append(Mark(306, 990, "19.4", "centre"))
    second = notes().say("9. Income Taxes (Continued)").columns(9, 46)
    read = Read(statement(note=[first, ratios(table(second, dict(lines[1:]), blocks=[()]))]))
    read.assert_as_usual()
    assert read.records.drop_nulls("filed_offset_capital")["place"].to_list() == ["page 6"] * 2


@pytest.mark.parametrize(
    "words", ["(in thousands)", "(amounts in 000's)", "($000)", "(000 omitted)"]
)
def test_a_note_in_thousands_is_scaled_and_the_rest_of_the_statement_is_not(words):
    read = Read(statement(note=note9(title=f"Note 9 - Income Taxes {words}", unit=1000)))
    assert read.amounts() == THIS_YEAR | {"filed_surplus_limit": 4_025_000}
    assert read.records.filter(years_later=0)["printed_unit"].to_list() == [1, 1, 1, 1000, 1]


def test_a_note_in_thousands_that_does_not_say_so_is_not_guessed_at():
    read = Read(statement(note=note9(unit=1000)))
    assert read.amounts() == without(THIS_YEAR, *NOTE)
    assert "unit is not clear" in read.findings[0]


def test_adjusted_surplus_in_dollars_is_not_scaled_with_tables_in_thousands():
    sheet = note9(title="9. Income Taxes (in thousands)", unit=1000).misprint(
        "26,836", "26,836,000"
    )
    read = Read(statement(note=sheet))
    assert "filed_adjusted_surplus" not in read.amounts()
    assert "a thousand times off the surplus" in read.findings[0]


def test_dtls_and_allowances_in_brackets_are_positive():
    lines = {
        caption: [-amount for amount in amounts] if caption.startswith(("(b)", "(f)")) else amounts
        for caption, amounts in COMPONENTS.items()
    }
    sheet = table(table(notes().say("9. Income Taxes"), lines), ADMISSION)
    Read(statement(note=ratios(sheet))).assert_as_usual()


@pytest.mark.parametrize(
    ("old", "new", "what"),
    [
        ("7,900,000", "7,900,004", "ordinary plus capital"),
        ("6,000,000", "6,000,004", "ordinary plus"),
    ],
)
def test_a_line_whose_characters_do_not_add_up_gives_no_numbers(old, new, what):
    read = Read(statement(note=note9().misprint(old, new)))
    assert read.amounts(0) == without(THIS_YEAR, "gross_dta")
    assert read.amounts(1) == without(LAST_YEAR, "gross_dta")
    (finding,) = read.findings
    assert finding.startswith('page 5: the line "Gross deferred tax assets" does not add up')
    assert what in finding


def test_a_line_whose_change_is_not_this_year_less_last_gives_no_numbers():
    read = Read(statement(note=note9().misprint("325,400", "352,400")))
    assert read.amounts() == without(THIS_YEAR, "filed_surplus_limit")
    assert "this year minus last" in read.findings[0]


def test_a_blank_line_is_not_zero_when_the_total_below_says_otherwise():
    lines = COMPONENTS | {"(b) Statutory valuation allowance|adjustments": (0, 0, 0, 0)}
    read = Read(
        statement(note=ratios(table(table(notes().say("9. Income Taxes"), lines), ADMISSION)))
    )
    assert read.amounts() == without(THIS_YEAR, "valuation_allowance")
    assert "is blank" in read.findings[0]


def test_a_sentence_that_starts_like_a_caption_is_not_a_line():
    sheet = table(notes().say("9. Income Taxes"), COMPONENTS)
    sheet.say(
        "Federal income taxes paid in prior years were small, and the Company expects 2,500 more."
    )
    Read(statement(note=ratios(table(sheet, ADMISSION)))).assert_as_usual()


def test_prior_years_within_a_wrapped_caption_is_not_a_heading():
    lines = {
        name.replace("Years Recoverable", "Years|Recoverable"): x for name, x in ADMISSION.items()
    }
    sheet = table(table(notes().say("9. Income Taxes"), COMPONENTS), lines)
    Read(statement(note=ratios(sheet))).assert_as_usual()


def test_last_years_ratio_is_not_taken_for_this_years_when_its_heading_is_missing():
    sheet = note9(blocks=[("this",), ("last",)])
    sheet.marks = [mark for mark in sheet.marks if mark.text != "2022"]
    read = Read(statement(note=sheet))
    assert read.amounts() == without(THIS_YEAR, "filed_ratio_pct", "filed_adjusted_surplus")
    assert len(read.findings) == 2


def test_a_note_with_totals_only_is_kept_as_ordinary_and_marked():
    sheet = notes(2007).say("9. Income Taxes").columns(2, 90).head("Current Year", "Prior Year")
    sheet.line("(1) Total of all deferred tax assets (admitted and nonadmitted)", "$ 7,700,000", 60)
    sheet.line("(2) Total of all deferred tax liabilities", "$(  2,500,000 )", "-")
    read = Read(statement(year=2007, note=sheet))
    assert read.findings == []
    record = read.records.filter(place="page 5", years_later=0)
    names = ("gross_dta_ordinary", "gross_dta_capital", "dtl_ordinary", "note9_unsplit")
    assert record.select(names).row(0) == (7_700_000, 0, 2_500_000, True)


def test_a_note_that_is_only_prose_gives_a_finding():
    sheet = notes().say("9. Income Taxes").say("The Company is exempt.").say("It has no DTA.")
    read = Read(statement(note=sheet))
    assert read.amounts() == without(THIS_YEAR, *NOTE)
    assert read.findings[0].startswith("page 5: Note 9 has no table")


def _under_10r(sentence, basic, elected):
    """Steps are carryback, future, realizable, limit and offset. 6,600,000 is admitted."""
    sheet = notes(2010).say("9. Income Taxes")
    components = {
        "(a) Gross Deferred Tax Assets": (7_000_000, 700_000, 0, 0),
        "(b) Statutory Valuation Allowance": (0, 0, 0, 0),
        "(d) Deferred Tax Liabilities": (2_000_000, 500_000, 0, 0),
        "(f) Deferred Tax Assets Nonadmitted": (1_100_000, 0, 0, 0),
    }
    table(sheet, components, 2010, [("this",)]).say(sentence).by_character("12/31/2010")
    paragraphs = {
        "10.a., 10.b., and 10.c.": (
            "a.",
            "b. (the lesser of|10.b.i. and 10.b.ii.)",
            "b.i.",
            "b.ii.",
            "c.",
        ),
        "10.e.": ("e.i.", "e.ii. (the lesser of|10.e.ii.a and b)", "e.ii.a", "e.ii.b", "e.iii."),
    }
    labels = iter("abcdefghijkl")
    for (heading, names), steps in zip(paragraphs.items(), (basic, elected), strict=True):
        sheet.say(f"Admission Calculation Components SSAP No. 10R, Paragraphs {heading}")
        for at, (name, step) in enumerate(zip(names, steps, strict=True)):
            split = ("XXX", "XXX") if at == 3 else (step * 1000, 0)
            sheet.line(f"({next(labels)}) SSAP No. 10R, Paragraph 10.{name}", *split, step * 1000)
        sheet.line(f"({next(labels)}) Total", 1, 0, 1)
    read = Read(statement(year=2010, note=sheet))
    names = (
        "carryback_ordinary",
        "future_ordinary",
        "realizable_ordinary",
        "surplus_limit",
        "offset_ordinary",
    )
    return read, [
        amount and amount / 1000
        for amount in (read.amounts().get(f"filed_{line}") for line in names)
    ]


ELECTED = "The Company has elected to admit DTAs pursuant to paragraph 10.e."


def test_under_ssap_10r_line_d_is_the_dtl_and_a_filer_may_decline_to_elect():
    sentence = "The Company has not elected to admit additional DTAs under SSAP No. 10R."
    read, steps = _under_10r(sentence, (600, 3500, 3500, 3900, 2500), (0, 0, 0, 0, 0))
    assert read.findings == []
    assert steps == [600, 3500, 3500, 3900, 2500]
    assert (read.amounts()["dtl_ordinary"], read.amounts()["elects_10r"]) == (2_000_000, False)


@pytest.mark.parametrize(
    "elected",
    [(600, 3500, 3500, 3900, 2500), (200, 2000, 3500, 3900, 0), (200, 2000, 2000, 1300, 0)],
    ids=["whole", "extra with whole bounds", "extra"],
)
def test_an_electing_filers_steps_include_paragraph_10e_however_it_is_printed(elected):
    read, steps = _under_10r(ELECTED, (400, 1500, 1500, 2600, 2500), elected)
    assert read.findings == []
    assert steps == [600, 3500, 3500, 3900, 2500]
    assert read.amounts()["elects_10r"] is True


def test_paragraph_10e_that_fits_the_admitted_dta_in_neither_way_gives_no_steps():
    read, steps = _under_10r(ELECTED, (400, 1500, 1500, 2600, 2500), (50, 70, 70, 3900, 0))
    assert steps == [None] * 5
    assert "neither alone nor added" in read.findings[0]
