"""What a user said of a file stands until the user says otherwise. The figures are invented."""

import os
import shutil
import sys
import zipfile

import pytest

from pipelines.ingest.intake import parallel
from pipelines.ingest.reading import Unreadable
from tests.conftest import Desk
from tests.pipelines.ingest.test_inbox import names
from tests.pipelines.ingest.test_loading import zipped

SURPLUS = "SELECT surplus FROM filings ORDER BY cocode, year"
NO_WAIT = "settle_seconds = 0\n"


def filing(surplus=5, cocode=1, header="surplus"):
    return f"cocode,year,sector,{header}\n{cocode},2024,pc,{surplus}\n"


def test_a_plain_run_keeps_a_flag_against_the_settings_and_says_so(desk):
    desk.write("home/settings.toml", 'units = "thousands"\nscheduled_paths = ["../drive"]')
    file = desk.write("drive/a.csv", filing(5_000_000))
    desk.run(file, "--units", "dollars")
    assert "a.csv keeps the units that it was loaded with" in desk.run(file.parent).err
    assert desk.values(SURPLUS) == [5_000_000]
    assert desk.values("SELECT options_from FROM loads") == ['{"units": "flag"}']
    assert desk("check", file, "--format", "csv").out.endswith(",5000000\n")

    file.write_text(filing(6_000_000))
    assert "Warning: a.csv has changed, and is read in thousands" in desk.run(file.parent).err


def in_every_way(desk, files, settings=""):
    """What becomes of top/sub/a.csv: its surplus, or None where it is refused."""
    desk.write(
        "home/settings.toml", NO_WAIT + settings + '\nscheduled_paths = ["../top", "../top.zip"]'
    )
    for name, text in files.items():
        desk.write(name, text)
        desk.write(f"home/inbox/{name}", text)
    desk.write("top.zip", zipped(files))
    file = next(name for name in files if name.endswith("a.csv"))
    outcomes = []
    for path in ("top", file.rpartition("/")[0], file, "top.zip"):
        done = desk("check", desk.folder / path, "--format", "csv")
        outcomes.append(None if done.code else float(done.out.split(",")[-1]))
    return [*outcomes, None if desk("run").code else desk.values(SURPLUS)[0]]


@pytest.mark.parametrize(
    ("files", "settings", "surplus"),
    [
        ({"top/sub/README.txt": "Most of these are in thousands"}, "", None),
        ({"top/README.md": "# Extract\n\nAll amounts are\nin thousands."}, "", None),
        ({"top/README.md": "All amounts are in thousands."}, 'units = "dollars"', None),
        ({"top/README.md": "All amounts are in thousands."}, 'units = "thousands"', 5000),
        (
            {"top/README.md": "In thousands", "top/sub/a.options.toml": 'units = "millions"'},
            "",
            5e6,
        ),
        (
            {"top/README.md": "In thousands", "top/sub/a.csv": filing(header="surplus ($M)")},
            "",
            5e6,
        ),
        ({"top/sub2/README.md": "In thousands", "top/su/README.md": "In thousands"}, "", 5),
        ({"top/sub.options.toml": 'units = "thousands"'}, "", 5000),
        ({"top/in millions/sub/a.csv": filing()}, "", 5e6),
        ({"top/in millions/sub/a.csv": filing()}, 'units = "thousands"', 5e6),
    ],
)
def test_a_file_reads_the_same_by_every_way_in(desk, files, settings, surplus):
    if not any(name.endswith("a.csv") for name in files):
        files = files | {"top/sub/a.csv": filing()}
    assert in_every_way(desk, files, settings) == [surplus] * 5


def test_a_readme_far_above_counts_only_if_it_plainly_states_the_unit(desk):
    desk.write(
        "README.md", "The older papers, which we keep elsewhere, print their tables\nin thousands."
    )
    file = desk.write("data/a.csv", filing())
    assert [desk("check", path).code for path in (file, file.parent, desk.folder)] == [0, 0, 1]


def test_a_rejected_file_takes_its_readme_along_and_a_flag_then_stands(desk):
    desk.write("home/settings.toml", NO_WAIT)
    desk.write("home/inbox/q1/README.txt", "In thousands.")
    desk.write("home/inbox/q1/a.csv", filing())
    assert desk("run").code == 1
    assert names(desk.home / "inbox") == ["q1/README.txt"]
    rejected = desk.home / "rejected" / "q1" / "a.csv"
    assert "README.txt says" in desk("run", rejected).err
    desk.run(rejected, "--units", "thousands")
    desk.run(rejected)
    assert desk.values(SURPLUS) == [5000]


def test_a_forgotten_file_stays_out_until_it_is_named(desk):
    desk.write("home/settings.toml", NO_WAIT)
    march = desk.write("drive/march.csv", filing(1))
    desk.run(march.parent)
    desk.write("drive/correction.csv", filing(2))
    desk.run(march.parent)
    assert desk("forget", "march.csv").code == 0
    for path in (march.parent, march.parent / "*.csv"):
        done = desk.run(path)
        assert "march.csv was forgotten, and stays out" in done.err
        assert "Forgotten, and left out: march.csv." in done.out
    assert "stays out" in desk("check", march.parent).err
    shutil.copy(march, desk.home / "inbox")
    assert "It was forgotten" in desk("run").err
    assert names(desk.home / "rejected") == ["march.csv", "march.csv.reason.txt"]
    assert desk.values(SURPLUS) == [2]
    assert "so it is loaded again" in desk.run(march).err
    assert desk.values(SURPLUS) == [1]


def test_naming_a_zip_brings_back_its_members_only_if_all_were_forgotten(desk):
    packed = desk.write("x.zip", zipped({"a.csv": filing(1, 1), "b.csv": filing(2, 2)}))
    desk.run(packed)
    assert desk("forget", "x.zip/a.csv").code == 0
    desk.run(packed)
    assert desk.values(SURPLUS) == [2]
    assert desk("forget", packed).code == 0
    desk.run(packed)
    assert desk.values(SURPLUS) == [1, 2]


@pytest.fixture
def two_zips(desk, monkeypatch):
    """Each has a file of its own under one name, and they share a third."""
    for year in (2023, 2024):
        members = {"a.csv": filing(year, year), "both.csv": filing(7, 7)}
        desk.run(desk.write(f"{year}/export.zip", zipped(members)))
    monkeypatch.chdir(desk.folder)
    return desk


@pytest.mark.parametrize("is_there", [True, False])
def test_forget_takes_the_zip_that_was_named_and_no_other_of_its_name(two_zips, is_there):
    asked = two_zips("forget", "export.zip")
    assert (asked.code, "Give the numbers" in asked.err) == (1, True)
    if not is_there:
        shutil.rmtree(two_zips.folder / "2024")
    assert two_zips("forget", "2024/export.zip").code == 0
    assert two_zips.values(SURPLUS) == [7, 2023]
    again = two_zips("forget", "2024/export.zip")
    assert (again.code, "but a file of that name is" in again.err) == (1, True)
    assert two_zips("forget", 1, 2).code == 0
    assert two_zips.values(SURPLUS) == []


def test_forget_takes_one_partition_and_not_its_twin_of_another_year(desk):
    parts = [
        desk.write(f"data/year={year}/part-0.csv", "cocode,sector,surplus\n1,pc,5\n")
        for year in (2023, 2024)
    ]
    desk.run(desk.folder / "data")
    assert desk("forget", "part-0.csv").code == 1
    assert desk("forget", parts[1]).code == 0
    desk.run(desk.folder / "data")
    assert desk.values("SELECT year FROM filings") == [2023]


@pytest.mark.parametrize("kept_a_reading", [True, False])
def test_the_archive_alone_rebuilds_a_file_that_would_now_be_refused(
    started, tmp_path, monkeypatch, edit_source, kept_a_reading
):
    """Releases up to 0.2.0 kept no reading, so their home needs one run before its backup is enough."""

    def refuse(*_):
        raise Unreadable("its unit is in doubt.")

    before = started.rows("FROM filings")
    monkeypatch.setattr(parallel, "read_file", refuse)
    edit_source("pipelines/ingest/formats.py")
    if not kept_a_reading:
        for folder in list(started.home.rglob("readings")):
            shutil.rmtree(folder)
        started.run()
    restored = Desk(tmp_path / "restored")
    shutil.copytree(started.home / "archive", restored.home / "archive")
    for damaged in (restored.home / "archive" / "readings").iterdir():
        damaged.write_bytes(damaged.read_bytes()[:-30])
    for _ in range(2):
        assert restored("rebuild").code == 0
        assert restored.rows("FROM filings") == before
        assert restored.values("SELECT check_name FROM findings") == [
            "archived_file_is_still_readable"
        ]


def test_a_zips_list_of_members_is_read_once(desk, monkeypatch):
    packed = desk.write("x.zip", zipped({f"{n}.csv": filing(n, n) for n in range(1, 21)}))
    opened, start = [], zipfile.ZipFile.__init__
    monkeypatch.setattr(
        zipfile.ZipFile, "__init__", lambda *given: opened.append(1) or start(*given)
    )
    assert (len(desk("check", packed, "--format", "csv").out.splitlines()), opened) == (21, [1])


def test_a_pattern_takes_brackets_as_they_are_and_leaves_excels_lock_file(desk):
    desk.write("q [1]/f [2023].csv", filing(1))
    desk.write("q [1]/f 2.csv", filing(2))
    desk.write("q [1]/~$f [2023].csv", "locked by someone")
    for pattern in ("q [1]/f [2023].csv", "q [1]/*[2023].csv", "q*/*[2023].csv"):
        done = desk("check", desk.folder / pattern, "--format", "csv")
        assert (done.code, done.out.splitlines()[1:]) == (0, ["00001,2024,pc,company,1"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a name be any bytes")
@pytest.mark.parametrize("place", ["drive", "home/inbox"])
def test_a_file_whose_name_is_not_utf_8_loads_and_is_forgotten(desk, place):
    desk.write("home/settings.toml", NO_WAIT)
    file = desk.write(f"{place}/" + os.fsdecode(b"Pe\xf1a.csv"), filing())
    desk.run(*[file.parent] * (place == "drive"))
    assert desk.values("SELECT file FROM loads") == ["Peña.csv"]
    assert desk("status").code == desk("forget", file.name).code == 0
