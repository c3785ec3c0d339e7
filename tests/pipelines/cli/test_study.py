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


def test_replacing_a_kept_study_is_announced_and_keeping_the_same_one_again_is_not(started):
    def is_announced(text, *flags):
        done = started("study", started.write("mine.toml", text), *flags)
        assert done.code == 0, done.err
        return "Replacing the kept study mine" in done.err

    assert not is_announced("shocks.loss = 1")
    assert not is_announced("shocks.loss = 1")
    assert not is_announced("shocks.loss = 2", "--preview")
    assert is_announced("shocks.loss = 2")


def test_the_answer_states_the_settings_that_were_run_and_what_they_are_compared_with(started):
    file = started.write("cut.toml", 'title = "A cut to 15%"\nshocks.tax_rate = 0.15')
    out = started("study", file, "--set", "shocks.tax_rate=0.1").out
    assert "Settings: tax rate of 10%. Compared with: the figures as filed." in out
    flags = ["--set", "baseline.regime=acli_2008", "--set", "admission.horizon_years=[1, 2]"]
    out = started("study", *flags).out
    assert "Varied: horizon. Compared with: The ACLI's proposal of 2008." in out
    assert re.search(r"\nHorizon of 1 year +2024 .*\nHorizon of 2 years +2024 ", out), out
