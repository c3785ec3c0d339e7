import contextlib
import io
import json
import shutil
import sys
from dataclasses import replace
from unittest import mock

import pytest
from hypothesis import settings

from pipelines import version
from pipelines.cli import main
from tests.making import CLEAN, PUBLISHED, ROOT
from tests.pipelines.faults import Done
from tests.pipelines.quick import quickly

settings.register_profile(
    "seeded", derandomize=True, max_examples=150, deadline=None, database=None
)
settings.load_profile("seeded")


def call(*arguments, whole=False, drawn=False):
    """The command line, in this process. With `whole`, a run uses Dagster and Great Expectations."""
    is_run = arguments[0] in ("run", "study", "forget", "rebuild")
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["dtabridge", *map(str, arguments)]),
        quickly(drawn) if is_run and not whole else contextlib.nullcontext(),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return Done(stop.value.code or 0, out.getvalue(), err.getvalue())


class Desk:
    """A folder for files, with a home in it."""

    def __init__(self, folder, whole=False):
        self.folder, self.home, self.whole, self.drawn = folder, folder / "home", whole, False

    def __call__(self, command, *arguments):
        return call(command, *arguments, "--home", self.home, whole=self.whole, drawn=self.drawn)

    def command(self, name, *arguments):
        """For a real process."""
        return [
            sys.executable,
            "-m",
            "dtabridge",
            name,
            *map(str, arguments),
            "--home",
            str(self.home),
        ]

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, *arguments):
        done = self("run", *arguments)
        assert done.code == 0, done.err
        return done

    def rows(self, query):
        done = self("sql", query, "--format", "json")
        assert done.code == 0, done.err
        return json.loads(done.out)

    def values(self, query):
        return [next(iter(row.values())) for row in self.rows(query)]

    def publication(self):
        files = [self.home / "warehouse.duckdb", *sorted(self.home.glob("report/*"))]
        return {path.name: path.read_bytes() for path in files}


@pytest.fixture
def edit_source(monkeypatch):
    """Gives a function that makes one of our own files count as edited."""
    files = version.source_files()
    monkeypatch.setattr(version, "source_files", lambda: files)

    def edit(path):
        files[path] += b" "
        version.code_versions.cache_clear()

    yield edit
    version.code_versions.cache_clear()


@pytest.fixture
def new_wording(monkeypatch):
    """From here on, every check and reader words its findings otherwise."""
    from expectations import runner
    from pipelines.ingest.intake import records

    failed_rows, remarks = runner._failed_rows, records.remarks

    def reworded(suite, check, *others):
        return failed_rows(suite, replace(check, message="Note: " + check.message), *others)

    def of_readers(loaded):
        return remarks([(replace(load, file="A file"), reading) for load, reading in loaded])

    monkeypatch.setattr(runner, "_failed_rows", reworded)
    monkeypatch.setattr(records, "remarks", of_readers)


@pytest.fixture
def cli():
    return call


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(scope="session")
def _started(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("started"))
    desk.run(desk.write("clean.csv", CLEAN))
    return desk


@pytest.fixture
def started(_started, tmp_path):
    """A desk whose home has one publication, of clean.csv, under a path with spaces and accents."""
    shutil.copytree(_started.folder, tmp_path / "Société [d'été] 100%20")
    desk = Desk(tmp_path / "Société [d'été] 100%20")
    desk.write("home/settings.toml", "settle_seconds = 0")
    return desk


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """The demo's published home. Tests only read it."""
    desk = Desk(tmp_path_factory.mktemp("published"), whole=True)
    desk.first_run = desk.run(PUBLISHED)
    return desk


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "statements").is_dir():
        pytest.skip("needs the real statements and inputs in ../shared, which are not committed")
    return folder
