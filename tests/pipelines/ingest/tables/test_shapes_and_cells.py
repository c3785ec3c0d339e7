import io

import polars as pl
import pyarrow
import pyarrow.parquet
import pytest

from pipelines.ingest.files import limits
from pipelines.ingest.reading import Unreadable
from tests.making import filings_in, one, read
from tests.pipelines.ingest.tables import containers
from tests.pipelines.ingest.tables.containers import RICH, Cell, Page
from tests.pipelines.ingest.tables.saving import text, xlsx

HEADER = ["cocode", "year", "surplus", "tac"]


def figures(reading, *names):
    assert not reading.problems
    return reading.records["filings"].select(names or HEADER).rows()


@pytest.mark.parametrize("container", RICH)
def test_a_hidden_row_loads_and_a_struck_row_does_not_each_with_a_finding(container):
    struck = [Cell(value, struck=True) for value in (9, 2024, 1, 1)]
    reading = read(RICH[container](Page([HEADER, [7, 2024, 5, 6], struck], hidden={1})))
    assert figures(reading) == [("00007", 2024, 5, 6)]
    assert sorted(remark.check_name for remark in reading.remarks) == ["hidden_cells", "struck_out"]


@pytest.mark.parametrize("container", RICH)
@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (Cell(5, struck=True), "struck through"),
        (Cell(5, down=1), "merged"),
        (Cell(10, mark="6"), "not an amount"),
    ],
)
def test_an_amount_that_is_struck_shared_or_a_power_is_a_bad_row(container, cell, cause):
    reading = read(RICH[container](Page([HEADER, [7, 2024, cell, 6], [8, 2024, None, 6]])))
    assert cause in reading.problems[0].cause


@pytest.mark.parametrize("save", [containers.xlsx, containers.xls, containers.xlsb])
def test_true_is_no_amount(save):
    data = save(Page([HEADER, [7, 2024, "TRUE" if save is containers.xlsb else True, 6]]))
    assert '"TRUE" is not an amount' in read(data).problems[0].cause


def test_digits_on_both_sides_of_a_deletion_do_not_close_up():
    data = "<table><tr><td>cocode<td>year<td>surplus<tr><td>7<td>2024<td>12<s>3</s>4<tr><td>8<td>2024<td>12<br>345"
    assert len(read(data).problems) == 2


def test_a_cell_font_strikes_only_the_run_that_has_no_font_of_its_own():
    data = containers.xlsx(Page([HEADER, [7, 2024, Cell("placeholder", struck=True), 6]]))
    runs = "<r><t>280</t></r><r><rPr><b/></rPr><t>300_x000D_</t></r>"
    data = containers.repacked(data, change=lambda xml: xml.replace("<t>placeholder</t>", runs))
    assert figures(read(data), "surplus") == [(300,)]


def test_a_workbook_of_many_blocks_reads_as_one(monkeypatch):
    monkeypatch.setattr("pipelines.ingest.containers.xlsx_cells._BLOCK", 900)
    rows = [
        [code, 2024, code, Cell(code, mark="1") if code % 9 == 0 else code] for code in range(1, 41)
    ]
    for inline in (False, True):
        found = figures(read(containers.xlsx(Page([HEADER, *rows]), inline)), "tac", "place")
        assert found == [(code, f'sheet "Data", row {code + 1}') for code in range(1, 41)]


def test_items_down_and_years_across_for_one_company():
    rows = [
        ["Elm Mutual"],
        ["($000)", 2023, 2024],
        ["Capital and surplus", 1, 2],
        ["Total adjusted capital", 3, 4],
    ]
    assert figures(read(text(rows), cocode="7"), "year", "surplus", "tac", "place") == [
        (2023, 1000, 3000, "column B"),
        (2024, 2000, 4000, "column C"),
    ]


def test_a_long_table_may_have_years_side_by_side_and_names_its_unknown_items():
    rows = [
        ["cocode", "measure", 2023, 2024],
        [7, "surplus", 1, 2],
        [7, "premium", 8, 9],
        [7, "TAC ($000)", None, 4],
    ]
    assert filings_in(text(rows)).select(HEADER[1:]).rows() == [(2023, 1, None), (2024, 2, 4000)]
    assert 'the item "premium" is not known' in read(text(rows)).remarks[0].message


def test_a_long_table_keeps_a_note_9_total_with_its_parts_and_refuses_two_values():
    rows = [
        ["cocode", "year", "name", "value"],
        [7, 2024, "gross_dta", 10],
        [7, 2024, "gross_dta_capital", 3],
    ]
    found = one(filings_in(text(rows)))
    assert (found["gross_dta_ordinary"], found["gross_dta_capital"], found["company"]) == (
        7,
        3,
        None,
    )
    assert "two values" in read(text([*rows, [7, 2024, "gross_dta_capital", 4]])).problems[0].cause


def test_a_heading_that_is_not_understood_does_not_pass_on_the_sector_before_it():
    rows = [HEADER, ["Life"], [1, 2024, 1, 1], ["Captives"], [2, 2024, 1, 1]]
    assert figures(read(text(rows)), "sector") == [("life",), (None,)]


@pytest.mark.parametrize(
    "data",
    [
        '"cocode" "year" "surplus" "tac"\n"12" "00007" 2024 5 6\n',
        "cocode\tyear\tsurplus\ttac\n1\t7\t2024\t5\t6\n",
        ",cocode,year,surplus,tac\n0,7,2024,5,6\n",
    ],
)
def test_row_names_are_passed_over(data):
    assert (figures(read(data)), read(data).remarks) == ([("00007", 2024, 5, 6)], [])


@pytest.mark.parametrize(
    "data", ["cocode,year\n7,2024\n", "cocode,year,sector,net worth\n7,2024,pc,5\n"]
)
def test_keys_with_no_known_amount_are_refused(data):
    with pytest.raises(Unreadable, match="no column holds an amount"):
        read(data)


def test_two_names_for_one_column_are_refused():
    with pytest.raises(Unreadable, match="headed both"):
        read(text([["NAIC code", "Period", "Total adjusted capital"], HEADER[:3], [7, 2024, 5]]))


def test_partitions_that_are_equal_byte_for_byte_both_load(desk):
    for year in (2023, 2024):
        desk.write(
            f"out/sector=pc/year={year}/part-0.parquet",
            containers.parquet(Page([["cocode", "surplus"], [7, 5]])),
        )
    desk.write("out/_SUCCESS", "")
    desk.run(desk.folder / "out" / "sector=pc")
    assert desk.values("SELECT year || sector FROM filings ORDER BY year") == ["2023pc", "2024pc"]


def test_a_32_bit_float_keeps_the_digits_that_it_has():
    frame = pl.DataFrame({"cocode": [7], "year": [2024], "surplus": [98_765_432.0], "tac": [0.1]})
    frame.cast({"surplus": pl.Float32, "tac": pl.Float32}).write_parquet(out := io.BytesIO())
    assert figures(read(out.getvalue()), "surplus", "tac") == [(98_765_432, 0.1)]


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (containers.zipped({"a.txt": ""}), "it is a zip"),
        (b"\x89PNG\r\n\x1a\n\0", "a picture"),
        (b"<?xml version='1.0'?><filings/>", "no table"),
    ],
)
def test_a_sound_file_of_another_kind_is_not_called_damaged(data, what):
    with pytest.raises(Unreadable, match=what) as refusal:
        read(data)
    assert "damaged" not in refusal.value.cause


def test_a_sas_file_without_the_extra_names_the_command(monkeypatch):
    data = containers.sas(Page([HEADER, [7, 2024, 5, 6]]))
    monkeypatch.setitem(__import__("sys").modules, "pyreadstat", None)
    with pytest.raises(Unreadable, match=r"pip install .*\[sas\]"):
        read(data)


def test_a_wide_header_over_many_short_rows_is_refused_before_its_cells_are_made():
    header = ",".join(["cocode", "year", *(f"c{number}" for number in range(1998))])
    with pytest.raises(Unreadable, match="198,002,000 cells"):
        read(header + "\n" + "7,2024\n" * 99_000)


@pytest.mark.parametrize(
    "how", [{}, {"use_dictionary": False, "column_encoding": {"company": "DELTA_BYTE_ARRAY"}}]
)
def test_a_parquet_file_is_judged_by_what_it_expands_to(monkeypatch, how):
    table = pyarrow.table({"cocode": [7] * 500, "company": ["x" * 10_000] * 500})
    pyarrow.parquet.write_table(table, out := io.BytesIO(), **how)
    monkeypatch.setitem(limits.LIMITS, "text", 1_000_000)
    with pytest.raises(Unreadable, match="the limit is 1,000,000"):
        read(out.getvalue())


def test_a_table_too_large_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "_memory", lambda: 7 * 80)
    with pytest.raises(Unreadable, match="of memory"):
        read(xlsx([HEADER, [7, 2024, 5, 6]]))
