import re
import subprocess
import sys

import polars as pl
import pytest

import dtabridge
from tests.making import ROOT


def test_the_examples_in_the_manual_run_without_dagster_or_great_expectations():
    code = "\n".join(
        re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.S)
    )
    code += "\nimport sys; print('dagster' in sys.modules or 'great_expectations' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("False\n")


def test_a_plain_frame_is_read_as_a_file_would_be():
    frame = pl.DataFrame(
        {"cocode": [12], "year": [2024], "Sector": ["P&C"], "surplus ($000)": [1.5]}
    )
    assert dtabridge.industry_history(frame)["surplus"].to_list() == [1500, 1500]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"surplus": ["many"]}, "not an amount"),
        ({"sector": [None]}, "no sector"),
        ({"tax_rate": [21]}, "0.21"),
    ],
)
def test_a_bad_frame_is_refused(columns, cause):
    with pytest.raises(dtabridge.Refusal, match=cause):
        dtabridge.admission(
            pl.DataFrame({"cocode": ["1"], "year": [2024], "sector": ["pc"]} | columns)
        )


def test_a_year_past_the_last_one_checked_warns():
    with pytest.warns(UserWarning, match="last checked"):
        dtabridge.admission(pl.DataFrame({"cocode": ["1"], "year": [2090], "sector": ["pc"]}))


def test_query_gives_a_frame(published):
    found = dtabridge.query("filings", home=published.home)
    assert dtabridge.implied_charge(found).equals(
        dtabridge.query("implied_charge", home=published.home)
    )


@pytest.mark.parametrize("given", [pl.DataFrame.to_pandas, pl.DataFrame.lazy])
def test_every_function_takes_a_pandas_frame_or_a_lazy_one(given):
    filings = dtabridge.read_filings(ROOT / "tests" / "cases" / "group-filings.csv")
    for name in (
        "admission",
        "industry_history",
        "implied_charge",
        "capitalization_bands",
        "rbc_impact",
    ):
        function = getattr(dtabridge, name)
        assert function(given(filings)).equals(function(filings)), name
    for spec in ({"shocks.loss": 100}, {"shocks": {"loss": 100}, "where": "surplus > 0"}):
        found = dtabridge.study(given(filings), spec)
        assert found.results["surplus_change"].to_list() == pytest.approx([-230, -100])
        assert set(found.summary.filter(band="all")["surplus_change"]) == {-230}


def test_own_band_edges_put_an_exact_edge_in_the_upper_band():
    filings = dtabridge.read_filings(ROOT / "tests" / "cases" / "group-filings.csv")
    bands = dtabridge.capitalization_bands(filings, edges=[2, 8]).filter(sector="all")
    assert bands.select("band", "companies").rows() == [
        ("below_200", 0),
        ("200_to_800", 1),
        ("800_and_over", 1),
    ]
    with pytest.raises(dtabridge.Refusal, match="rising"):
        dtabridge.capitalization_bands(filings, edges=[3, 2])
