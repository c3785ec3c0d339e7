"""Real processes that are killed, or that run out of space."""

import shutil
import sys
from itertools import count

import pytest

from tests.making import MORE
from tests.pipelines import faults
from tests.pipelines.faults import in_process, whole_publication

OLD, NEW = (1, ["clean.csv"]), (2, ["clean.csv", "more.csv"])
STAGES = [
    ("pipelines.ingest.intake.reading_cache:ReadingCache.read", "after", 1),
    ("pipelines.staging.store:Staging.write", "before", 20),
    ("pipelines.staging.warehouse:WarehouseFile.close", "before", 1),
    ("pipelines.present.report.workbook:workbook", "after", 1),
    ("pipelines.home.catalog:Catalog.commit", "before", 1),
    ("pipelines.home.catalog:Catalog.commit", "after", 1),
]


def killed_at(stage, *arguments):
    return in_process("run", *arguments, fault=(faults.kill, *stage))


def test_a_kill_at_each_stage_leaves_the_old_publication_and_the_next_run_goes_on(started):
    started.write("home/inbox/more.csv", MORE)
    for stage in STAGES:
        done = killed_at(stage, "--home", started.home)
        assert done.code == faults.KILLED, (stage, done.err)
        assert whole_publication(started.home) == OLD
        assert "FAILED. It was interrupted" in started("status").out
    assert "Publication 2 is NOT IN PLACE" in started("status").out
    # The load was accepted, so it no longer needs its file.
    (started.home / "inbox" / "more.csv").unlink()
    assert "Dagster" not in started.run().err
    assert whole_publication(started.home) == NEW


@pytest.mark.skipif(sys.platform == "win32", reason="Windows swaps the files one after another")
def test_a_kill_at_any_rename_of_the_swap_leaves_a_warehouse_with_its_own_report(started):
    killed_at(STAGES[-1], started.write("more.csv", MORE), "--home", started.home)
    shutil.rmtree(started.home / "staging")
    seen = []
    for call in count(1):
        home = shutil.copytree(started.home, started.folder / f"home {call}")
        fault = (faults.kill, "os:replace", "after", call)
        if not in_process("run", "--home", home, fault=fault, whole=True).code:
            break
        seen.append(whole_publication(home))
        started.home, accepted = home, started.home
        started.run()
        assert whole_publication(home) == NEW
        assert not any(path.is_symlink() for path in home.rglob("*"))
        assert not (home / "changed-copies").exists()
        started.home = accepted
    assert seen == sorted(seen)
    assert min(seen.count(OLD), seen.count(NEW)) >= 4


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a file")
def test_a_write_that_fails_for_lack_of_space_is_said_plainly_and_harms_nothing(started):
    more = started.write("more.csv", MORE)
    # The new file's copy, Dagster's history, staging, and the warehouse.
    for room, whole in ((30, False), (40_000, True), (20_000, False), (2_000_000, False)):
        done = in_process(
            "run", more, "--home", started.home, fault=(faults.full_disk, room), whole=whole
        )
        assert (done.code, "Traceback" in done.err) == (1, False), done.err
        assert "space" in done.err
        assert whole_publication(started.home) == OLD
    assert "FAILED" in started("status").out
    started.run(more)
    assert whole_publication(started.home) == NEW


@pytest.mark.parametrize(
    "stage",
    [
        STAGES[0],
        ("pipelines.defs.io_manager:StagingIOManager.load_input", "before", 3),
        ("pipelines.staging.store:Staging.write", "before", 3),
        ("pipelines.defs.history:OpenEventLog.store_event", "after", 5),
    ],
    ids=["reading", "computing", "storing", "starting Dagster"],
)
def test_ctrl_c_ends_a_run_with_one_line(started, stage):
    more = started.write("more.csv", MORE)
    done = in_process(
        "run", more, "--home", started.home, fault=(faults.ctrl_c, *stage), whole=True
    )
    assert (done.code, "Traceback" in done.err) == (130, False), done.err
    assert done.err.endswith("Interrupted. What was published is unharmed.\n")
    assert whole_publication(started.home) == OLD
    assert "FAILED. It was interrupted" in started("status").out
