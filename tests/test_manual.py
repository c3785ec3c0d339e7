"""Every dtabridge command in the README, the tutorial and the recipes runs as it is written."""

import re
import shlex
import shutil

import pytest

from tests.conftest import call
from tests.making import ROOT

# These two do not end, and .ci/installed and the tests of the web pages run them. It runs demo too.
_ELSEWHERE = ("serve", "explore", "demo")


def run_commands_of(page):
    commands = re.findall(r"^    dtabridge (.*)", (ROOT / page).read_text("utf-8"), re.MULTILINE)
    for words in (shlex.split(command, comments=True) for command in commands):
        if words[0] not in _ELSEWHERE:
            done = call(*words)
            assert done.code == 0, (words, done.err)
    return len(commands)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DTABRIDGE_HOME", raising=False)
    return tmp_path


def test_the_readme(folder, published):
    shutil.copytree(published.home, folder / "dtabridge-home" / "published")
    assert run_commands_of("README.md") > 4


@pytest.mark.parametrize("with_statements", [False, True])
def test_the_tutorial(folder, request, with_statements):
    (folder / "statements").mkdir()
    if with_statements:
        for path in (request.getfixturevalue("shared") / "statements").glob("*.pdf"):
            shutil.copy(path, folder / "statements")
    else:
        for name in ("real-filings.csv", "real-groups.csv"):
            shutil.copy(ROOT / "examples" / "published" / name, folder / "statements")
    assert run_commands_of("docs/tutorial.md") <= 10
    assert {"report.docx", "forethought.xlsx"} <= {
        path.name for path in (folder / "memo").iterdir()
    }
    assert with_statements or run_commands_of("docs/recipes.md") > 5
