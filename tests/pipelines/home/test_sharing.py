"""A home that a group shares. Other users are real processes under ids that no account has."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import pytest

from pipelines.home.folder import Home
from tests.making import CLEAN, MORE, ROOT
from tests.pipelines.faults import whole_publication

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
TEAM, ANN, BOB, READER = 61000, 61001, 61002, 61003
# A run that is killed just before it puts a file of this name in place.
KILLED = """
import os, sys
from pipelines.cli import main
name, replace = sys.argv.pop(1), os.replace
os.replace = lambda old, new: os.kill(os.getpid(), 9) if str(new).endswith(name) else replace(old, new)
main()
"""


class Office:
    """A folder that anyone can reach, with a home in it."""

    def __init__(self, folder, python):
        self.folder, self.home, self.python = folder, folder / "home", python

    def start(self, user, *arguments, umask=0o022):
        environment = {
            "PYTHONPATH": os.pathsep.join([str(ROOT), *(p for p in sys.path if "-packages" in p)]),
            "DTABRIDGE_HOME": str(self.home),
            "HOME": str(self.folder),
            "USER": str(user),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        return subprocess.Popen(
            [self.python, *map(str, arguments)],
            user=user,
            group=user,
            extra_groups=[] if user == READER else [TEAM],
            umask=umask,
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def __call__(self, user, *arguments, umask=0o022, code=0, killed_at=None):
        program = ["-c", KILLED, killed_at] if killed_at else ["-m", "dtabridge"]
        process = self.start(user, *program, *arguments, umask=umask)
        said = process.communicate()[0]
        assert process.returncode == (-signal.SIGKILL if killed_at else code), said
        return said

    def write(self, name, text):
        (self.folder / name).write_text(text, "utf-8")
        (self.folder / name).chmod(0o644)
        return name

    def make_home(self, owner, mode):
        self.home.mkdir(exist_ok=True)
        os.chown(self.home, owner, TEAM)
        self.home.chmod(mode)


@pytest.fixture
def office():
    if os.geteuid():
        pytest.skip("only root can act as other users")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o1777)
        for python in (sys.executable, "/usr/bin/python{}.{}".format(*sys.version_info)):
            made = Office(Path(folder), python)
            try:
                trial = made.start(READER, "-c", "import pipelines.version, filelock, sqlite3")
            except OSError:
                continue
            trial.communicate()
            if not trial.returncode:
                yield made
                return
    pytest.skip("other users cannot reach this Python, its packages or the checkout")


def modes(home):
    return {path: stat.S_IMODE(path.lstat().st_mode) for path in home.rglob("*")}


def test_two_users_take_turns_through_kills_and_damage_and_a_third_reads(office):
    """The hardest case: neither owns the folder, it has no setgid bit, and the umask is 022."""
    office.make_home(0, 0o775)
    office(ANN, "run", office.write("clean.csv", CLEAN), killed_at="versions.json")
    office(BOB, "run", "clean.csv")
    office.write("home/settings.toml", "settle_seconds = 0")
    drop = f"import os; os.mkdir('home/inbox/late'); open('home/inbox/late/more.csv', 'w').write({MORE!r})"
    office.start(ANN, "-c", drop).communicate()
    office(ANN, "run", killed_at="report/report.html")
    assert "Published" not in office(BOB, "run")
    assert whole_publication(office.home)[0] == 2
    assert (office.home / "loaded" / "late" / "more.csv").exists()

    (office.home / "publications" / "000002" / "warehouse.duckdb").write_text("damaged")
    assert "changed-copies" in office(BOB, "run")
    assert not any(
        mode & 0o222 for path, mode in modes(office.home / "publications").items() if path.is_file()
    )
    for path in (office.home / "dagster").rglob("*.db"):
        assert (path.stat().st_gid, path.stat().st_mode & 0o060) == (TEAM, 0o060), path
    assert not [name for name in (".swap", ".scratch") if (office.home / name).exists()]

    before = modes(office.home)
    with Home(office.home).locked(print, "a test"):
        office.write("home/runs.json", '[{"started_at": "2025-03-01", "started_by": "a test"}]')
        assert "Running now" in office(READER, "status", "--check")
    assert "interrupted" in office(READER, "status")
    assert "Muñoz" in office(READER, "sql", "filings")
    office(READER, "report", "--output", "memo")
    assert "You may not write to" in office(READER, "run", code=1)
    with office.start(READER, "-m", "dtabridge", "explore", "--port", "0") as explorer:
        try:
            address = explorer.stdout.readline().split()[1]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for page in ("/company/00777", "/sql?q=filings"):
                assert "Muñoz" in direct.open(address + page).read().decode()
        finally:
            explorer.terminate()
    assert modes(office.home).keys() == before.keys()


# Writes as a run does, and ends as a kill would: with no tidying.
WRITES = """
import os
from pipelines.home.files import remove_folder, write_whole
from pipelines.home.folder import PUBLISHED, Home
from pipelines.home.swap import swap_in
home = Home.at()
with home.locked(print, "a test"):
    kept = home.publication(1)
    remove_folder(kept)
    assert not kept.exists()
    for name in PUBLISHED:
        write_whole(kept / name, str(os.getuid()).encode())
    swap_in(home, kept)
    home.write(home.run_log, b"[]")
    write_whole(home.scratch / "part" / "0", b"")
    os._exit(0)
"""


@pytest.mark.parametrize("umask", [0o002, 0o022, 0o077])
@pytest.mark.parametrize("mode", [0o770, 0o2770], ids=["plain", "setgid"])
def test_all_that_one_user_writes_is_the_groups_whatever_the_umask(office, umask, mode):
    office.make_home(0, mode)
    for user in (ANN, BOB, ANN):
        process = office.start(user, "-c", WRITES, umask=umask)
        assert (process.communicate()[0], process.returncode) == ("", 0)
        assert (office.home / "warehouse.duckdb").read_text() == str(user)
        for path, found in modes(office.home).items():
            assert (path.stat().st_gid, found >> 3 & 7) == (TEAM, found >> 6 & 7), path
            assert path.name == ".lock" or not found & umask & 7, path


def test_a_warehouse_that_we_may_not_link_to_is_still_replaced(office):
    office.make_home(0, 0o775)
    office.write("home/warehouse.duckdb", "root's")
    (office.home / "archive").mkdir()
    shutil.chown(office.home / "archive", ANN)
    assert office.start(ANN, "-c", WRITES).communicate()[0] == ""
    assert (office.home / "warehouse.duckdb").read_text() == str(ANN)


@pytest.fixture
def strict_umask():
    before = os.umask(0o077)
    yield
    assert os.umask(before) == 0o077


@pytest.mark.parametrize("mode", [0o700, 0o755, 0o1777], ids=oct)
def test_a_home_that_is_not_the_groups_stays_private(desk, strict_umask, mode):
    desk.home.mkdir()
    desk.home.chmod(mode)
    desk.run(desk.write("clean.csv", CLEAN))
    opened = {path.name for path, found in modes(desk.home).items() if found & 0o2077}
    assert opened <= {".lock"}
    assert stat.S_IMODE(desk.home.stat().st_mode) == mode


def test_opening_a_home_to_the_group_opens_only_our_files_in_it(desk, strict_umask):
    desk.run(desk.write("clean.csv", CLEAN))
    private = [desk.write(name, "Mine.") for name in ("home/notes.txt", "outside.txt", "other.txt")]
    (desk.home / "loaded" / "soft").symlink_to(private[1])
    (desk.home / "loaded" / "hard").hardlink_to(private[2])
    desk.home.chmod(0o770)
    desk.run()
    assert [stat.S_IMODE(path.stat().st_mode) for path in private] == [0o600] * 3
    found = modes(desk.home)
    assert found[desk.home / "archive"] == 0o2770
    assert found[desk.home / "archive" / "catalog.sqlite"] == 0o660
    assert found[desk.home / "publications" / "000001" / "warehouse.duckdb"] == 0o440
