"""The what-if page: what its form takes, what its answer says, and its files."""

import json
import re

import openpyxl
import pytest

from pipelines.home.folder import Home
from pipelines.web.explorer import choices, what_if
from pipelines.web.explorer.app import exploring
from pipelines.web.local_only import listen
from tests.pipelines.present.report.reading_back import table
from tests.pipelines.web.visiting import follow, get, number, press, saved


def test_a_what_if_names_who_crosses_and_its_file_gives_the_same_answer(page, loaded, tmp_path):
    page.goto("/what-if")
    page.get_by_label("State").select_option("MA")
    page.get_by_label("Loss, % of surplus").fill("10")
    page.get_by_label("Tax rate").fill("15")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    study = saved(page, "Download this study", tmp_path)
    rows = json.loads(loaded("study", study, "--preview", "--format", "json").out)
    (whole,) = (row for row in rows if (row["sector"], row["band"]) == ("all", "all"))
    shown = table(page, "In sum")["All"]
    assert number(shown["Change in surplus"]) == pytest.approx(whole["surplus_change"], abs=0.01)
    assert (whole["filers"], whole["moved_down"], shown["To a worse level"]) == (2, 1, "1")
    assert table(page, "Each company")["00001"]["Level after"] == "Company action"
    title = "Tax rate of 15%; loss of 10% of surplus. Insurers of Massachusetts, 2023"
    assert page.title() == f"What if: {title}"
    assert page.inner_text("#answer .lead") == f"{title}. Compared with the figures as filed."
    assert re.fullmatch(
        r"what-if-2023-insurers-of-massachusetts-tax-rate-15pct-loss-10pct-\w{10}\.toml", study.name
    )
    assert f"dtabridge study {study.name}" in page.inner_text("#keep")
    assert not re.search(r"shocks|_share|workbook| --", page.inner_text("main"))


def test_the_form_asks_about_a_fraction_and_a_comma_and_runs_the_reading_that_is_chosen(page):
    page.goto("/what-if?year=2022&state=MA&publication=1")
    page.get_by_label("Limit").press_sequentially("0.25")
    page.get_by_label("Loss").press_sequentially("2,5")
    press(page, "Work it out")
    assert page.get_by_role("alert").all_inner_texts() == [
        'Limit, % of adjusted surplus: by "0.25", do you mean 25% or 0.25%?',
        'Loss, % of surplus: by "2,5", do you mean 2.5%?',
    ]
    follow(page, re.compile("^25%$"))
    assert page.locator("#answer").count() == 0
    follow(page, "2.5%")
    assert page.inner_text("h1") == (
        "What if: Limit of 25%; loss of 2.5% of surplus. Insurers of Massachusetts, 2022"
    )
    assert "publication=1" in page.url
    page.get_by_label("Loss").fill("50")
    press(page, "Work it out")
    page.go_back()
    assert page.get_by_label("Loss").input_value() == "2.5%"


@pytest.mark.parametrize("path", ["/what-if.toml", "/what-if.xlsx"])
def test_no_file_is_made_of_an_entry_in_doubt_or_of_no_change(address, path):
    for entries, said in (({"limit": "0.25"}, "do you mean"), ({}, "Nothing is changed")):
        status, text = get(address, path, **entries)
        assert (status, said in text) == (400, True)


def test_each_offered_rule_and_charge_runs_with_each_field_or_is_refused_by_its_label(
    page, address
):
    page.goto("/what-if")
    labels = {"horizon": "Horizon, years", "limit": "Limit, % of adjusted surplus"}
    refused = set()
    for rule in ("regime", "charge_rule"):
        names = page.locator(f"#{rule} option").evaluate_all("all => all.map(one => one.value)")
        assert len(names) > 5
        for name in names[1:]:
            for field in ("nothing", "horizon", "limit", "tax_rate", "loss"):
                status, text = get(address, "/what-if", **{rule: name, field: 5})
                if (status, "The answer" in text) != (200, True):
                    (said,) = re.findall(r'(?s)role="alert">(.*?)</p', text)
                    assert said.startswith(f"{labels[field]}: ") and "_" not in said
                    refused.add(name)
    assert refused == {"asset_adequacy", "discounted", "half_of_reversals", "no_dta", "uncapped"}


def test_a_choice_that_fits_no_company_says_so(address):
    status, text = get(address, "/what-if", sector="life", state="MA", loss=10)
    assert (status, "No company with a filing for 2023 fits" in text) == (400, True)


def test_a_long_list_has_pages_and_the_workbook_has_every_company(page, monkeypatch, tmp_path):
    monkeypatch.setattr(choices, "_ROWS_A_PAGE", 2)
    monkeypatch.setattr(what_if, "FEW_FILERS", 2)
    page.goto("/what-if?regime=no_dta")
    # Ash falls from 9,000 / 4,400 to under 200%, and the health insurer's DTA is all of its TAC.
    assert list(table(page, "Who crosses")) == ["00001", "00004"]
    follow(page, "List every company")
    listed = list(table(page, "Each company"))
    for _ in range(2):
        follow(page, "Next")
        listed += table(page, "Each company")
    assert sorted(listed) == ["00001", "00002", "00003", "00004", "04321"]

    book = openpyxl.load_workbook(saved(page, "Download every company for Excel", tmp_path))
    assert book["About"]["A1"].value == "No net DTA. All companies, 2023"
    headers, *rows = book["Companies"].values
    companies = {row[0]: dict(zip(headers, row, strict=True)) for row in rows}
    assert list(companies) == listed
    cedar = companies["00003"]
    assert (cedar["Change in surplus, $"], cedar["Sector"]) == (-600, "Life")
    assert cedar["RBC ratio after, %"] == pytest.approx(100 * (5500 - 600) / 500)
    assert [cell.data_type for cell in book["Companies"]["B"] if cell.value == "=1+1"] == ["s"]


def test_two_what_ifs_that_are_kept_stand_side_by_side(browser, own_copy, tmp_path):
    with exploring(Home(own_copy.home), listen(0)) as address:
        page, files = browser.new_page(base_url=address), []
        for loss in (10, 20):
            page.goto(f"/what-if?loss={loss}")
            files.append(saved(page, "Download this study", tmp_path))
        page.close()
    for file in files:
        done = own_copy("study", file)
        assert (done.code, "Replacing" in done.err) == (0, False)
    assert own_copy.values("SELECT title FROM studies ORDER BY title") == [
        f"Loss of {loss}% of surplus. All companies, 2023" for loss in (10, 20)
    ]
