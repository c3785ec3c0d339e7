"""Only what is stale is computed, and the tables are those of a rebuild."""

import shutil
import sys

import pytest

from pipelines.assets.results import Results
from tests.making import MORE
from tests.pipelines.assets.sequences import KINDS, check_sequence
from tests.pipelines.faults import views


@pytest.fixture
def computed(monkeypatch):
    names, compute = [], Results.compute

    def noting(results, step, given):
        names.append(step.name)
        return compute(results, step, given)

    monkeypatch.setattr(Results, "compute", noting)
    return names


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_an_incremental_run_equals_a_rebuild_after_every_kind_of_change(tmp_path):
    assert set(check_sequence(tmp_path, 1, len(KINDS))) == set(KINDS)


def test_one_more_study_leaves_the_filings_and_the_other_studies_standing(started, computed):
    started.write("home/studies/a.toml", 'regime = "uncapped"')
    started.run()
    started.write("home/studies/My b.toml", 'regime = "no_dta"')
    computed.clear()
    started.run()
    assert not {"filings", "admission", "rbc_position", "filings.structure", "study_of_a"} & {
        *computed
    }
    assert started.values("SELECT study FROM studies") == ["My b", "a"]

    computed.clear()
    started.run(started.write("more.csv", MORE))
    assert {"filings", "study_of_a"} <= {*computed}
    assert not {"runoff", "schedules", "rules"} & {*computed}


def test_staging_keeps_one_version_and_may_be_damaged_or_deleted(started):
    def staged():
        return sorted(
            path.relative_to(started.home) for path in (started.home / "staging").rglob("*")
        )

    files, before = staged(), views(started.home)
    study = started.write("home/studies/a.toml", 'regime = "uncapped"')
    for path in (started.home / "staging").rglob("*.arrow"):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 0x40
        path.write_bytes(data)
    started.run()
    assert started.values("SELECT sum(surplus_change) FROM study_results") == [155_000]
    study.unlink()
    shutil.rmtree(started.home / "staging")
    started.run()
    assert (views(started.home), staged()) == (before, files)
