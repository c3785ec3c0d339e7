"""Other processes in the way, and files that are damaged or gone."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.making import MORE
from tests.pipelines.faults import in_process, whole_publication


def test_two_runs_at_once_take_turns_and_both_loads_are_published(started):
    files = [started.write("a.csv", MORE), started.write("b.csv", MORE.replace("9,", "8,"))]
    with ThreadPoolExecutor(2) as threads:
        runs = list(
            threads.map(lambda file: in_process("run", file, "--home", started.home), files)
        )
    said = "".join(run.err for run in runs)
    assert [run.code for run in runs] == [0, 0], said
    assert said.count("Waiting for") == 1
    number, loaded = whole_publication(started.home)
    assert (number, sorted(loaded)) == (3, ["a.csv", "b.csv", "clean.csv"])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows replaces no file that is open")
@pytest.mark.parametrize("read_only", [True, False])
def test_a_run_succeeds_while_another_process_has_the_warehouse_open(started, read_only):
    script = (
        f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); "
        f"{read_only} or c.execute('DELETE FROM filings WHERE sector = $$pc$$'); print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, started.home / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert started.values("SELECT count(*) FROM filings") == [3]
        started.run(started.write("more.csv", MORE))
        holder.kill()
    assert started.values("SELECT count(*) FROM filings") == [4]
    assert whole_publication(started.home)[0] == 2


def test_without_links_a_refused_swap_keeps_the_build_for_the_next_try(started, monkeypatch):
    before, replace = started.publication(), type(started.home).replace

    def as_on_windows(source, target):
        if target == started.home / "warehouse.duckdb":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr("pipelines.home.swap._can_link", lambda *_: False)
    with monkeypatch.context() as patch:
        patch.setattr(type(started.home), "replace", as_on_windows)
        done = started("run", started.write("more.csv", MORE))
    assert (done.code, "has it open" in done.err) == (1, True)
    assert started.publication() == before
    assert "Dagster" not in started.run().err
    assert whole_publication(started.home) == (2, ["clean.csv", "more.csv"])


def test_a_deleted_warehouse_or_report_comes_back_and_so_does_a_damaged_one(started):
    before = started.publication()
    (started.home / "warehouse.duckdb").unlink()
    shutil.rmtree(started.home / "report")
    subprocess.run(started.command("run"), check=True, capture_output=True)
    assert started.publication() == before
    started.write("home/warehouse.duckdb", "damaged")
    started.run()
    assert started.publication() == before


@pytest.mark.parametrize("damage", [b"", b"\0damaged" * 999, None])
def test_a_damaged_archive_file_or_catalog_is_mended_from_its_spare_copy(started, damage):
    archive = started.home / "archive"
    (file,) = (archive / "files").iterdir()
    for path in (file, archive / "catalog.sqlite", *(started.home / ".cache").iterdir()):
        path.unlink() if damage is None else path.write_bytes(damage)
    said = started.run(started.write("more.csv", MORE)).err
    assert "clean.csv was damaged" in said
    assert "catalog.sqlite was damaged" in said
    assert file.read_bytes() == (started.folder / "clean.csv").read_bytes()
    assert whole_publication(started.home) == (2, ["clean.csv", "more.csv"])


def test_with_both_copies_lost_the_figures_stay_with_a_finding_until_the_file_is_loaded_again(
    started,
):
    for copy in (started.home / "archive").glob("*/" + "?" * 64):
        copy.write_text("cocode,year,sector,surplus\n777,2024,pc,1\n")
    done = started("rebuild")
    assert (done.code, "copies of clean.csv (load 1) are damaged" in done.err) == (1, True)
    started.run(started.write("more.csv", MORE))
    assert started.values("SELECT surplus FROM filings WHERE cocode = '00777'") == [2500000]
    assert started.values("SELECT check_name FROM findings") == ["archive_is_whole"]
    started.run(started.folder / "clean.csv")
    assert started.values("SELECT check_name FROM findings") == []
