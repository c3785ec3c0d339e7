import random

import pytest

from pipelines.ingest.files.limits import LIMITS
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement import recognition
from tests.pipelines.ingest.statement import drawn_statement as drawn
from tests.pipelines.ingest.statement.drawn_statement import Mark, Sheet, draw, statement
from tests.pipelines.ingest.statement.drawn_statement_reading import (
    LAST_YEAR,
    THIS_YEAR,
    Read,
    without,
)


@pytest.mark.parametrize("sector", ["life", "pc", "health"])
def test_each_blank_gives_its_sector_and_both_years(sector):
    read = Read(statement(sector))
    read.assert_as_usual()
    assert read.filer["sector"] == sector


def test_the_jurat_says_whose_statement_it_is_whatever_the_options_say():
    read = Read(statement(), cocode="99999", year=1999, sector="pc", units="thousands")
    read.assert_as_usual()
    names = ("cocode", "year", "company", "sector", "state", "group_code")
    assert [read.filer[name] for name in names] == [
        "04321",
        2023,
        drawn.COMPANY,
        "life",
        "OH",
        "0987",
    ]


def test_there_is_a_record_for_each_page_and_year():
    read = Read(statement())
    assert read.records.select("place", "year", "years_later").rows() == [
        (f"page {page}", 2023 - age, age)
        for page in range(2, 7)
        for age in range(5 if page == 6 else 2)
    ]
    assert read.reading.rows_read == read.reading.rows_loaded == 13


@pytest.mark.parametrize("leaders", [True, False])
@pytest.mark.parametrize("amounts_on", [0, "middle", -1])
def test_amounts_may_stand_on_any_row_of_a_wrapped_caption(amounts_on, leaders):
    Read(statement(style={"amounts_on": amounts_on, "leaders": leaders})).assert_as_usual()


@pytest.mark.parametrize(("turn", "rotate"), [(90, 90), (270, 270), (90, 0), (0, 90), (180, 180)])
def test_a_turned_page_reads_as_an_upright_one(turn, rotate):
    Read(draw(statement(), turn=turn, rotate=rotate)).assert_as_usual()


def test_the_order_in_which_a_page_was_drawn_does_not_matter():
    sheets = statement()
    for sheet in sheets:
        random.Random(1).shuffle(sheet.marks)
    Read(sheets).assert_as_usual()


def test_text_printed_twice_for_bold_is_read_once():
    sheets = statement()
    for sheet in sheets:
        sheet.marks += [Mark(mark.x + 0.2, mark.y, mark.text, mark.align) for mark in sheet.marks]
    Read(sheets).assert_as_usual()


def test_an_amount_inside_a_caption_does_not_fill_a_blank_cell():
    read = Read(statement(operations=drawn.operations(amounts=(0, 310_000), leaders=False)))
    assert (read.amounts(0)["unrealized_change"], read.amounts(1)["unrealized_change"]) == (
        0,
        310_000,
    )


def test_columns_without_numbers_are_found_from_the_full_lines():
    Read(statement(assets=drawn.assets(numbered=False))).assert_as_usual()


@pytest.mark.parametrize("pages", [(2, 3, 5, 6), (1, 6, 3, 2)], ids=["right", "wrong"])
def test_the_exhibit_of_nonadmitted_assets_is_not_the_assets_page_whatever_a_bookmark_says(pages):
    exhibit = drawn.assets(title="EXHIBIT OF NONADMITTED ASSETS").misprint("3,700,000", "1")
    titles = ("Assets", "Liabilities", "Notes to Financial Statements", "Five-Year Historical Data")
    sheets = statement(assets=[exhibit, drawn.assets()])
    Read(draw(sheets, zip(titles, pages, strict=True))).assert_as_usual()


def test_pages_are_found_in_a_long_statement_without_bookmarks():
    exhibits = [Sheet("EXHIBIT 5") for _ in range(13)]
    before, after = (
        [drawn.notes().say("Other matters.") for _ in range(number)] for number in (2, 9)
    )
    questions = [Sheet("GENERAL INTERROGATORIES") for _ in range(7)]
    Read(statement(note=[*exhibits, *before, drawn.note9(), *after, *questions])).assert_as_usual()


@pytest.mark.parametrize("ages", [range(5), range(4, -1, -1)])
def test_the_five_year_page_gives_only_tac_and_acl_by_the_years_in_its_headings(ages):
    read = Read(statement(five_year=drawn.five_year(ages=ages)))
    assert read.amounts(2) == {"tac": 27_000_000, "acl": 4_200}
    assert read.amounts(4) == {"tac": 21_000_000, "acl": 4_000}


def test_years_before_the_company_existed_get_no_filing():
    assert Read(statement(five_year=drawn.five_year(filed=3))).records["year"].min() == 2021


def test_another_years_page_bound_into_the_file_is_not_read():
    read = Read(statement(five_year=drawn.five_year(year=2022)))
    assert read.amounts() == without(THIS_YEAR, "tac", "acl")
    assert "Five-Year Historical Data page was not found" in read.findings[0]


def test_a_line_may_be_out_by_one_printed_unit_a_term():
    Read(statement(assets=drawn.assets().misprint("5,200,000", "5,200,003"))).assert_as_usual()


@pytest.mark.parametrize(
    ("misprint", "cause"), [("5,200,004", "does not add up"), ("5,2O0,000", 'has "5,2O0,000"')]
)
def test_an_assets_line_that_fails_gives_a_finding_and_no_numbers(misprint, cause):
    read = Read(statement(assets=drawn.assets().misprint("5,200,000", misprint)))
    # Note 9 still gives the non-admitted DTA.
    assert read.amounts(0) == without(THIS_YEAR, "dta_admitted")
    assert read.amounts(1) == without(LAST_YEAR, "dta_admitted")
    (finding,) = read.findings
    assert finding.startswith(f'page 2: the line "Net deferred tax asset" {cause}')


def test_a_line_that_is_not_there_is_unknown_and_not_zero():
    read = Read(
        statement(liabilities=drawn.liabilities().misprint("deferred tax liability", "other"))
    )
    assert read.amounts() == without(THIS_YEAR, "net_dtl")
    assert read.findings[0].startswith("page 3: no line for the net DTL")


def test_a_page_whose_amounts_are_not_text_does_not_read_as_zeros():
    sheet = drawn.liabilities()
    sheet.marks = [mark for mark in sheet.marks if mark.align != "right"]
    read = Read(statement(liabilities=sheet))
    assert read.amounts() == without(THIS_YEAR, "net_dtl", "surplus", "avr")
    assert read.findings[0].startswith("page 3: Liabilities cannot be read")


def test_with_a_scanned_jurat_the_code_comes_from_a_state_page_and_not_from_another_insurer():
    merger = Sheet("GENERAL INTERROGATORIES").say("Merged with Elm Life, NAIC Company Code 55555")
    state_page = Sheet("LIFE INSURANCE").say("NAIC Group Code 0987 IN OHIO NAIC Company Code 04321")
    read = Read([*statement(jurat=Sheet()), merger, state_page])
    read.assert_as_usual()
    assert (read.filer["cocode"], read.filer["company"]) == ("04321", drawn.COMPANY)


@pytest.mark.parametrize(("boxes", "sector"), [(("X", " "), "life"), ((" ", "X"), "fraternal")])
def test_a_fraternal_is_told_from_a_life_insurer_by_its_box(boxes, sector):
    row = "Life, Accident & Health [{}] Fraternal Benefit Societies [{}]".format(*boxes)
    assert Read(statement(jurat=drawn.jurat().say(row))).filer["sector"] == sector


def test_options_fill_in_what_the_file_does_not_say():
    sheets = statement("unknown", jurat=None)
    for sheet in sheets:
        del sheet.marks[0]
    given = {"year": 2023, "sector": "life", "cocode": "4321"}
    for name in given:
        with pytest.raises(Unreadable, match=f"Pass --{name}"):
            Read(sheets, **given | {name: None})
    read = Read(sheets, **given)
    read.assert_as_usual()
    assert read.filer["cocode"] == "04321"


def _quarterly():
    head = f"STATEMENT AS OF JUNE 30, 2023 OF THE {drawn.COMPANY}"
    return draw([drawn.assets().misprint(drawn.assets().marks[0].text, head)])


def _invisible_text():
    sheets = statement()
    for sheet in sheets:
        sheet.invisible = True
    return draw(sheets)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (_quarterly, "quarterly statement"),
        (lambda: draw([Sheet(), Sheet()]), "not an insurer's annual"),
        (_invisible_text, "not an insurer's annual"),
        (
            lambda: draw([Sheet().say("ASSETS").say("Minutes of the board")]),
            "not an insurer's annual",
        ),
        (lambda: draw(statement(), password="secret"), "password-protected"),
        (lambda: draw(statement())[:3000], "damaged"),
        (lambda: b"", "damaged"),
    ],
)
def test_a_pdf_that_is_no_readable_annual_statement_is_refused_as_what_it_is(make, cause):
    with pytest.raises(Unreadable, match=cause):
        Read(make())


def test_too_many_pages_are_refused(monkeypatch):
    monkeypatch.setitem(LIMITS, "pages", 5)
    with pytest.raises(Unreadable, match="6 pages"):
        Read(statement())


def test_a_damaged_statement_gives_a_result_or_a_refusal(monkeypatch):
    monkeypatch.setattr(recognition, "is_installed", lambda: False)
    whole = draw(statement(), [("Assets", 1), ("Notes to Financial Statements", 4)])
    outcomes = set()
    for seed in range(120):
        chance, data = random.Random(seed), bytearray(whole)
        for _ in range(chance.choice([1, 10, 100, 1000])):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([1, 1, 1, 1, 0, 9])] = chance.choice(
                [chance.randbytes(1), b"9"]
            )
        try:
            outcomes.add(bool(Read(bytes(data)).records.height))
        except Unreadable:
            outcomes.add(False)
    assert outcomes == {True, False}
