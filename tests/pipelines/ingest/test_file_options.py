"""A file's own options, the flags and the settings, key by key."""

import re

import pytest

from tests.making import MORE
from tests.pipelines import faults
from tests.pipelines.ingest.tables.saving import FILINGS, xlsx
from tests.pipelines.ingest.test_inbox import names
from tests.pipelines.ingest.test_loading import zipped

BARE = "surplus,tac\n5,6\n"
SURPLUS = "SELECT surplus FROM filings WHERE cocode < '00010' ORDER BY cocode"


def checked(desk, path, *flags):
    done = desk("check", path, "--format", "csv", *flags)
    assert done.code == 0, done.err
    return done.out.splitlines()[1:]


def test_a_flag_does_not_drop_the_units_of_the_settings_and_a_files_options_outrank_both(started):
    started.write("home/settings.toml", 'settle_seconds = 0\nunits = "thousands"')
    started.write("home/inbox/a.csv", MORE.replace("9,", "1,"))
    started.write("home/inbox/b.csv", "cocode,surplus\n2,5\n")
    started.write("home/inbox/b.csv.options.toml", 'units = "millions"\nyear = 2024')
    started.write("home/inbox/late.csv.options.toml", 'units = "millions"')
    done = faults.in_process(
        "run", "--skip-bad", "--sector", "pc", "--year", 2020, "--home", started.home
    )
    assert (done.code, "late.csv.options.toml is in the inbox without its file" in done.err) == (
        0,
        True,
    )
    assert started.values(SURPLUS) == [100_000, 5_000_000]
    assert started.values("SELECT year FROM filings WHERE cocode = '00002'") == [2024]
    assert names(started.home / "loaded") == ["a.csv", "b.csv", "b.csv.options.toml"]
    assert "late.csv.options.toml" in started("status").out

    # A later flag adds to what was said of a file before.
    again = started.write("again.csv", MORE.replace("9,", "1,"))
    started.run(again, "--encoding", "utf-8")
    assert started.values(SURPLUS) == [100_000, 5_000_000]


@pytest.mark.parametrize(
    ("place", "surplus"),
    [
        ("home/inbox", 100_000),
        ("home/rejected", 100_000),
        ("drive/2024", 100_000),
        ("elsewhere", 100),
    ],
)
def test_the_settings_hold_for_their_folders_however_a_file_there_is_named(desk, place, surplus):
    desk.write("home/settings.toml", 'units = "thousands"\nscheduled_paths = ["../drive"]')
    assert checked(desk, desk.write(f"{place}/a.csv", MORE), "--skip-bad") == [
        f"00009,2024,pc,company,{surplus}"
    ]


@pytest.mark.parametrize("name", ["in/a.csv.options.toml", "in/a.options.toml", "in.options.toml"])
def test_options_reach_a_file_whether_it_or_its_folder_is_named(desk, name):
    desk.write("in/a.csv", BARE)
    desk.write(name, 'cocode = 7\nyear = 2024\nsector = "P&C"\nunits = "thousands"')
    for path in ("in", "in/a.csv"):
        assert checked(desk, desk.folder / path) == ["00007,2024,pc,company,5000,6000"]


def test_a_zips_options_hold_for_its_files_and_their_own_outrank_them(desk):
    inner = {"a.csv": BARE, "b.csv": BARE + "\n", "b.csv.options.toml": "cocode = 8"}
    desk.write("x.zip.options.toml", 'cocode = 7\nyear = 2024\nsector = "pc"')
    assert [row[:10] for row in checked(desk, desk.write("x.zip", zipped(inner)))] == [
        "00007,2024",
        "00008,2024",
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "a.csv.options.toml",
            'unit = "thousands"',
            "a.csv.options.toml, unit: .*Did you mean units",
        ),
        ("a.csv.options.toml", 'sector = "marine"', "a.csv.options.toml, sector"),
        ("a.csv.options.toml", "units = thousands", "a.csv.options.toml: this is not valid TOML"),
        ("a.csv.options.toml", 'mapping = "none.toml"', "none.toml"),
        ("b.csv.options.toml", 'units = "thousands"', "b.csv.options.toml: there is no b.csv"),
    ],
)
def test_options_that_cannot_be_used_refuse_the_load(desk, name, text, cause):
    desk.write("in/a.csv", MORE)
    desk.write(f"in/{name}", text)
    done = desk("run", desk.folder / "in")
    assert (done.code, bool(re.search(cause, done.err))) == (1, True), done.err


def test_running_out_of_memory_is_neither_kept_nor_held_against_the_file(started):
    started.write("home/inbox/a.xlsx", xlsx(FILINGS))
    fault = (faults.no_memory, "pipelines.ingest.containers:read_xlsx")
    done = faults.in_process("run", "--home", started.home, fault=fault)
    assert (done.code, "ran out of memory" in done.err, "Traceback" in done.err) == (1, True, False)
    assert (names(started.home / "inbox"), names(started.home / "rejected")) == (["a.xlsx"], [])
    started.run()
    assert names(started.home / "loaded") == ["a.xlsx"]
