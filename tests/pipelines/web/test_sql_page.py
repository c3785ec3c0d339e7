"""The SQL page: its answers, its limits, its downloads and its list of views."""

import csv
import re
import time

import openpyxl
import psutil
import pytest

from pipelines.home.folder import Home
from pipelines.web.explorer import one_query, sql_box
from tests.pipelines.web.visiting import follow, get, press, saved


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
        (
            {"MOST_SECONDS": 1},
            "/sql.xlsx",
            "SELECT sum(hash(range)) FROM range(1e15::BIGINT)",
            "ran for over 1 seconds",
        ),
        ({"MOST_SECONDS_IN_ALL": 0}, "/sql.xlsx", "filings", "too long to write"),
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


def test_the_time_limit_is_on_the_query_and_not_on_writing_its_file(loaded, monkeypatch):
    stopped = []
    monkeypatch.setattr(one_query.os, "_exit", stopped.append)
    monkeypatch.setattr(one_query, "xlsx_bytes", lambda _: time.sleep(2.2) or b"written")
    assert one_query.answer(Home(loaded.home), 1, "SELECT 1", "xlsx", 2) == b"written"
    assert stopped == []


@pytest.mark.parametrize(
    ("query", "said", "rows"),
    [
        ("FROM range(500)", "500 rows.", 500),
        ("FROM range(501)", "The first 500 rows, of more.", 501),
        ("SELECT repeat('x', 30000) FROM range(101)", "The result is too large for a page.", 101),
    ],
)
def test_a_result_that_is_cut_off_downloads_whole(page, tmp_path, query, said, rows):
    page.goto(f"/sql?q={query}")
    assert page.inner_text(".actions span").startswith(said)
    sheet = openpyxl.load_workbook(saved(page, "Download for Excel", tmp_path)).active
    assert sheet.max_row == rows + 1


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("/sql", "FROM nowhere"),
        ("/sql", "DELETE FROM filings"),
        ("/sql.csv", "FROM range(200001)"),
        ("/sql.xlsx", "SELECT repeat('x', 40000)"),
    ],
)
def test_a_refusal_keeps_the_query_in_its_box_and_names_no_command(address, path, query):
    status, text = get(address, path, q=query)
    (said,) = re.findall(r'(?s)role="alert">(.*?)</pre>', text)
    assert (status, f">{query}</textarea>" in text) == (400, True)
    assert not re.search("dtabridge|--|parquet", said)


def listed(page):
    return page.locator("#views summary > code").all_inner_texts()


def test_views_are_listed_by_layer_and_company_years_is_suggested(page, loaded):
    page.goto("/sql")
    assert page.locator("#views h3").all_inner_texts()[:3] == [
        "Who each company is",
        "What is computed",
        "What was loaded",
    ]
    assert listed(page) == loaded.values("SELECT name FROM contents")
    assert (listed(page)[0], page.locator("#whole").count()) == ("company_years", 0)
    follow(page, "Run the example")
    assert "FROM company_years" in page.get_by_label("A SELECT").input_value()
    assert page.locator("#result tbody tr").count() == 5


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("STUDY_look", "study_look_through"),
        ("keeps home studies", "studies"),
        ("ratio_if_acl_moves", "study_summary"),
        ("multiplies life acl", "study_results"),
        ("moved_up summary", "study_summary"),
    ],
)
def test_the_search_finds_names_meanings_and_columns_without_a_script(
    browser, address, words, found
):
    page = browser.new_page(base_url=address, java_script_enabled=False)
    page.goto("/sql")
    page.get_by_label("A SELECT").fill("SELECT 42")
    page.get_by_label("Find a view").fill(words)
    press(page, "Find")
    assert found in listed(page) and len(listed(page)) < 4
    assert page.get_by_label("A SELECT").input_value() == "SELECT 42"
    page.close()


def test_the_page_keeps_a_selection_and_says_that_a_query_sees_everything(page):
    page.goto("/sql?year=2022&state=MA&publication=1&find=nothing+has+this")
    assert "every year and company" in page.inner_text("#whole")
    assert (listed(page), "No view has" in page.inner_text("#views")) == ([], True)
    follow(page, "List all views")
    follow(page, "Run the example")
    assert page.locator("#result tbody tr").count() == 1
    page.get_by_label("A SELECT").fill("SELECT count(DISTINCT cocode) FROM company_years")
    press(page, "Run")
    assert page.inner_text("#result td") == "5"
    links = page.locator("main a").evaluate_all("links => links.map(link => link.href)")
    for address in (page.url, *links):
        assert all(choice in address for choice in ("year=2022", "state=MA", "publication=1"))
