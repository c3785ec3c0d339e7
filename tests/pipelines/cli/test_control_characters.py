"""A name may hold characters that a terminal would obey, such as those that set its title."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.conftest import Desk
from tests.making import CLEAN

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs such file names, and a pty")
ODD = "\x1b]0;title\x07\x9b2J\u202e"
SHOWN = "\ufffd]0;title\ufffd\ufffd2J\ufffd"
QUERY = f"SELECT 'a{ODD}\tz' AS \"b{ODD}\""


def is_harmless(text):
    return not re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]", text)


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("odd") / f"folder{ODD}")
    desk.run(desk.write("clean.csv", CLEAN))
    desk.run(desk.write(f"file{ODD}.csv", "cocode,year,surplus\n777,2024,7\n"))
    desk.write(f"home/inbox/waiting{ODD}.csv", "")
    return desk


@pytest.mark.parametrize(
    "arguments",
    [
        ("status",),
        ("diff",),
        ("explain", "777"),
        ("sql", "loads"),
        ("sql", QUERY),
        ("forget", f"other{ODD}.csv"),
        ("check", f"other{ODD}.csv"),
        ("profile", f"nobody{ODD}"),
        ("study", "--set", f"title={ODD}", "--set", "shocks.tax_rate=0.15"),
        ("study", "--set", ODD),
        ("sql", "filings", "--with", ODD),
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_command_shows_a_mark_in_place_of_each(odd, arguments):
    done = odd(*arguments)
    assert is_harmless(done.out + done.err)
    assert "]0;title\ufffd" in done.out + done.err


def test_a_usage_error_holds_none(odd):
    done = odd("status", f"--{ODD}")
    assert (done.code, is_harmless(done.err)) == (2, True)


def test_redirected_data_keeps_them(odd):
    assert json.loads(odd("sql", QUERY, "--format", "json").out) == [{f"b{ODD}": f"a{ODD}\tz"}]
    rows = csv.reader(io.StringIO(odd("sql", QUERY, "--format", "csv").out))
    assert list(rows) == [[f"b{ODD}"], [f"a{ODD}\tz"]]


def on_a_terminal(command):
    screen, terminal = os.openpty()
    environment, shown = os.environ | {"TERM": "xterm"}, b""
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment):
        os.close(terminal)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    return shown.decode().replace("\r\n", "\n")


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_data_on_a_terminal_loses_them(odd, form):
    shown = on_a_terminal(odd.command("sql", QUERY, "--format", form))
    assert is_harmless(shown)
    assert "title" in shown


def test_the_progress_bars_are_still_drawn_and_obey_no_name():
    script = (
        "import sys; from pipelines.cli import console; console.guard_streams()\n"
        "with console.showing_progress() as progress:\n"
        "    progress.advance('Reading', 1, 2); progress.say(sys.argv[1]); console.complain(sys.argv[1])"
    )
    shown = on_a_terminal([sys.executable, "-c", script, ODD])
    assert ("Reading" in shown, "\x1b[2K" in shown) == (True, True)
    assert (shown.count("title"), shown.count(SHOWN)) == (2, 2)
