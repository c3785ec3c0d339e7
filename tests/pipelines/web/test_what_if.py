"""The what-if page: what its form takes, what its answer says, and its files."""

import json

import pytest

from tests.pipelines.present.report.reading_back import table
from tests.pipelines.web.visiting import number, saved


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
    shown = table(page, "What if (year end 2023)")["All"]
    assert number(shown["Change in surplus"]) == pytest.approx(whole["surplus_change"], abs=0.01)
    assert (whole["filers"], whole["moved_down"], shown["To a worse level"]) == (2, 1, "1")
    assert table(page, "Each company")["00001"]["Level after"] == "Company action"
    page.goto("/what-if?tax_rate=95")
    assert "not a number from 0 to 90" in page.inner_text("[role=alert]")
