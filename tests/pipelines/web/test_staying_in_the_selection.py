"""From an earlier year of an earlier publication, a browser follows every link and form."""

import io
import re
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

from pipelines.home.folder import Home
from pipelines.web.explorer.app import exploring
from pipelines.web.local_only import listen
from tests.conftest import Desk
from tests.pipelines.present import panel
from tests.pipelines.present.report.reading_back import chromium

PUBLICATIONS = panel.publications()
SELECTION = {"publication": ["1"], "year": ["2010"], "state": ["IA"]}
START = "/industry?publication=1&year=2010&state=IA"
DAGSTER = "http://127.0.0.1:9"
# What a user types, where a form needs something.
TYPED = {"/company": {"q": "insurer"}, "/sql": {"q": "company_years"}, "/what-if": {"loss": "10"}}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("panel"))
    for number in (1, 2):
        desk.run(desk.write(f"{number}.csv", panel.as_csv(PUBLICATIONS[number])))
    desk.write("home/settings.toml", "settle_seconds = 0")
    desk.write("home/inbox/late & wrong.csv", "cocode,year,surplus\n1,2012,lots\n")
    desk("run")
    return desk


@pytest.fixture(scope="module")
def browsing(home):
    with exploring(Home(home.home), listen(0), DAGSTER) as address, chromium() as browser:
        yield browser, address


@pytest.fixture
def page(browsing):
    browser, address = browsing
    page = browser.new_page(base_url=address)
    yield page
    page.close()


def kind_of(address):
    """Addresses that differ only in a code, a column or a number lead to the same kind of page."""
    parts = urlsplit(address)
    choices = parse_qs(parts.query)
    return re.sub(r"\d+", "", parts.path), *sorted(choices), *choices.get("download", ())


def assert_in_the_selection(address):
    choices = parse_qs(urlsplit(address).query)
    assert {name: choices.get(name) for name in SELECTION} == SELECTION, address


def is_of_a_company_that_had_gone(address):
    """It has no page for 2010, so its link leads to its last year, in the same publication."""
    code = urlsplit(address).path.removeprefix("/company/")
    last = max((row["year"] for row in PUBLICATIONS[1] if row["cocode"] == code), default=2010)
    return last < 2010 and parse_qs(urlsplit(address).query) == SELECTION | {"year": [str(last)]}


def submitted(page, address):
    """The address that each of the page's forms leads to."""
    for number in range(page.locator("form").count()):
        page.goto(address)
        form = page.locator("form").nth(number)
        for name, text in TYPED.get(urlsplit(address).path, {}).items():
            for field in form.locator(f"[name={name}]:visible").all():
                field.fill(text)
        with page.expect_navigation():
            form.locator("button").click()
        yield page.url


def test_every_link_and_form_stays_in_the_year_the_publication_and_the_companies(page):
    waiting, seen = [START], {kind_of(START)}
    while waiting:
        address = waiting.pop()
        answer = page.request.get(address)
        assert answer.status == 200, address
        if "text/html" not in answer.headers["content-type"]:
            if (
                "report%202010" in (name := answer.headers["content-disposition"])
                and ".xlsx" in name
            ):
                first = openpyxl.load_workbook(io.BytesIO(answer.body())).active
                assert first["A1"].value.endswith("2010") and "number 1," in first["A3"].value
            continue
        page.goto(address)
        path, text = urlsplit(address).path, page.inner_text("body")
        # These two are of the home, and of no publication.
        if path not in ("/publications", "/rejected"):
            assert page.inner_text("#publication").startswith("Publication 1,"), address
            assert "EARLIER PUBLICATION" in text, address
        if path not in ("/sql", "/rejected"):
            assert not re.search(r"\b[a-z]+_[a-z0-9]+\b|\s--[a-z]", text), address
        # Choosing another publication is what that page is for.
        links = page.locator("header a" if path == "/publications" else "a").evaluate_all(
            "links => links.map(link => link.getAttribute('href'))"
        )
        found = [link for link in links if not link.startswith(("#", DAGSTER))]
        for link in [*found, *submitted(page, address)]:
            if is_of_a_company_that_had_gone(link):
                continue
            assert_in_the_selection(link)
            if kind_of(link) not in seen:
                seen.add(kind_of(link))
                waiting.append(link)
    assert {kind[0] for kind in seen} >= {
        *("/industry", "/industry.xlsx", "/industry.docx", "/report.html", "/validation.html"),
        *("/company", "/company/", "/company/group:", "/findings", "/files", "/file/"),
        *("/what-if", "/what-if.toml", "/sql", "/sql.xlsx", "/publications", "/rejected"),
    }


def test_the_page_has_the_figures_of_each_years_companies(page):
    page.goto(START)
    rows = panel.selected(PUBLICATIONS[1], 2010, state="IA")
    assert page.locator("dd").all_inner_texts() == panel.headline(
        [row for row in rows if row["year"] == 2010]
    )


def test_an_earlier_publication_is_reached_by_links_and_has_its_own_published_report(page):
    page.goto("/industry")
    assert "EARLIER" not in page.inner_text("body")
    page.click("#publication")
    page.get_by_role("link", name="Publication 1", exact=True).click()
    for name in ("Report", "Validation"):
        page.get_by_role("link", name=name, exact=True).click()
        assert page.inner_text("footer").startswith("Publication 1,")
        assert "EARLIER PUBLICATION" in page.inner_text("body")
    page.get_by_role("link", name="The findings are in the report").click()
    assert page.locator("dd").all_inner_texts() == panel.headline(
        [row for row in PUBLICATIONS[1] if row["year"] == 2012]
    )
    assert page.get_by_role("link", name="Dagster").get_attribute("href") == DAGSTER
    assert page.goto("/report.html?publication=9").status == 404


def test_after_back_a_form_shows_the_year_of_its_figures(page):
    page.goto(START)
    page.get_by_label("Year", exact=True).select_option("2008")
    with page.expect_navigation():
        page.get_by_role("button", name="Show").click()
    page.go_back()
    assert (page.inner_text("h1")[-4:], page.get_by_label("Year", exact=True).input_value()) == (
        "2010",
        "2010",
    )


def test_a_company_without_a_filing_for_the_year_offers_its_own(page):
    late = next(
        row
        for row in PUBLICATIONS[1]
        if row["year"] == 2010
        and not any(
            (other["cocode"], other["year"]) == (row["cocode"], 2008) for other in PUBLICATIONS[1]
        )
    )
    assert page.goto(f"/company/{late['cocode']}?year=2008&publication=1").status == 404
    page.get_by_label("Year", exact=True).select_option("2010")
    with page.expect_navigation():
        page.get_by_role("button", name="Show").click()
    assert page.inner_text("dd") == f"${late['dta_admitted']:,}"


def test_a_rejected_file_is_announced_with_its_reason(page):
    page.goto("/industry")
    page.get_by_role("link", name="A file was rejected").click()
    assert page.inner_text("main h3") == "late & wrong.csv"
    assert "lots" in page.inner_text("main pre")


@pytest.mark.parametrize(
    ("asked", "first"),
    [("B insurer", "Insurer B"), ("70", "Group 70"), ("group 080", "Group 80"), ("2", "Insurer B")],
)
def test_the_search_finds_groups_and_words_in_any_order(page, asked, first):
    page.goto(f"/company?q={asked}")
    assert page.inner_text("#found a").startswith(first)


def test_on_a_phone_a_companys_name_stays_in_view(page):
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto("/industry")
    box = page.locator("#list .scroll")
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    assert box.evaluate("box => box.scrollLeft") > 200
    name = box.get_by_role("link", name="Insurer").first.bounding_box()
    assert 0 <= name["x"] < name["x"] + name["width"] < 200
