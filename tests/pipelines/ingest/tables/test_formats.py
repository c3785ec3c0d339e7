import io
import random
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from pipelines.ingest.files import limits
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.amounts import parse_numbers
from tests.making import one, read
from tests.pipelines.ingest.tables import saving
from tests.pipelines.ingest.tables.saving import FILINGS, SCHEDULES, WAYS, text, xls, xlsx


def rows_of(data, *columns, kind="filings", **options):
    reading = read(data, **options)
    assert not reading.problems
    assert reading.rows_read == reading.rows_loaded + reading.rows_skipped
    return [list(row) for row in reading.records[kind].select(columns).rows()]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("kind", "table"), [("filings", FILINGS), ("schedules", SCHEDULES)])
def test_every_way_of_saving_a_table_reads_the_same(way, kind, table):
    data = WAYS[way](table)
    assert rows_of(data, *table[0], kind=kind) == table[1:]
    assert not read(data).remarks


def test_an_s_and_p_export_has_years_side_by_side_and_groups_among_the_companies():
    sheet = [
        [],
        [
            "Entity Name ",
            "S&P Statutory Entity Key ",
            "NAIC Company Code ",
            *["Adjusted Capital ($000)"] * 2,
        ],
        ["130509", "130510", "130511", "114142", "114142"],
        [None, None, None, "2024Y", "2023Y"],
        [None, None, None, "Current", "Current"],
        ["Elm Life", "C1", 777, 12.5, 11],
        ["New Life", "C2", 778, 3, "NA"],
        ["Elm (SNL Life Group)", "GK9", None, 15.5, 11],
    ]
    assert sorted(rows_of(xlsx(sheet), "cocode", "year", "level", "tac")) == [
        ["00777", 2023, None, 11000],
        ["00777", 2024, None, 12500],
        ["00778", 2024, None, 3000],
        ["GK9", 2023, "group", 11000],
        ["GK9", 2024, "group", 15500],
    ]
    sheet[3][3] = "2024Q3"
    with pytest.raises(Unreadable, match="not a year end"):
        read(xlsx(sheet))


@pytest.mark.parametrize(
    "header",
    [
        [["cocode", "Surplus 2023", "FY2024 Surplus"]],
        [[None, 2023, 2024], ["cocode", "surplus", "surplus"]],
        [["cocode", "surplus", None], [None, 2023, 2024]],
    ],
)
def test_years_may_stand_in_over_or_under_a_header(header):
    assert rows_of(text([*header, [7, 1, 2]]), "year", "surplus") == [[2023, 1], [2024, 2]]


def test_a_group_name_completes_the_headers_under_it():
    table = [
        [None, None, "Gross DTA", None, "Change in"],
        ["cocode", "year", "Ordinary", "Capital", "Surplus"],
        [7, 2024, 1, 2, 3],
    ]
    assert rows_of(text(table), "gross_dta_ordinary", "gross_dta_capital") == [[1, 2]]
    assert "surplus" not in read(text(table)).records["filings"]


def test_a_sheet_named_for_its_year_needs_no_year_column():
    data = xlsx(*[[["cocode", "surplus"], [7, 1]]] * 2, names=["2023", "2024"])
    assert rows_of(data, "year", "place") == [
        [2023, 'sheet "2023", row 2'],
        [2024, 'sheet "2024", row 2'],
    ]


def test_a_row_with_a_company_code_is_data_whatever_its_name():
    assert rows_of(
        "cocode,company,year\n7,Total Health Care,2024\n8,Total,2024\n,Total,2024\n", "cocode"
    ) == [["00007"], ["00008"]]


def test_an_amount_in_a_footnote_is_no_unit():
    assert rows_of(
        "cocode,year,surplus\n7,2024,5\nLeaves out insurers under $5 million\n", "surplus"
    ) == [[5]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (xlsx([*FILINGS[:2], [7, "x", "pc", 2024, "#DIV/0!"]]), "Excel error #DIV/0!"),
        (xlsx([*FILINGS[:2], [7, "#REF!", "pc", 2024, 1]]), "Excel error #REF!"),
        (xlsx([*FILINGS[:2], [7, "x", "pc", 2024, "=1+1"]]), "no saved value"),
        (
            xls(FILINGS[:3], lambda sheet: sheet.row(2).set_cell_error(4, "#N/A!")),
            "Excel error #N/A",
        ),
        (text(FILINGS[:2]) + b"40001", "cut off"),
        (text(FILINGS[:2]) + b"7,x,pc,2024,1,250,3,\n", "needs quotes"),
        (text([*FILINGS[:2], [7, "x", "pc", 2024, "12,34", 1, 1]]), "--decimal comma"),
    ],
)
def test_a_bad_cell_is_never_a_blank(data, cause):
    (problem,) = read(data).problems
    assert (problem.place[-5:], cause in problem.cause) == ("row 3", True)


def test_a_formula_is_read_by_its_saved_value_unless_that_is_a_placeholder():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["cocode", "year", "surplus"], [1, 2024], [2, 2024]]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=2+3", None, 5)
        sheet.write_formula("C3", "=2+3")
    reading = read(out.getvalue())
    assert (one(reading.records["filings"])["surplus"], len(reading.problems)) == (5, 1)


def formatted(header, value, number_format):
    return xlsx(
        [["cocode", "year", header], [7, 2024, value]],
        change=lambda sheet: setattr(sheet["C2"], "number_format", number_format),
    )


def test_a_cell_shown_as_a_percentage_is_that_percentage():
    assert rows_of(formatted("filed_ratio_pct", 8.207, "0.0%"), "filed_ratio_pct") == [[820.7]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("cocode;year;surplus\n7;2024;1.234\n", "--decimal"),
        ("cocode,company,year\n7,Страховая,2024\n".encode("cp1251"), "--encoding"),
        ("In thousands\ncocode,year,surplus\n7,2024,1\nIn millions\n", "more than one unit"),
        ("cocode,year,surplus\n7,2024,1\ncocode,year,tac\n8,2024,1\n", "second table"),
        (formatted("surplus ($000)", 1250000, "#,##0,"), "divides"),
        ("a,b\n1,2\n", "--mapping"),
        ("<html><p>Hello", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (xlsx(FILINGS)[:-200], "damaged"),
    ],
)
def test_what_is_ambiguous_or_no_table_is_refused_with_its_cause(data, cause):
    with pytest.raises(Unreadable, match=cause):
        read(data)


def test_the_options_settle_what_is_ambiguous():
    assert [
        rows_of("cocode;year;surplus\n7;2024;1.234\n", "surplus", decimal=mark)
        for mark in ("point", "comma")
    ] == [[[1.234]], [[1234]]]
    assert rows_of(
        "cocode,company,year\n7,Страховая,2024\n".encode("cp1251"), "company", encoding="cp1251"
    ) == [["Страховая"]]


@pytest.mark.parametrize("save", [text, xlsx, xls, saving.parquet])
@pytest.mark.parametrize(("limit", "at"), [("rows", 4), ("columns", 7), ("cells", 28)])
def test_a_table_past_a_limit_is_refused(monkeypatch, save, limit, at):
    monkeypatch.setitem(limits.LIMITS, limit, at)
    assert read(save(FILINGS)).rows_loaded == 3
    monkeypatch.setitem(limits.LIMITS, limit, at // 2)
    with pytest.raises(Unreadable, match="the limit is"):
        read(save(FILINGS))


@given(
    st.integers(-(10**14), 10**14),
    st.sampled_from(["{}", "${}", " $ {} ".strip()]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    st.sampled_from([",.", ".,", " ,", "\u202f.", "'."]),
)
def test_any_amount_in_any_style_comes_back(cents, currency, minus, marks):
    amount = Decimal(cents) / 100
    written = currency.format(f"{abs(amount):,.2f}".translate(str.maketrans(",.", marks)))
    written = minus.format(written) if cents < 0 else written
    decimal = "point" if marks[1] == "." else "comma"
    assert parse_numbers(pl.Series([written]), 0, decimal).item() == float(amount)
    assert parse_numbers(pl.Series([written]), 2, decimal).item() == cents


@given(st.lists(st.text("0123456789,.-()$ e+", min_size=1, max_size=9), min_size=20, max_size=20))
def test_no_digit_is_ever_dropped_and_a_cell_does_not_depend_on_its_neighbours(cells):
    cells = [content.strip() or "x" for content in cells]
    for cell, number in zip(cells, parse_numbers(pl.Series(cells)), strict=True):
        if number is not None and "e" not in cell:
            assert abs(number) == float(
                "".join(letter for letter in cell if letter in "0123456789.") or 0
            )
    assert parse_numbers(pl.Series(cells[:1])).item() == parse_numbers(pl.Series(cells))[0]


@pytest.mark.parametrize(
    "cell",
    [
        "1,23",
        "12,3456",
        "0,123",
        "1.2.3",
        "(5",
        "--5",
        "(-5)",
        "-5-",
        "$$5",
        "1 2",
        "5e",
        "inf",
        "1e15",
    ],
)
def test_what_is_not_plainly_a_number_is_not_one(cell):
    assert parse_numbers(pl.Series([cell])).item() is None


@pytest.mark.parametrize(
    "way",
    [
        "accounting format",
        "decimal commas",
        "stacked headers",
        "Unicode text",
        "xlsx",
        "xls",
        "parquet",
    ],
)
def test_a_mutated_file_gives_a_result_or_a_refusal(way):
    draw, sound, outcomes = random.Random(way), WAYS[way](FILINGS), set()
    for _ in range(80):
        data = bytearray(sound)
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(data))
            data[at : at + draw.choice([0, 1, 1, 1, 9])] = draw.choice(
                [b'"', b",", b"\n", b";", b"0", draw.randbytes(1)]
            )
        try:
            reading = read(bytes(data))
        except Unreadable as error:
            outcomes.add(error.cause)
        else:
            assert (
                reading.rows_read
                == reading.rows_loaded + reading.rows_set_aside + reading.rows_skipped
            )
            assert reading.rows_skipped >= 0
    assert outcomes
