"""What a user does, with the installed dtabridge.exe. .ci/windows runs these under Wine."""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import openpyxl
import psutil
import pytest

from pipelines.version import DATA
from tests.conftest import Desk
from tests.making import CLEAN, MORE
from tests.pipelines.faults import views, whole_publication
from tests.pipelines.ingest.statement.drawn_statement import draw, statement
from tests.pipelines.ingest.statement.drawn_statement_reading import THIS_YEAR
from tests.pipelines.web.visiting import get

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows: make windows")
PROGRAM = Path(sysconfig.get_path("scripts")) / "dtabridge.exe"


def dtabridge(desk, *arguments):
    done = subprocess.run(
        [PROGRAM, *arguments, "--home", desk.home],
        cwd=desk.folder,
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


def without_times(found):
    """Only the time of each load may differ."""
    loads = [[cell for cell in row if not isinstance(cell, datetime)] for row in found["loads"]]
    return found | {"loads": loads}


def test_the_real_figures_give_the_views_that_they_give_on_linux(desk):
    if not (linux := os.environ.get("DTABRIDGE_LINUX_HOME")):
        pytest.skip("needs the home that .ci/windows publishes on Linux")
    assert DATA.is_relative_to(sys.prefix), "these tests are of the wheel"
    shutil.copytree(DATA / "examples" / "studies", desk.home / "studies")
    assert "14.4%" in dtabridge(desk, "run", DATA / "examples" / "published")
    ours, theirs = (without_times(views(home)) for home in (desk.home, Path(linux)))
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name]] == []
    assert "<svg" in (desk.home / "report" / "report.html").read_text("utf-8")


def test_a_pdf_a_workbook_and_an_amendment_are_published(tmp_path):
    desk = Desk(tmp_path / "Société [d'été] 100%20")
    desk.write("juniper [2023].pdf", draw(statement()))
    book = openpyxl.Workbook()
    book.active.append(["cocode", "company", "sector", "year", "surplus"])
    book.active.append([777, "Muñoz Mutual", "pc", 2023, 2_500_000])
    book.save(desk.folder / "filings.xlsx")
    desk.write("~$filings.xlsx", b"\x05Excel" + bytes(159))
    dtabridge(desk, "run", "juniper [2023].pdf", "*.xlsx")
    columns = ", ".join(THIS_YEAR)
    read = desk.rows(f"SELECT {columns} FROM filings WHERE cocode = '04321' AND year = 2023")
    assert read == [THIS_YEAR]

    desk.write("home/settings.toml", "settle_seconds = 0")
    desk.write("home/inbox/amended.csv", "cocode,year,surplus\r\n777,2023,2600000\r\n")
    desk.write(
        "home/sql/output.sql", "SELECT max(surplus) AS most FROM filings WHERE cocode = '00777'"
    )
    dtabridge(desk, "run")
    assert desk.values("FROM output") == [2_600_000]
    query = "SELECT company, surplus FROM filings WHERE cocode = '00777'"
    assert json.loads(dtabridge(desk, "sql", query, "--format", "json")) == [
        {"company": "Muñoz Mutual", "surplus": 2_600_000}
    ]
    number, files = whole_publication(desk.home)
    assert (number, files) == (2, ["juniper [2023].pdf", "filings.xlsx", "amended.csv"])
    assert (desk.home / "loaded" / "amended.csv").exists()


def test_a_warehouse_that_a_client_has_open_is_replaced_by_the_run_after_it_closes(started):
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); "
    script += "print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", script, started.home / "warehouse.duckdb"]
    before = started.publication()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        client.stdout.readline()
        done = started("run", started.write("more.csv", MORE))
    assert (done.code, "has it open" in done.err) == (1, True), done.err
    assert started.publication() == before
    started.run()
    assert whole_publication(started.home) == (2, ["clean.csv", "more.csv"])


def test_a_workbook_that_another_process_has_open_is_kept_and_the_user_told_to_close_it(started):
    book = started.write("out.xlsx", "as it was")
    with book.open("rb"):
        command = started.command("sql", "filings", "--output", book)
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (done.returncode, "Close the workbook" in done.stderr) == (1, True), done.stderr
    assert done.stderr.startswith(f"{book}: ")
    assert book.read_bytes() == b"as it was"


@contextmanager
def until_ctrl_c(desk, *arguments):
    """Run a command in a console of its own, and press Ctrl-C there at the end of the block."""
    keyboard = Path(__file__).with_name("keyboard.py")
    process = subprocess.Popen(
        [sys.executable, keyboard, PROGRAM, *arguments, "--home", desk.home],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        creationflags=subprocess.CREATE_NO_WINDOW,
    )
    try:
        yield process
    finally:
        process.last_words = process.communicate(timeout=180)[0]
        print(process.last_words)


def line_with(words, process):
    for line in process.stdout:
        print(line, end="")
        if words in line:
            return line
    pytest.fail(f'it ended without saying "{words}"')


def test_the_explorer_answers_until_ctrl_c(started):
    with until_ctrl_c(started, "explore", "--port", "0") as explorer:
        address = line_with("Explorer  ", explorer).split()[1]
        for path, choices, words in (
            ("/", {}, "Publication 1,"),
            ("/company/00777", {}, "Muñoz Mutual"),
            ("/what-if", {"loss": 10}, "Publication 1,"),
            ("/sql", {"q": "SELECT upper('Muñoz')"}, "MUÑOZ"),
            ("/industry.docx", {}, "word/document.xml"),
        ):
            status, text = get(address, path, **choices)
            assert (status, words in text) == (200, True), path
    assert explorer.returncode == 0


def test_ctrl_c_ends_a_run_and_the_next_one_goes_on(started):
    more = started.write("more.csv", MORE)
    with until_ctrl_c(started, "run", more) as run:
        line_with("Dagster", run)
    assert (run.returncode, "Traceback" in run.last_words) == (130, False)
    assert run.last_words.endswith("Interrupted. What was published is unharmed.\n")
    assert whole_publication(started.home) == (1, ["clean.csv"])
    started.run(more)
    assert whole_publication(started.home) == (2, ["clean.csv", "more.csv"])


def test_serve_publishes_the_inbox_and_leaves_no_process_after_ctrl_c(desk):
    desk.write("home/settings.toml", "settle_seconds = 1")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with until_ctrl_c(desk, "serve", "--port", str(port)) as server:
        dagster = line_with("Dagster   ", server).split()[1]
        assert get(dagster, "/server_info")[0] == 200
        desk.write("home/inbox/clean.csv", CLEAN)
        assert "Published number 1." in line_with("by the inbox", server)
        family = psutil.Process(server.pid).children(recursive=True)
    assert (server.returncode, psutil.wait_procs(family, timeout=10)[1]) == (0, [])
    assert whole_publication(desk.home) == (1, ["clean.csv"])
