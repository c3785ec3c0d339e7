"""Windows refuses to rename a file that Excel or a virus scanner has open."""

import ast
import errno
import os
from pathlib import Path

import pytest

from pipelines.home import files
from tests.making import MORE, ROOT


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(files, "sleep", (slept := []).append)
    return slept


def refuse(monkeypatch, is_held, number=errno.EACCES):
    replace = os.replace

    def as_on_windows(source, target):
        if is_held(Path(source), Path(target)):
            raise OSError(number, "Access is denied", str(source), None, str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)


def renames_by_itself(node):
    """Text's replace takes two arguments, a date's takes keywords, and Polars' methods a mapping."""
    if isinstance(node, ast.ImportFrom) and node.module in ("os", "shutil"):
        return any(one.name in ("rename", "renames", "replace", "move") for one in node.names)
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)):
        return False
    owner, method = ast.unparse(node.func.value), node.func.attr
    if owner in ("os", "shutil", "Path"):
        return method in ("rename", "renames", "replace", "move")
    if method not in ("rename", "replace", "move", "move_into") or len(node.args) != 1:
        return False
    mappings = ast.Dict | ast.DictComp | ast.Lambda | ast.Subscript
    is_of_a_frame = "pl." in owner or isinstance(node.args[0], mappings)
    return not (node.keywords or is_of_a_frame or owner == "dataclasses")


@pytest.mark.parametrize(
    ("code", "renames"),
    [
        ("os.replace(a, b)", True),
        ("shutil.move(a, b)", True),
        ("from os import rename", True),
        ("(new / name).replace(home.root / name)", True),
        ("source.rename(target)", True),
        ("text.replace('a', 'b')", False),
        ("frame.rename({'a': 'b'})", False),
    ],
)
def test_a_rename_is_told_from_other_methods_of_that_name(code, renames):
    assert any(map(renames_by_itself, ast.walk(ast.parse(code)))) == renames


@pytest.mark.skipif(
    not (ROOT / "pipelines").is_dir(), reason="needs the source, and not only the wheel"
)
def test_only_one_source_file_renames():
    found = {
        f"{path.relative_to(ROOT).as_posix()}: {ast.unparse(node)}"
        for package in ("dtabridge", "pipelines")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if renames_by_itself(node)
    }
    assert found == {"pipelines/home/files.py: source.replace(target)"}


@pytest.mark.parametrize("links", [True, False])
def test_a_run_waits_for_a_scanner_that_holds_every_file_for_a_moment(
    started, monkeypatch, pauses, links
):
    started.write("home/inbox/more.csv", MORE)
    started.write("home/inbox/more.csv.options.toml", "units = 'thousands'")
    if not links:
        monkeypatch.setattr("pipelines.home.swap._can_link", lambda *_: False)
    tries = {}

    def twice(source, target):
        tries[source] = tries.get(source, 0) + 1
        return tries[source] % 3

    refuse(monkeypatch, twice)
    started.run()
    assert started.values("SELECT surplus FROM filings WHERE cocode = '00009'") == [100_000]
    assert list((started.home / "inbox").iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "held"),
    [
        (("sql", "filings", "--output", "out.xlsx"), "out.xlsx"),
        (("sql", "filings", "--output", "out.csv"), "out.csv"),
        (("explain", "777", "--output", "out.xlsx"), "out.xlsx"),
        (("profile", "777", "--output", "out.xlsx"), "out.xlsx"),
        (("study", "--set", "shocks.tax_rate=0.15", "--output", "out.xlsx"), "out.xlsx"),
        (("report", "--output", "out"), "out/appendices.xlsx"),
    ],
)
def test_a_file_that_is_open_is_named_and_left_as_it_was(
    started, monkeypatch, pauses, arguments, held
):
    path = started.write(held, "open in Excel")
    monkeypatch.chdir(started.folder)
    refuse(monkeypatch, lambda _, target: target == Path(held))
    done = started(*arguments)
    assert (done.code, path.read_text()) == (1, "open in Excel")
    assert done.err.startswith(f"{Path(held)}: ")
    assert ("Close the workbook" if held.endswith("xlsx") else "Close the file") in done.err
    assert "partial" not in done.err
    assert not list(started.folder.rglob("*.partial"))
    assert 2 < sum(pauses) < 5


def test_a_run_names_the_homes_workbook_that_is_open(started, monkeypatch, pauses):
    workbook, before = started.home / "report" / "appendices.xlsx", started.publication()
    monkeypatch.setattr("pipelines.home.swap._can_link", lambda *_: False)
    refuse(monkeypatch, lambda source, _: source == workbook)
    done = started("run", started.write("more.csv", MORE))
    assert (done.code, started.publication()) == (1, before)
    assert f"{workbook}: " in done.err
    assert "Close the workbook" in done.err
    assert ".swap" not in done.err


def test_any_other_failure_names_the_users_file_too_and_is_not_waited_for(
    tmp_path, monkeypatch, pauses
):
    (tmp_path / "folder.xlsx").mkdir()
    refuse(monkeypatch, lambda _, target: target.name == "full.xlsx", errno.ENOSPC)
    for name in ("folder.xlsx", "full.xlsx"):
        with pytest.raises(OSError) as raised:
            files.write_whole(tmp_path / name, b"new")
        assert raised.value.filename == str(tmp_path / name)
        assert "Close" not in str(raised.value)
    assert pauses == []


def test_a_file_is_moved_to_another_disk(tmp_path, monkeypatch):
    source, target = tmp_path / "inbox.csv", tmp_path / "loaded.csv"
    source.write_text(MORE)
    refuse(monkeypatch, lambda moved, _: moved == source, errno.EXDEV)
    files.rename(source, target)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], MORE)
