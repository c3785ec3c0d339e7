"""Rows around the data, which may be data themselves or change what it means."""

import io

import pandas as pd
import pytest

from pipelines.ingest.reading import Unreadable
from tests.making import read
from tests.pipelines.ingest.tables.saving import text

HEADER, ELM, OAK = (
    ["cocode", "company", "year", "surplus"],
    [10007, "Elm", 2024, 5],
    [10008, "Oak", 2024, 6],
)


def loaded(data, *names):
    reading = read(data)
    assert not reading.problems
    return sorted(reading.records["filings"].select(names).rows(), key=str)


@pytest.mark.parametrize("gap", [[], [[]]])
def test_a_row_of_data_above_the_header_refuses_the_file(gap):
    with pytest.raises(Unreadable, match="above the header") as refusal:
        read(text([OAK, *gap, HEADER, ELM]))
    assert refusal.value.place == "row 1"


@pytest.mark.parametrize("above", [[1, 2, 3, 4], [130992, 130993, 130994, 130995]])
def test_the_numbers_of_the_columns_are_no_row_of_data(above):
    assert loaded(text([above, HEADER, ELM]), "surplus") == [(5,)]


@pytest.mark.parametrize("word", ["Industry", "All", "Combined"])
def test_a_summary_in_place_of_a_code_is_a_total_only_among_numbered_companies(word):
    summary = [word, "", 2024, 11]
    assert loaded(text([HEADER, ELM, OAK, summary]), "surplus") == [(5,), (6,)]
    assert loaded(text([HEADER, ["ELM", *ELM[1:]], summary]), "surplus") == [(11,), (5,)]


@pytest.mark.parametrize(
    ("title", "findings"),
    [
        ("As of June 30, 2024", 1),
        ("Capital, Q3 2024", 1),
        ("As of December 31, 2024", 0),
        ("Run on June 30, 2025", 0),
    ],
)
def test_a_title_with_a_date_within_the_year_is_a_finding(title, findings):
    remarks = read(text([[title], [], HEADER, ELM])).remarks
    assert [title in remark.message for remark in remarks] == [True] * findings


def test_a_footnote_that_gives_some_rows_another_year_is_a_finding():
    (remark,) = read(text([HEADER, ELM, [10008, "Oak*", 2024, 6], ["* 2023 figures"]])).remarks
    assert "* 2023 figures" in remark.message


@pytest.mark.parametrize(
    ("heading", "sector"), [("Other insurers", None), ("Smaller ones", "life")]
)
def test_a_titles_sector_does_not_reach_the_others(heading, sector):
    data = text([["Life insurers"], HEADER, ELM, [heading], OAK])
    assert loaded(data, "surplus", "sector") == [(5, "life"), (6, sector)]


def test_years_may_be_written_short_in_a_heading_or_as_sas_does():
    rows = [["cocode", "surplus"], ["FY24"], [10007, 5], ["FY23"], [10007, 4]]
    assert loaded(text(rows), "year", "surplus") == [(2023, 4), (2024, 5)]
    assert loaded(text([HEADER, [10007, "Elm", "31DEC2024", 5]]), "year") == [(2024,)]


@pytest.mark.parametrize("form", ["csv", "excel"])
def test_a_pivot_that_pandas_saved_is_one_table(form):
    rows = [(10007, "Elm", 2023, 4, 1), (10007, "Elm", 2024, 5, 2), (10008, "Oak", 2024, 6, 3)]
    pivot = pd.DataFrame(rows, columns=[*HEADER, "acl"]).pivot(index=HEADER[:2], columns="year")
    getattr(pivot, f"to_{form}")(saved := io.BytesIO())
    assert loaded(saved.getvalue(), "company", "year", "surplus", "acl") == [
        row[1:] for row in rows
    ]
