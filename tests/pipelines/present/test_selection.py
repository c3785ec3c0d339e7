"""Every form of the report is of the publication, the year and the companies that were asked for."""

import csv
import io
import random
import re
from unittest import mock

import docx
import lxml.html
import openpyxl
import pytest
from PIL import Image

from tests.conftest import Desk
from tests.pipelines.present import panel

PUBLICATIONS = panel.publications()
ROWS = {
    "(1) Admitted DTA": "dta_admitted",
    "(2) Non-admitted DTA": "dta_nonadmitted",
    "(7) Surplus": "surplus",
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("panel"))
    desk.write("home/studies/loss.toml", "title = 'A loss'\nshocks.loss = 100")
    for number, rows in PUBLICATIONS.items():
        desk.run(desk.write(f"{number}.csv", panel.as_csv(rows)))
    return desk


@pytest.fixture(autouse=True)
def _without_drawing():
    """A chart is drawn from its table's rows."""
    Image.new("1", (1, 1)).save(dot := io.BytesIO(), "png")
    with (
        mock.patch("pipelines.present.report.page.svg", return_value=""),
        mock.patch("pipelines.present.report.document.png", return_value=dot.getvalue()),
    ):
        yield


def drawn_selections(count):
    draw = random.Random(21)
    while count:
        number, choices = draw.choice(list(PUBLICATIONS)), {"year": draw.choice(panel.YEARS)}
        offered = {
            "sector": list(panel.SECTORS),
            "state": panel.STATES,
            "group": panel.GROUPS,
            "top": (2, 5),
            "least_surplus": (3000, 4000),
        }
        for name in draw.sample(list(offered), count % 3):
            choices[name] = draw.choice(offered[name])
        rows = panel.selected(PUBLICATIONS[number], **choices)
        if any(row["year"] == choices["year"] for row in rows):
            count -= 1
            yield pytest.param(number, choices, id=f"{number}-{choices}")


def flags(number, choices):
    given = {"publication": number} | choices
    if least := given.pop("least_surplus", None):
        given["where"] = f"surplus >= {least}"
    return [part for name, value in given.items() for part in (f"--{name}", value)]


class Written:
    """The files of one report. Each form's tables are lists of rows of text, by their titles."""

    def __init__(self, desk, folder, *given):
        done = desk("report", "--output", folder, *given)
        assert done.code == 0, done.err
        self.page = lxml.html.fromstring((folder / "report.html").read_bytes())
        for hidden in self.page.xpath("//style | //details"):
            hidden.drop_tree()
        self.word = docx.Document(folder / "report.docx")
        self.book = openpyxl.load_workbook(folder / "appendices.xlsx", data_only=True)
        self.csv = {
            path.stem: list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
            for path in folder.glob("tables/*")
        }

    def on_the_page(self):
        return {
            exhibit.find("h3").text.strip(): [
                [cell.text_content() for cell in row] for row in exhibit.iter("tr")
            ]
            for exhibit in self.page.find_class("exhibit")
        }

    def in_word(self):
        return [[[cell.text for cell in row.cells] for row in one.rows] for one in self.word.tables]

    def sheet(self, title):
        (sheet,) = (sheet for sheet in self.book if sheet["A1"].value.endswith(title))
        return [list(row) for row in sheet.iter_rows(min_row=4, values_only=True)]

    def texts(self):
        yield from self.page.itertext()
        yield from (paragraph.text for paragraph in self.word.paragraphs)
        for sheet in self.book:
            cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
            is_year = (cell for cell in cells if cell.number_format == "0" or cell.data_type == "s")
            yield from (str(cell.value) for cell in is_year if "SELECT" not in str(cell.value))


def column(table, header):
    index = table[0].index(header)
    return [row[index] for row in table[1:] if row[1] is not None]


@pytest.mark.parametrize(("number", "choices"), list(drawn_selections(12)))
def test_every_form_agrees_with_a_plain_calculation(home, tmp_path, number, choices):
    year, rows = choices["year"], panel.selected(PUBLICATIONS[number], **choices)
    now = panel.by_reliance([row for row in rows if row["year"] == year])
    written = Written(home, tmp_path, *flags(number, choices))
    terminal = home("report", *flags(number, choices)).out
    on_page, in_word = written.on_the_page(), written.in_word()

    assert list(on_page.values()) == in_word[1:]
    figures = panel.headline(now)
    assert [cell.text for cell in written.page.iter("dd")] == in_word[0][1] == figures
    assert all(f": {figure}\n" in terminal for figure in figures)
    charges = [row for row in written.csv["implied_charge"] if row["year"] == str(year)]
    charge = max(
        (row for row in charges if row["sector"] == "all"), key=lambda row: row["population"]
    )
    assert f"{float(charge['implied_charge']):.1%}" == figures[3]

    title = f"The weakest companies, and those that rely most on their DTA, {year}"
    assert column(on_page[title], "Code") == [row["cocode"] for row in now]
    assert column(on_page[title], "Surplus") == [f"{row['surplus']:,}" for row in now]
    assert column(written.sheet(title), "Surplus") == [row["surplus"] for row in now]
    assert {(row["cocode"], row["year"], row["surplus"]) for row in written.csv["companies"]} == {
        (row["cocode"], str(year), str(row["surplus"])) for row in now
    }

    for sector in {row["sector"] for row in rows}:
        own = [row for row in rows if row["sector"] == sector]
        years = sorted({row["year"] for row in own})
        (title,) = (
            one for one in on_page if one.startswith(f"Loaded companies, {panel.SECTORS[sector]}")
        )
        assert ("following" in title) == bool({"top", "least_surplus"} & choices.keys())
        printed = terminal.partition(f"\n{title},")[2]
        for label, name in ROWS.items():
            sums = [panel.total([row for row in own if row["year"] == one], name) for one in years]
            assert [label, *(f"{value:,}" for value in sums)] in on_page[title]
            assert [label, *sums] in [row[: len(sums) + 1] for row in written.sheet(title)]
            assert printed.partition(label)[2].split()[: len(sums)] == [
                f"{value:,}" for value in sums
            ]
            assert sums == [
                float(row[name])
                for row in written.csv["industry_history"]
                if (row["population"], row["sector"]) == ("companies", sector)
            ]

    assert max(int(row["year"] or 0) for rows in written.csv.values() for row in rows) == year
    # The rules' own dates are no figures.
    dates = [*home.values("SELECT DISTINCT title FROM rules WHERE title IS NOT NULL"), "up to 2012"]
    said = re.sub("|".join(map(re.escape, dates)), "", " ".join(written.texts()))
    assert not [
        found
        for later in panel.YEARS[year - 2007 :]
        for found in re.findall(rf".{{0,30}}\b{later}\b", said)
    ]
    assert ("EARLIER PUBLICATION" in written.page.text_content()) == (number < 3)
    assert ("EARLIER PUBLICATION" in terminal) == (number < 3)


def test_later_years_move_nothing_in_a_report_or_a_profile_of_an_earlier_one(home, tmp_path):
    """The third publication differs from the second in every figure from 2011 on."""

    def tables(number, year):
        written = Written(home, tmp_path, "--publication", number, "--year", year)
        on_page = {title: rows for title, rows in written.on_the_page().items() if title != "Files"}
        profiles = (
            home("profile", code, "--publication", number, "--year", year).out.partition("\n\n")[2]
            for code in ("group:70", "group:80")
        )
        return on_page, written.csv, *profiles

    before, after = tables(2, 2010), tables(3, 2010)
    assert before == after and all(before)
    assert all(one != other for one, other in zip(tables(2, 2011), tables(3, 2011), strict=True))


def test_a_group_lists_all_of_its_members_at_the_year_of_its_page(home):
    members = panel.by_reliance(
        [row for row in panel.selected(PUBLICATIONS[3], 2009, group="70") if row["year"] == 2009]
    )
    listed = home("profile", "group:70", "--year", 2009).out.partition("Its companies in 2009")[2]
    found = re.findall(r"(?m)^(\d{5}) +Insurer \w +\w\w +([\d,]+)", listed)
    assert found == [(row["cocode"], f"{row['surplus']:,}") for row in members] != []


@pytest.mark.parametrize("year", panel.YEARS[1:])
def test_only_those_with_figures_the_year_before_are_left_out(home, tmp_path, year):
    """One that moved to another state has filed, and is not missing."""
    filed = {row["cocode"] for row in PUBLICATIONS[3] if row["year"] == year}
    before = panel.selected(PUBLICATIONS[3], year - 1, state="IA")
    gone = {row["cocode"] for row in before if row["year"] == year - 1} - filed
    text = Written(home, tmp_path, "--year", year, "--state", "Iowa").page.text_content()
    counts = re.findall(rf"(\d+) compan\w+ (?:with figures|that filed) for {year - 1}", text)
    assert set(counts) == ({str(len(gone))} if gone else set())


@pytest.mark.parametrize(("year", "is_shown"), [(2009, False), (2010, True)])
def test_a_history_across_2010_gives_the_basis_of_2009_too(home, year, is_shown):
    out = home("report", "--year", year, "--sector", "life").out
    rows = [row for row in panel.selected(PUBLICATIONS[3], year, "life") if row["year"] == year]
    both = panel.total(rows, "dta_nonadmitted") + panel.total(rows, "valuation_allowance_ordinary")
    assert bool(re.search(rf"Non-admitted DTA, with the allowance .* {both:,}\n", out)) == is_shown
    assert ("holds the valuation allowance" in out) == is_shown


@pytest.mark.parametrize(
    ("given", "code", "words"),
    [
        (["--sector", "marine"], 2, "marine"),
        (["--group", "0"], 2, "no group"),
        (
            ["--state", "TX"],
            1,
            "No company with a filing for 2012 is selected by: Insurers of Texas.",
        ),
        (["--group", "070", "--sector", "P&C"], 0, "Selected: P&C insurers in group 70."),
    ],
)
def test_a_choice_is_understood_or_refused(home, given, code, words):
    done = home("report", *given)
    assert (done.code, words in done.out + done.err) == (code, True), done.err
