"""The SQL page: its answers, its limits, its downloads and its list of views."""

import csv
import re

import psutil
import pytest

from pipelines.web.explorer import sql_box
from tests.pipelines.web.visiting import get, press, saved


def test_the_sql_box_answers_describes_the_columns_and_downloads(page, loaded, tmp_path):
    query = "SELECT company, surplus FROM companies ORDER BY surplus"
    page.goto("/sql")
    page.locator("summary", has_text=re.compile("^companies$")).click()
    assert "loss_to_company_action_level" in page.inner_text("aside details[open]")
    page.get_by_label("A SELECT").fill(query)
    press(page, "Run")
    expected = [[row["company"], f"{row['surplus']:,}"] for row in loaded.rows(query)]
    assert [
        row.locator("td").all_inner_texts() for row in page.locator("#result tbody tr").all()
    ] == expected
    with saved(page, "Download as CSV", tmp_path).open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1] == ["'=1+1", "700"]


@pytest.mark.parametrize(
    "query",
    [
        "FROM read_csv('{folder}/filings.csv')",
        "FROM glob('{folder}/*')",
        "COPY filings TO '{folder}/out.csv'",
        "SELECT 1; COPY filings TO '{folder}/home/publications/000001/warehouse.duckdb'",
        "DELETE FROM filings",
        "ATTACH '{folder}/out.duckdb'",
        "LOAD json",
        "SET enable_external_access = true",
    ],
)
def test_the_sql_box_reads_no_file_and_writes_nothing(address, loaded, query):
    status, text = get(address, "/sql", q=query.format(folder=loaded.folder.as_posix()))
    assert (status, "can only read the warehouse" in text, list(loaded.folder.glob("out.*"))) == (
        400,
        True,
        [],
    )


@pytest.mark.parametrize(
    ("limit", "path", "query", "message"),
    [
        (
            {"MOST_SECONDS": 1},
            "/sql",
            "SELECT sum(hash(range)) FROM range(1e15::BIGINT)",
            "ran for over 1 seconds",
        ),
        (
            {"MOST_BYTES": 3e8},
            "/sql",
            "SELECT length(list(range)) FROM range(1e9::BIGINT)",
            "too much memory",
        ),
        ({}, "/sql", "SELECT repeat('x', 5000000)", "too large for a page"),
        ({}, "/sql.csv", "FROM range(1e12::BIGINT)", "over 200,000 rows"),
        ({}, "/sql", "FROM range(1e12::BIGINT)", "The first 500 rows, of more"),
    ],
)
def test_a_query_that_is_too_long_or_too_large_is_stopped_and_the_next_works(
    address, monkeypatch, limit, path, query, message
):
    with monkeypatch.context() as limited:
        for name, value in limit.items():
            limited.setattr(sql_box, name, value)
        assert message in get(address, path, q=query)[1]
    assert not any(
        "one_query" in " ".join(child.cmdline())
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE
    )
    assert get(address, "/sql.csv", q="SELECT 6 * 7 AS a") == (200, "\ufeffa\n42\n")
