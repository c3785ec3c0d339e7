import pytest

from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.mapping import load_mapping
from tests.making import ROOT, one, read
from transforms.errors import Refusal

MAPPINGS = ROOT / "examples" / "mappings"
NAIC = (MAPPINGS / "naic.toml").read_text("utf-8")
ASSETS = "777,01,900,0,900,800\n777,018.2,50,20,30,25\n777,20, , , , \n777,28.0,990,20,970,870\n"


def test_a_mapping_names_columns_units_and_values():
    reading = read(
        "CO_NUM,STMT_YR,BIZ,PHS,Analyst,TAC\n7,2024,2,1.5,me,9\n",
        mapping=(MAPPINGS / "vendor.toml").read_text("utf-8"),
    )
    row = one(reading.records["filings"])
    assert (row["cocode"], row["sector"], row["surplus"], row["tac"], reading.remarks) == (
        "00007",
        "pc",
        1500,
        9,
        [],
    )


def test_a_mapping_can_stand_in_for_a_missing_header():
    reading = read("7,2024,5\n", mapping='header = ["cocode", "year", "tac"]')
    assert (one(reading.records["filings"])["place"], reading.rows_read) == ("row 1", 1)


def test_naic_extracts_load_with_or_without_a_header_and_the_mapping_is_remembered(desk):
    desk.write("naic/L2019005.csv", ASSETS)
    desk.write(
        "naic/L2019007.txt",
        "LINE_NO\tCOCODE\tCURRENT_YEAR\tPRIOR_YEAR\n38\t777\t120\t110\n15.2\t777\t0\t0\n",
    )
    desk.write("naic/L2019115.csv", "777,30,130,125,1,1,1\n777,31,20,19,1,1,1\n")
    desk.write("naic/L2019999.csv", "777,1,1\n")
    for year in (2018, 2019):
        desk.write(f"naic/L{year}000.csv", '777,"Elm Life, Inc.",0123,CT\n')
    done = desk.run(desk.folder / "naic", "--mapping", MAPPINGS / "naic.toml")
    assert "Passed over L2019999.csv" in done.err
    desk.run(desk.write("more.csv", "cocode,year,sector\n9,2024,pc\n"))
    names = "year, company, state, sector, dta_admitted, dta_nonadmitted, edp, admitted_assets, surplus, tac"
    assert [
        tuple(row.values())
        for row in desk.rows(f"SELECT {names} FROM filings WHERE cocode = '00777' ORDER BY 1")
    ] == [
        (2018, "Elm Life, Inc.", "CT", "life", None, None, None, None, None, 125),
        (2019, "Elm Life, Inc.", "CT", "life", 30, 20, None, 970, 120, 130),
    ]


def test_a_blank_is_zero_where_the_mapping_says_so():
    records = read(ASSETS, "L2019005.csv", mapping=NAIC.replace("= false", "= true")).records[
        "filings"
    ]
    assert records["edp"].drop_nulls().to_list() == [0]


@pytest.mark.parametrize(
    ("data", "mapping", "cause"),
    [
        ("777,18.2,50,20,30\n", NAIC, "5 columns, but the mapping lists 6"),
        ("777,16.2,50,20,30,1\n", NAIC, "none of the lines"),
        ("COCODE,LINE_NO,OTHER\n777,20,1\n", NAIC, "header lacks"),
        ("COCODE,LINE_NO,OTHER\n777,20,1\n", None, "--mapping"),
    ],
)
def test_an_extract_that_does_not_fit_its_mapping_is_refused(data, mapping, cause):
    with pytest.raises(Unreadable, match=cause):
        read(data, "L2019005.csv", mapping=mapping)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[columns]\nA = "surpls"', "nearest is surplus"),
        ("[colums]", "Did you mean columns"),
        (NAIC.replace('"YEAR_2", ', ""), "YEAR_2"),
    ],
)
def test_a_mistake_in_a_mapping_is_named(text, cause):
    with pytest.raises(Refusal, match=cause):
        load_mapping(text)
