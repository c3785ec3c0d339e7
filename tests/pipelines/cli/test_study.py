import re

from tests.making import CLEAN, ROOT
from transforms.rules import load_rules
from transforms.studies.spec import load_study


def test_a_study_prints_its_answer_is_kept_and_runs_again_when_filings_change(desk):
    desk.run(desk.write("clean.csv", CLEAN))
    done = desk("study", desk.write("bad.toml", "shocks.loss = true"))
    assert (done.code, "bad.toml, shocks.loss" in done.err) == (1, True)
    done = desk("study", desk.write("drop.toml", 'regime = "uncapped"'))
    assert (done.code, "In sum, $ thousands" in done.out) == (0, True)
    assert re.search(r"\nAll +2024 +155 ", done.out), done.out
    assert [path.name for path in (desk.home / "studies").iterdir()] == ["drop.toml"]
    desk.run(desk.write("more.csv", "cocode,year,dta_nonadmitted\n777,2024,40000\n"))
    assert desk.values(
        "SELECT surplus_change FROM study_summary WHERE sector = 'all' AND band = 'all'"
    ) == [165000]


def test_the_example_studies_load():
    paths = list((ROOT / "examples" / "studies").glob("*.toml"))
    assert sorted(
        len(load_study(path.name, path.read_bytes(), load_rules()).variants) for path in paths
    ) == [1] * 5 + [25]


def test_explain_goes_on_through_the_charge(published):
    out = published("explain", "36340").out
    # (32,106,626 - 2,709,594 - 144,545) / 14,416,080
    assert "202.92%" in out
    assert "The Academy's graded charge, placed in C-0" in out
