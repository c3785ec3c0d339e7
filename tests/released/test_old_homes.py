"""A home written by a release opens whole.

home-format-1.tar.xz was made by release 0.1.0 from invented figures: two filers in thousands, an
amendment, a forgotten file, a regime and a study, in three publications.
home-format-2.tar.xz was made by release 0.2.0, likewise: two filers in thousands and a dismissed finding.
"""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from tests.conftest import Desk

FORMAT_1 = Path(__file__).with_name("home-format-1.tar.xz")
FORMAT_2 = FORMAT_1.with_name("home-format-2.tar.xz")
FILED = "SELECT cocode, year, surplus, dta_admitted, dta_nonadmitted, tac, acl FROM filings"
LOADS = "SELECT load_id, batch, file, sha256, status, loaded_at FROM loads"
DISMISSED = (
    "SELECT check_name, cocode, dismissed_because FROM findings WHERE dismissed_because <> ''"
)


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


def test_a_format_2_home_is_read_and_runs_with_nothing_lost(tmp_path):
    desk = unpacked(FORMAT_2, tmp_path)
    assert desk.values("SELECT surplus FROM filings ORDER BY cocode") == [2_000_000, 500_000]
    assert desk("profile", "70001").code == 0
    before = desk.rows(FILED), desk.rows(LOADS), desk.rows(DISMISSED)
    assert desk("rebuild").code == 0
    assert (desk.rows(FILED), desk.rows(LOADS), desk.rows(DISMISSED)) == before
    assert before[2]


@pytest.mark.parametrize("reworded", [False, True])
def test_a_dismissal_made_under_0_2_0_stays_and_can_be_undone(tmp_path, request, reworded):
    desk = unpacked(FORMAT_2, tmp_path)
    before = desk.rows(DISMISSED)
    if reworded:
        request.getfixturevalue("new_wording")
    for command in ("run", "rebuild"):
        assert (desk(command).code, desk.rows(DISMISSED)) == (0, before)
    (present_id,) = desk.values("SELECT finding_id FROM findings WHERE dismissed_because <> ''")
    assert desk("dismiss", present_id, "--undo").code == 0
    assert desk.rows(DISMISSED) == []


def test_the_first_run_marks_the_home_so_that_0_2_0_refuses_it(tmp_path):
    desk = unpacked(FORMAT_2, tmp_path)
    desk.run()
    assert json.loads((desk.home / "home.json").read_text()) == {"format_version": 4}


def test_a_dismissal_made_under_0_2_0_is_in_the_archive_alone(tmp_path):
    old, new = unpacked(FORMAT_2, tmp_path), Desk(tmp_path / "elsewhere")
    shutil.copytree(old.home / "archive", new.home / "archive")
    assert (new("rebuild").code, new.rows(DISMISSED)) == (0, old.rows(DISMISSED))


@pytest.mark.parametrize("number", [1, 2])
def test_the_released_homes_with_a_real_statement_run_and_rebuild_with_nothing_lost(
    shared, tmp_path, number
):
    desk = unpacked(shared / "released" / f"home-format-{number}.tar.xz", tmp_path)
    queries = [FILED, LOADS, "SELECT study FROM studies", *[DISMISSED] * (number > 1)]
    before = [desk.rows(query) for query in queries]
    for command in ("run", "rebuild"):
        assert desk(command).code == 0
        assert [desk.rows(query) for query in queries] == before
