"""Real processes that are killed, or that run out of space."""

import shutil
import signal
import sys
from itertools import count

import pytest

from tests.making import MORE
from tests.pipelines.faults import whole_publication, with_fault

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL and resource limits")
OLD, NEW = (1, ["clean.csv"]), (2, ["clean.csv", "more.csv"])
STAGES = [
    ("pipelines.storage.reading_cache:ReadingCache.read", "after", 1),
    ("pipelines.build:Build.finish_step", "after", 20),
    ("pipelines.storage.warehouse:Writer.finish", "before", 1),
    ("pipelines.report.workbook:write_workbook", "after", 1),
    ("pipelines.storage.catalog:Catalog.commit", "before", 1),
    ("pipelines.storage.catalog:Catalog.commit", "after", 1),
]


def test_a_kill_at_each_stage_leaves_the_old_publication_and_the_next_run_goes_on(started):
    started.write("home/inbox/more.csv", MORE)
    for stage in STAGES:
        done = with_fault("kill", *stage, "run", "--home", started.home)
        assert done.returncode == -signal.SIGKILL, (stage, done.stderr)
        assert whole_publication(started.home) == OLD
        assert "FAILED. It was interrupted" in started("status").out
    assert "Publication 2 is NOT IN PLACE" in started("status").out
    # The load was accepted, so it no longer needs its file.
    (started.home / "inbox" / "more.csv").unlink()
    assert "Dagster" not in started.run().err
    assert whole_publication(started.home) == NEW


def test_a_kill_at_any_rename_of_the_swap_leaves_a_warehouse_with_its_own_report(started):
    more = started.write("more.csv", MORE)
    with_fault("kill", *STAGES[-1], "run", more, "--home", started.home)
    seen = []
    for call in count(1):
        home = shutil.copytree(started.home, started.folder / f"home {call}")
        if not with_fault("kill", "os:replace", "after", call, "run", "--home", home).returncode:
            break
        seen.append(whole_publication(home))
        started.home, accepted = home, started.home
        started.run()
        assert whole_publication(home) == NEW
        assert not any(it.is_symlink() for it in home.rglob("*"))
        started.home = accepted
    assert seen == sorted(seen)
    assert min(seen.count(OLD), seen.count(NEW)) >= 4


def test_a_write_that_fails_for_lack_of_space_is_said_plainly_and_harms_nothing(started):
    more = started.write("more.csv", MORE)
    # The staged file, Dagster's history, and the warehouse.
    for room in (30, 40_000, 2_000_000):
        done = with_fault("full", room, "run", more, "--home", started.home)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
        assert "space" in done.stderr
        assert whole_publication(started.home) == OLD
    assert "FAILED" in started("status").out
    started.run(more)
    assert whole_publication(started.home) == NEW
