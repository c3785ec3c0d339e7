"""A home written by a release opens whole.

home-format-1.tar.xz was made by release 0.1.0 from invented figures: two filers in thousands, an
amendment, a forgotten file, a regime and a study, in three publications.
home-format-2.tar.xz was made by release 0.2.0, likewise: two filers in thousands and a dismissed finding.
"""

import tarfile
from pathlib import Path

import pytest

from tests.conftest import Desk

FORMAT_1 = Path(__file__).with_name("home-format-1.tar.xz")
FILED = "SELECT cocode, year, surplus, dta_admitted, dta_nonadmitted, tac, acl FROM filings"
LOADS = "SELECT load_id, batch, file, sha256, status, loaded_at FROM loads"


def unpacked(archive, folder):
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    return Desk(folder)


@pytest.fixture
def old(tmp_path):
    return unpacked(FORMAT_1, tmp_path)


def test_a_format_1_home_is_read_as_it_is(old):
    assert old.values("SELECT dta_nonadmitted FROM filings") == [100_000, 45_000]
    assert old("sql", "SELECT count(*) FROM filings", "--publication", 2).out.split()[-1] == "3"
    for command in (["status"], ["diff"], ["explain", "70001"]):
        assert old(*command).code == 0, command


def test_a_format_1_home_runs_with_nothing_lost(old):
    before = old.rows(FILED), old.rows(LOADS)
    assert "Published number 4" in old.run().out
    assert (old.rows(FILED), old.rows(LOADS)) == before
    assert old.values("SELECT DISTINCT file FROM rules WHERE rule = 'five_years'") == [
        "rules/five_years.toml"
    ]
    total = "SELECT surplus_change FROM study_summary WHERE sector = 'all' AND band = 'all'"
    assert old.values(total) == [145_000]
    assert old("diff", 1, 4).code == 0


def test_the_released_home_with_a_real_statement_runs_and_rebuilds_with_nothing_lost(
    shared, tmp_path
):
    desk = unpacked(shared / "released" / "home-format-1.tar.xz", tmp_path)
    before = desk.rows(FILED), desk.rows(LOADS), desk.rows("SELECT study FROM studies")
    for command in ("run", "rebuild"):
        assert desk(command).code == 0
        assert (
            desk.rows(FILED),
            desk.rows(LOADS),
            desk.rows("SELECT study FROM studies"),
        ) == before


def test_a_format_2_home_is_read_and_runs_with_nothing_lost(tmp_path):
    desk = unpacked(FORMAT_1.with_name("home-format-2.tar.xz"), tmp_path)
    dismissed = (
        "SELECT finding_id, dismissed_because FROM findings WHERE dismissed_because IS NOT NULL"
    )
    assert desk.values("SELECT surplus FROM filings ORDER BY cocode") == [2_000_000, 500_000]
    assert desk("profile", "70001").code == 0
    before = desk.rows(FILED), desk.rows(LOADS), desk.rows(dismissed)
    assert desk("rebuild").code == 0
    assert (desk.rows(FILED), desk.rows(LOADS), desk.rows(dismissed)) == before
    assert before[2]
