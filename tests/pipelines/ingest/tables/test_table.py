import pytest

from pipelines.ingest.reading import Unreadable
from tests.making import CLEAN, one, read


def records(text, **options):
    reading = read(text, **options)
    assert not reading.problems
    return reading.records["filings"]


@pytest.mark.parametrize(
    ("header", "units", "dollars"),
    [
        ("surplus", None, 1.1),
        ("surplus", "thousands", 1100),
        ("Surplus ($000)", None, 1100),
        ("Surplus ($000s)", "millions", 1100),
        ("surplus_000", None, 1100),
        ("Surplus, in thousands", None, 1100),
        ("Surplus ($M)", None, 1_100_000),
        ("Surplus ($)", "millions", 1.1),
    ],
)
def test_a_headers_unit_wins_over_the_option(header, units, dollars):
    assert one(records(f'cocode,year,"{header}"\n1,2024,1.1\n', units=units))["surplus"] == dollars


def test_units_do_not_scale_ratios():
    row = one(records("cocode,year,filed_ratio_pct,tax_rate\n1,2024,820.7,21%\n", units="millions"))
    assert (row["filed_ratio_pct"], row["tax_rate"]) == (820.7, 0.21)


def test_blank_is_unknown_and_zero_is_zero():
    row = one(records(CLEAN), cocode="50002")
    assert (row["dta_admitted"], row["unrealized_change"], row["place"]) == (0, None, "row 4")


def test_options_fill_in_only_what_the_file_does_not_say():
    rows = records("sector,year,surplus\npc,2019,1\n,,2\n", year=2020, sector="life", cocode="7")
    assert rows.select("cocode", "year", "sector").rows() == [
        ("00007", 2019, "pc"),
        ("00007", 2020, "life"),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,2024,pc,1e999", '"1e999" is not an amount'),
        ("1,2024,pc,inf", '"inf" is not an amount'),
        ("1,2024,pc,5%", '"5%" is not an amount'),
        ("1,2024-06-30,pc,5", "is not a year"),
        ("1,2024,marine,5", '"marine" is not one of life, pc'),
        ("1.5,2024,pc,5", "is not a company code"),
        (",2024,pc,5", "company code is missing"),
        ("1,,pc,5", "year is missing"),
        ("1,2024,pc", "cut off"),
        ("1,2024,pc,5,000", "needs quotes"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(row, cause):
    reading = read(f"cocode,year,sector,surplus\n2,2024,pc,1\n\n{row}\n")
    (problem,) = reading.problems
    assert problem.place == "row 4"
    assert cause in problem.cause
    assert reading.records["filings"].height == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("cocode,surplus\n1,2\n", "pass --year"),
        ("cocode,year,tac,Total adjusted capital\n1,2024,1,2\n", "two columns"),
        ("cocode,year,surplus (%)\n1,2024,1\n", "unit"),
        ('cocode,company,year\n1,"Elm,2024\n', "quote"),
        ('cocode,company,year\n1,"Elm,2024\n2,Oak",2024\n', "quote"),
    ],
)
def test_a_file_that_cannot_be_a_table_is_refused(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read(text)


def test_an_unknown_column_is_named_with_the_nearest_known_one():
    (remark,) = read("cocode,year,tac,dta_nonadmited\n1,2024,6,5\n").remarks
    assert '"dta_nonadmited"' in remark.message
    assert 'nearest known one is "non-admitted DTA"' in remark.message
