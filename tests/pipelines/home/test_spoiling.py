"""Nothing that another program does to a copy changes what we serve as published."""

import random
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from pipelines.home.catalog import Catalog
from pipelines.home.files import remove_folder
from pipelines.home.folder import Home
from tests.making import MORE
from tests.pipelines.faults import in_process, whole_publication
from tests.released.test_old_homes import FORMAT_1, unpacked
from transforms.errors import Refusal

SURPLUS = "SELECT surplus FROM filings WHERE cocode = '00777'"
COPIES = ["warehouse.duckdb", "publications/000001/warehouse.duckdb"]


@contextmanager
def client(path, statement="UPDATE filings SET surplus = 1", killed=False):
    """A DuckDB client in a process of its own, which holds the file for the length of the block."""
    path.chmod(0o644)
    script = "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.execute(sys.argv[2]); "
    script += "print(flush=True); sys.stdin.read(); " + ("os._exit(9)" if killed else "c.close()")
    command = [sys.executable, "-c", script, path, statement]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield


def run(desk):
    done = in_process("run", "--home", desk.home)
    assert done.code == 0, done.err
    return done


@pytest.mark.parametrize("killed", [False, True], ids=["closed", "leaving its log"])
@pytest.mark.parametrize("copy", COPIES)
def test_a_changed_copy_is_not_served_and_a_run_saves_it_aside_and_mends_it(started, copy, killed):
    published = started.publication()
    with client(started.home / copy, killed=killed):
        assert started.values(SURPLUS) == [2_500_000]
    assert started.values(SURPLUS) == [2_500_000]
    said = run(started)
    saved = Path(said.err.partition("is saved as ")[2].splitlines()[0].removesuffix("."))
    with duckdb.connect(saved, read_only=True) as theirs:
        assert theirs.sql(SURPLUS).fetchall() == [(1,)]
    assert (started.home / copy).read_bytes() == published["warehouse.duckdb"]
    assert not (started.home / f"{copy}.wal").exists()
    assert "Nothing new since publication 1" in started.run().out


def test_with_both_copies_changed_nothing_is_served_until_a_run_makes_it_again(started):
    for copy in COPIES:
        with client(started.home / copy):
            pass
    done = started("sql", SURPLUS)
    assert (done.code, done.out, "was changed" in done.err) == (1, "", True)
    assert "was changed" in started("status").out
    run(started)
    assert (started.values(SURPLUS), whole_publication(started.home)[0]) == ([2_500_000], 2)
    assert "was changed or damaged" in started("sql", SURPLUS, "--publication", 1).err
    page = (started.home / "report" / "report.html").read_text("utf-8")
    assert ("No figure moved" in page, "nothing could be compared" in page) == (False, True)


@pytest.mark.parametrize("fault", ["held open", "deleted"])
def test_changes_are_found_though_the_publication_before_is(started, fault):
    if fault == "held open" and sys.platform == "win32":
        pytest.skip("Windows replaces no file that is open")
    amended = started.write("amended.csv", "cocode,year,surplus\n777,2024,7\n")
    if fault == "deleted":
        remove_folder(started.home / "publications")
        assert not (started.home / "publications").exists()
        assert in_process("run", amended, "--home", started.home).code == 0
    else:
        with (
            client(started.home / COPIES[0], "SELECT 1"),
            client(started.home / COPIES[1], "SELECT 1"),
        ):
            assert in_process("run", amended, "--home", started.home).code == 0
    moved = "SELECT old_value FROM changes WHERE table_name = 'filings'"
    assert started.values(moved) == [2_500_000]


def test_a_stale_log_zeroed_blocks_and_an_edited_report_are_mended(started):
    published = started.publication()
    started.write("home/warehouse.duckdb.wal", b"not a log" * 99)
    with (started.home / "warehouse.duckdb").open("r+b") as file:
        file.seek(12_288)
        file.write(bytes(600_000))
    started.write("home/report/appendices.xlsx", "my own notes")
    assert (started.values(SURPLUS), "NOT IN PLACE" in started("status").out) == ([2_500_000], True)
    run(started)
    assert (started.publication(), whole_publication(started.home)[0]) == (published, 1)
    (saved,) = (started.home / "changed-copies").rglob("appendices.xlsx")
    assert saved.read_text() == "my own notes"


def flipped(data, bit):
    return data[: bit // 8] + bytes([data[bit // 8] ^ 1 << bit % 8]) + data[bit // 8 + 1 :]


def test_no_flipped_bit_in_either_catalog_changes_what_it_says_or_reaches_the_other(started):
    home = Home(started.home)
    paths = home.archive / "catalog.sqlite", home.archive / "spare" / "catalog.sqlite"
    sound, said = paths[0].read_bytes(), (Catalog(home).loads(), Catalog(home).publications())
    used = [8 * at for at, byte in enumerate(sound) if byte]
    draw = random.Random(1)
    for number, bit in enumerate([*range(0, 800, 7), *draw.sample(used, 200)]):
        paths[number % 2].write_bytes(flipped(sound, bit + draw.randrange(8)))
        assert (Catalog(home).loads(), Catalog(home).publications()) == said
        Catalog(home).prepare(lambda message: None)
        assert [path.read_bytes() for path in paths] == [sound, sound]
    for path in paths:
        path.write_bytes(flipped(sound, used[-1]))
    with pytest.raises(Refusal, match="both damaged"):
        Catalog(home).prepare(print)


@pytest.mark.parametrize("copy", ["catalog.sqlite", "spare/catalog.sqlite"])
def test_a_flipped_bit_cannot_undo_an_amendment_even_in_a_home_of_format_1(tmp_path, copy):
    desk = unpacked(FORMAT_1, tmp_path)
    path = desk.home / "archive" / copy
    # The byte before a load's name is its batch, which makes it amend the first.
    path.write_bytes(
        flipped(path.read_bytes(), 8 * (path.read_bytes().index(b"amendment.csv") - 1) + 1)
    )
    run(desk)
    assert desk.values("SELECT batch FROM loads") == [1, 2, 2]
    assert desk.values("SELECT dta_nonadmitted FROM filings") == [100_000, 45_000]


def test_a_warehouse_handed_over_without_its_home_can_still_be_queried(started, tmp_path):
    shutil.copy(started.home / "warehouse.duckdb", tmp_path)
    started.home = tmp_path
    assert started.values(SURPLUS) == [2_500_000]


def test_the_warehouse_has_the_storage_format_of_duckdb_1_0(started):
    started.run(started.write("more.csv", MORE))
    assert (started.home / "warehouse.duckdb").read_bytes()[8:20] == b"DUCK" + (64).to_bytes(
        8, "little"
    )
