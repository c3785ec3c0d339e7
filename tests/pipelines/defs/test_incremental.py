"""Only what is stale is computed, and the tables are those of a rebuild."""

import shutil
import sys

import pytest

from pipelines.staging.store import Staging
from tests.pipelines.defs.sequences import KINDS, check_sequence
from tests.pipelines.faults import views


@pytest.fixture
def computed(monkeypatch):
    names, write = [], Staging.write

    def noting(staging, name, value):
        names.append(name)
        return write(staging, name, value)

    monkeypatch.setattr(Staging, "write", noting)
    return names


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_an_incremental_run_equals_a_rebuild_after_every_kind_of_change(tmp_path):
    assert set(check_sequence(tmp_path, 1, len(KINDS))) == set(KINDS)


def test_one_more_study_leaves_the_filings_and_the_other_studies_standing(started, computed):
    started.whole = True
    started.write("home/studies/a.toml", 'regime = "uncapped"')
    started.run()
    started.write("home/studies/My b.toml", 'regime = "no_dta"')
    computed.clear()
    started.run()
    assert {"studies", "studies:selection", "report"} <= {*computed}
    assert not {"filings", "admission", "filings:structure", "study_of_a"} & {*computed}
    assert started.values("SELECT study FROM studies") == ["My b", "a"]


def test_a_new_style_computes_no_figure_again(started, computed, edit_source):
    edit_source("pipelines/present/report/templates/style.css")
    assert "Published number 2" in started.run().out
    assert sorted(computed) == ["changes", "publication_stamp", "report", "warehouse"]


def test_a_publication_is_a_copy_of_the_one_staging_file(started):
    (staged,) = (started.home / "staging").rglob("*.duckdb")
    assert staged.read_bytes() == (started.home / "warehouse.duckdb").read_bytes()


def test_a_forgotten_file_leaves_nothing_in_the_bytes_of_staging(started):
    def is_staged():
        files = (path for path in (started.home / "staging").rglob("*") if path.is_file())
        return any(b"Qz" in path.read_bytes() for path in files if path.suffix == ".duckdb")

    started.run(started.write("more.csv", "cocode,company,year,sector,surplus\n9,Qz,2024,pc,1\n"))
    assert is_staged()
    assert started("forget", "more.csv").code == 0
    assert not is_staged()


@pytest.mark.parametrize("pattern", ["*.duckdb", "*.arrow", "versions.json", None])
def test_staging_may_be_damaged_or_deleted(started, computed, pattern):
    study, before = started.write("home/studies/a.toml", 'regime = "uncapped"'), views(started.home)
    if not pattern:
        shutil.rmtree(started.home / "staging")
    for path in (started.home / "staging").rglob(pattern or "*"):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 0xC0
        path.write_bytes(data)
    started.run()
    assert "filings" in computed
    assert started.values("SELECT sum(surplus_change) FROM study_results") == [155_000]
    study.unlink()
    started.run()
    assert views(started.home) == before
    assert not list((started.home / "staging").rglob("study_of_a"))
