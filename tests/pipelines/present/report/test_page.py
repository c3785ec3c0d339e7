import csv
import re
import shutil

import duckdb
import openpyxl
import pypdfium2
import pytest

from pipelines.present.report.exhibit import Exhibit
from pipelines.present.report.headline import headline
from pipelines.present.report.measures import Measure
from pipelines.present.report.queries import Queries
from tests.making import CLEAN, PUBLISHED, ROOT, printed
from tests.pipelines.present.report.reading_back import chromium, table

# Dagster warns when it runs in a thread that has Playwright's event loop.
pytestmark = pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")

# The Academy's row numbers, appendices 3 to 5.
_SHARED = {"dta_admitted": 1, "dta_nonadmitted": 2, "dta_total": 3}
_TO_ASSETS = {"admitted_assets": 5, "admitted_to_assets": 6, "surplus": 7, "admitted_to_surplus": 8}
_TO_ASSETS |= {"nonadmitted_to_surplus": 9, "total_to_surplus": 10, "unrealized_change": 11}
ROWS = {
    "pc": _SHARED
    | _TO_ASSETS
    | {"nonadmitted_share": 4, "tax_on_unrealized": 12, "dta_change": 13},
    "life": _SHARED | _TO_ASSETS | {"admitted_share": 4, "dta_change": 12, "tax_on_unrealized": 13},
    "health": _SHARED
    | {"admitted_share": 4, "net_dtl": 5, "surplus": 6, "admitted_to_surplus": 7}
    | {"nonadmitted_to_surplus": 8, "total_to_surplus": 9},
}


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def desk(desk):
    desk.drawn = True
    return desk


def opened(browser, desk, name="report.html", width=1280):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.requested, page.complaints = [], []
    page.on("request", lambda request: page.requested.append(request.url))
    page.on("console", lambda message: page.complaints.append(message.text))
    page.on("pageerror", lambda error: page.complaints.append(str(error)))
    page.goto((desk.home / "report" / name).as_uri())
    return page


def assert_sound(page):
    assert (page.requested, page.complaints) == ([page.url], [])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.search(r"\b(None|nan|NaN|null|inf|undefined)\b", page.inner_text("main"))


@pytest.mark.parametrize("width", [1280, 390])
@pytest.mark.parametrize("name", ["report.html", "validation.html"])
def test_a_page_asks_for_nothing_has_no_error_and_fits(browser, published, name, width):
    page = opened(browser, published, name, width)
    assert_sound(page)
    if width == 1280:
        assert not page.evaluate(
            "[...document.querySelectorAll('.scroll')].some(box => box.scrollWidth > box.clientWidth)"
        )


def test_every_link_in_the_contents_leads_to_its_section(browser, published):
    page = opened(browser, published)
    *sections, validation = page.locator("nav a").all()
    assert len(sections) == page.locator("section").count() > 10
    for link in sections:
        link.click()
        assert page.inner_text("section:target h2") == link.inner_text()
    validation.click()
    assert (
        page.locator("tbody tr").count() == published.values("SELECT count(*) FROM validation")[0]
    )


def test_appendices_3_to_5_match_the_academys_row_for_row(browser, published):
    page = opened(browser, published)
    shown = {}
    for sector, name in (("pc", "P&C"), ("life", "Life"), ("health", "Health")):
        rows = table(page, f"Academy 2010 history, {name}")
        assert [label.split()[0] for label in rows] == [
            f"({n + 1})" for n in range(len(ROWS[sector]))
        ]
        shown[sector] = list(rows.values())

    def cell(sector, measure, year):
        return shown[sector][ROWS[sector][measure] - 1][year].replace(",", "")

    for figure in printed("academy-history"):
        ours = cell(figure["sector"], figure["measure"].removesuffix("_pct"), figure["year"])
        if figure["measure"].endswith("_pct"):
            assert ours == figure["printed"] + "%", figure
        else:
            assert abs(int(ours) - int(figure["printed"])) <= 1, figure
    with (PUBLISHED / "academy-history.csv").open(encoding="utf-8") as file:
        given = [
            (row["sector"], header.split()[0], row["year"], value)
            for row in csv.DictReader(file)
            for header, value in row.items()
            if header.split()[0] in ROWS[row["sector"]]
        ]
    assert len(given) == 94
    assert [cell(*figure[:3]) for figure in given] == [figure[3] for figure in given]


def test_appendix_2_and_the_life_reserves_match_the_academys(browser, published):
    page = opened(browser, published)
    assert [" ".join(row.values()) for row in table(page, "Academy 2010 RBC, 2009").values()] == [
        "269,050 74,411 613,939",
        "33,533 2,157 27,592",
        "49,811 6,279 20,902",
        "83,344 8,436 48,494",
        "36,387 12,550 98,711",
        "370% 296% 311%",
        "416% 305% 325%",
        "484% 330% 336%",  # Misprinted as 479%.
        "14.4% 24.4% 13.3%",  # 14.37%, misprinted as 14.3%.
    ]
    reserves = table(page, "Life: sources of the DTA")["Reserves, total"]
    assert [amount[:5] for amount in reserves.values()] == [
        "1,928",
        "2,010",
        "2,051",
        "2,071",
        "2,210",
        "2,240",
    ]


def test_each_table_gives_its_unit_and_sql_that_yields_it(browser, published):
    exhibits = opened(browser, published).locator(".exhibit").all()
    assert len(exhibits) > 15
    with duckdb.connect(published.home / "warehouse.duckdb", read_only=True) as plain:
        for exhibit in exhibits:
            assert exhibit.locator(".unit").inner_text()
            notes = "".join(exhibit.locator(".notes").all_inner_texts())
            assert not re.search("no one|: nothing", notes)
            found = len(plain.sql(exhibit.locator("pre").text_content()).fetchall())
            shown = (exhibit.locator("tbody tr").count(), exhibit.locator("th").count() - 1)
            assert found in shown or f"The Excel version has all {found:,}" in notes


def test_a_name_that_looks_like_a_formula_or_markup_stays_text(browser, desk):
    names = ["=1+1", "<b>A & B</b>"]
    lines = ["level,cocode,company,sector,year,surplus,dta_admitted,dta_nonadmitted,tac,acl"]
    for number, (name, sector) in enumerate(zip(names, ("pc", "life"), strict=True), 1):
        lines += [f"company,{number},{name},health,2024,100,-5,5,100,10"]
        lines += [f"industry,,{name},{sector},{year},900,50,40,900,99" for year in (2023, 2024)]
    terminal = desk.run(desk.write("names.csv", "\n".join(lines))).out
    page = opened(browser, desk)
    assert_sound(page)
    assert not page.locator("b").count()
    book = openpyxl.load_workbook(desk.home / "report" / "appendices.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    for name in names:
        assert name in terminal
        assert name in page.locator("td").all_inner_texts()
        assert any(text.startswith(name) for text in page.locator("svg text").all_text_contents())
        assert name in [cell.value for cell in book["Filers"]["B"]]
        assert {cell.data_type for cell in cells if name in str(cell.value)} == {"s"}


def test_one_small_filing_is_shown_in_dollars_and_empty_sections_say_what_they_need(browser, desk):
    desk.run(desk.write("one.csv", "\n".join(CLEAN.splitlines()[:2])))
    page = opened(browser, desk)
    assert_sound(page)
    assert "the DTA was $110,000. Of that, 27.3% was not admitted." in page.inner_text("main")
    rows = table(page, "Loaded companies, P&C")
    assert (rows["(1) Admitted DTA"], rows["(5) Net admitted assets"]) == (
        {"2024": "80,000"},
        {"2024": "–"},
    )
    assert "Life insurers needs filings of Life insurers" in page.inner_text("#not-shown")
    assert not page.locator("figure").count()
    assert "not a ranking" in page.inner_text("main")
    assert not page.locator(".banner").count()

    desk.run(desk.write("amended.csv", "cocode,year,dta_admitted\n777,2024,90000\n"))
    first_page = opened(browser, desk).inner_text("#companies")
    assert "Muñoz Mutual, 2024 (net admitted DTA from 80,000 to 90,000)" in first_page

    for name in ("amended.csv", "one.csv"):
        assert desk("forget", name).code == 0
    page = opened(browser, desk)
    assert_sound(page)
    assert "No filing is loaded." in page.inner_text("main")


def test_a_company_with_one_part_of_the_dta_is_accounted_for_wherever_it_is_left_out(browser, desk):
    lines = [
        "1,2023,1000,500",
        "1,2024,1200,600",
        "2,2023,7000,300",
        "2,2024,8000,",
        "1,2025,1300,",
    ]
    desk.run(
        desk.write("part.csv", "\n".join(["cocode,year,dta_admitted,dta_nonadmitted", *lines])),
        "--sector",
        "pc",
    )
    page = opened(browser, desk)
    assert page.locator("dd").all_inner_texts()[:2] == ["$1,200", "$600"]
    for words in (
        "a further $8,000",
        "The DTA rose by $300",
        "loaded too, up to 2025",
        "In a partial year",
    ):
        assert words in page.inner_text("main")
    rows = table(page, "Loaded companies, P&C")
    assert rows["(3) Total DTA, of companies that give both parts"]["2024"] == "1,800"
    assert rows["DTA of the others, left out of (3)"]["2024"] == "8,000"
    assert (
        openpyxl.load_workbook(desk.home / "report" / "appendices.xlsx")["App 3 P&C history"][
            "C7"
        ].value
        == "=C5+C6-C22"
    )


def test_a_few_companies_are_each_shown_at_their_own_latest_year(browser, published):
    page = opened(browser, published)
    years = {code: row["Year"] for code, row in table(page, "own latest year").items()}
    assert years == {
        "84824": "2024",
        "69140": "2024",
        "91642": "2024",
        "61689": "2021",
        "36340": "2009",
    }
    assert "no figures for" not in page.inner_text("main")


def test_one_company_does_not_stand_for_the_industry_in_the_headline(published):
    with duckdb.connect(published.home / "warehouse.duckdb", read_only=True) as plain:
        found = headline(Queries(plain, 2009))
    assert (found.whose, found.figures[-1][1]) == (
        "Figures of the Life industry, from Academy 2010 RBC.",
        "14.4%",
    )
    assert not re.search("P&C|compan", " ".join(found.texts))


def test_industry_rows_alone_give_a_report_on_the_year_asked_for(browser, desk):
    desk.run(PUBLISHED / "academy-history.csv", "--report-year", 2008)
    page = opened(browser, desk)
    assert_sound(page)
    assert "Life industry, from Academy 2010 history" in page.inner_text(".lead")
    assert "At year-end 2008 the DTA was $90.0 billion." in page.inner_text("main")
    assert list(table(page, "history, Health")["(6) Surplus"])[-1] == "2008"
    assert "DTA by capitalization needs" in page.inner_text("#not-shown")
    done = desk("run", "--report-year", 2015)
    assert (done.code, "the filings are for 2003, 2004" in done.err) == (1, True)


def test_100000_synthetic_filings_give_a_small_report_that_says_what_it_is(browser, desk, cli):
    cli("sample", desk.folder / "sample")
    shutil.copytree(ROOT / "examples" / "studies", desk.home / "studies")
    desk.run(desk.folder / "sample")
    assert desk.values("SELECT count(*) FROM filings")[0] >= 100_000
    assert all(path.stat().st_size < 5e6 for path in (desk.home / "report").iterdir())
    for width in (1280, 390):
        page = opened(browser, desk, width=width)
        assert_sound(page)
    assert "SYNTHETIC" in page.inner_text(".banner")
    assert len(pypdfium2.PdfDocument(page.pdf())) <= 12
    path = desk.folder / "profile.html"
    assert desk("profile", "SYN003430", "--output", path).code == 0
    page.goto(path.as_uri())
    assert len(pypdfium2.PdfDocument(page.pdf())) <= 2
    book = openpyxl.load_workbook(desk.home / "report" / "appendices.xlsx", read_only=True)
    assert all("SYNTHETIC" in sheet["A3"].value for sheet in book)


@pytest.mark.parametrize(
    ("amounts", "written"),
    [
        ([99_999, 99_999], ["99,999", "99,999"]),
        ([100_000, 100_000], ["100", "100"]),
        ([100_500, 101_500, -102_500], ["101", "102", "-103"]),
        ([0.05, 900e6, 900e6], ["0", "900", "900"]),
        ([100e6, 100e6], ["100", "100"]),
        ([5_000, 900e6, 900e6], ["5", "900,000", "900,000"]),
        ([0, None, 400, *[900e6] * 10], ["0", "–", "<1", *["900"] * 10]),
    ],
)
def test_the_scale_suits_the_amounts_and_only_zero_reads_as_zero(amounts, written):
    measure = Measure("amount", "")
    exhibit = Exhibit("", "", [measure], "", [{"amount": amount} for amount in amounts])
    assert [exhibit.cell(measure, row) for row in exhibit.rows] == written
