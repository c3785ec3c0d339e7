"""Each path through the explorer in a real browser, with the figures held against the commands'."""

import re

import docx
import openpyxl
import pytest

from tests.pipelines.present.report.reading_back import table
from tests.pipelines.web.visiting import follow, number, press, saved

AWKWARD = "<b>O'Hara</b> & Sons"


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/company?q=a",
        "/company/00002",
        "/company/group:77",
        "/what-if?loss=10",
        "/sql?q=companies",
        "/findings",
    ],
)
def test_each_page_fits_says_its_publication_and_keeps_names_as_text(page, path, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.goto(path).status == 200
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.inner_text("#publication").startswith("Publication 1,")
    assert page.locator("main b").count() == 0
    assert path == "/findings" or AWKWARD in page.inner_text("main")
    assert page.evaluate(
        "[...document.querySelectorAll('input, select, textarea')].every(field => field.labels.length)"
    )


def test_the_industry_is_filtered_sorted_bookmarked_and_downloaded(page, loaded, tmp_path):
    page.goto("/")
    assert list(table(page, "The companies of 2023")) == loaded.values("FROM most_exposed")
    page.get_by_label("State").select_option("IA")
    press(page, "Show")
    follow(page, re.compile("^Surplus"))
    page.goto(page.url)
    rows = loaded.rows("FROM filings WHERE state = 'IA' ORDER BY surplus DESC")
    shown = table(page, "The companies of 2023")
    assert [(code, number(row["Surplus"])) for code, row in shown.items()] == [
        (row["cocode"], row["surplus"]) for row in rows
    ]
    assert number(page.locator("dd").first.inner_text()) == sum(row["dta_admitted"] for row in rows)
    follow(page, re.compile("^Surplus"))
    assert list(table(page, "The companies of 2023")) == list(shown)[::-1]

    filers = openpyxl.load_workbook(saved(page, "Report in Excel", tmp_path))["Filers"]
    assert {cell.value for cell in filers["B"]} & {"Ash Mutual", "Cedar Life", "=1+1"} == {
        "Cedar Life",
        "=1+1",
    }
    words = " ".join(
        line.text for line in docx.Document(saved(page, "Report in Word", tmp_path)).paragraphs
    )
    assert "Insurers of Iowa" in words


def test_a_group_is_counted_once_and_an_empty_choice_says_so(page, loaded):
    page.goto("/industry?group=77")
    (total,) = loaded.rows("FROM group_totals WHERE group_code = '77' AND year = 2023")
    assert (total["surplus"], "$11,000 in place of $9,000" in page.inner_text("main")) == (
        9000,
        True,
    )
    page.get_by_label("Sector").select_option("life")
    press(page, "Show")
    assert "No company with a filing for 2023 is selected" in page.inner_text("[role=alert]")


def test_a_company_is_found_from_the_keyboard_and_its_input_opens_its_page(page, loaded):
    page.goto("/")
    for key in ("Tab", "Tab", "Tab"):
        page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.wait_for_selector("#q:focus")
    page.keyboard.type("junip")
    page.wait_for_url("**/company?q=junip")
    assert [text.split()[0] for text in page.locator("#found li").all_inner_texts()] == [
        "Juniper",
        "Group",
    ]
    for key in ("Tab", "Tab"):
        page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.url.endswith("/company/04321")

    (result,) = loaded.rows(
        "FROM admission WHERE cocode = '04321' AND year = 2023 AND regime = 'in_force'"
    )
    assert f"{result['net_admitted']:,}" in page.inner_text("#calculation")
    source = page.locator(
        "#calculation tr", has_text=re.compile(r"\bSurplus\s*31,000,000")
    ).first.get_by_role("link")
    assert (source.inner_text(), source.get_attribute("href")[-7:]) == (
        "juniper.pdf, page 3",
        "#page=3",
    )
    archived = page.request.get(source.get_attribute("href"))
    assert (archived.headers["content-type"], archived.body()) == (
        "application/pdf",
        (loaded.folder / "juniper.pdf").read_bytes(),
    )


def test_a_companys_table_and_its_calculation_download(page, loaded, tmp_path):
    page.goto("/company/1")
    page.get_by_label("Year", exact=True).select_option("2022")
    press(page, "Show")
    assert number(table(page, "Year by year")["Surplus"]["2022"]) == 8000
    with page.expect_download() as download:
        page.get_by_role("link", name="filings.csv, row 3").first.click()
    assert download.value.path().read_bytes() == (loaded.folder / "filings.csv").read_bytes()
    assert (
        "Ash Mutual"
        in openpyxl.load_workbook(saved(page, "Calculation in Excel", tmp_path)).active["A1"].value
    )
    assert page.goto("/company/99999").status == 404


def test_findings_come_largest_first(page, loaded):
    page.goto("/findings")
    rows = loaded.rows("FROM findings WHERE severity = 'warning'")
    shown = table(page, "Open findings")
    assert set(shown) == {row["finding_id"] for row in rows}
    shares = [number(row["Of surplus"]) for row in shown.values() if "%" in row["Of surplus"]]
    assert len(shares) > 1 and shares == sorted(shares, reverse=True)


def test_a_finding_links_to_the_file_that_its_figure_came_from(page, loaded):
    page.goto("/findings?state=IA")
    with page.expect_download() as download:
        page.locator("tr", has_text="=1+1").get_by_role(
            "link", name="filings.csv, row 6"
        ).first.click()
    assert download.value.path().read_bytes() == (loaded.folder / "filings.csv").read_bytes()
