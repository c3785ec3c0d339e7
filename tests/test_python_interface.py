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
