"""A command gets what was typed or piped, on Windows too."""

import io
import json
import subprocess
import sys

import pytest

QUERY = "SELECT cocode FROM filings\r\nWHERE company = 'Muñoz Mutual' -- D’Arcy, Ángel\r\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16"]


def piped(monkeypatch, data):
    """As Python opens a pipe on an American Windows."""
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data), "cp1252"))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_query_reads_the_same_from_a_pipe_and_from_a_file(started, monkeypatch, encoding):
    piped(monkeypatch, QUERY.encode(encoding))
    assert started.values("-") == ["00777"]
    assert started.values(started.write("query.sql", QUERY.encode(encoding))) == ["00777"]


def test_a_query_through_a_real_pipe_is_read_as_utf_8(started):
    command = started.command("sql", "-", "--format", "json")
    done = subprocess.run(command, input=QUERY.encode(), capture_output=True, check=True)
    assert json.loads(done.stdout) == [{"cocode": "00777"}]


def test_a_query_in_a_code_page_is_refused_and_not_left_to_match_nothing(started, monkeypatch):
    piped(monkeypatch, QUERY.encode("cp1252"))
    file = started.write("query.sql", QUERY.encode("cp1252"))
    for given, name in (("-", "Standard input"), (file, file)):
        done = started("sql", given)
        assert done.code == 1
        assert done.err == f"{name}, line 2: the text is not UTF-8. Save the query as UTF-8.\n"


def test_brackets_in_a_name_are_no_pattern(desk, monkeypatch):
    desk.write("f [2023].csv", "cocode,year,sector,surplus\n1,2023,pc,100\n")
    desk.write("f 2.csv", "cocode,year,sector,surplus\n1,2023,pc,200\n")
    monkeypatch.chdir(desk.folder)
    done = desk("check", "f [2023].csv")
    said = done.out + done.err
    assert (done.code, "f [2023].csv" in said, "f 2.csv" in said) == (0, True, False), said


def test_a_variable_in_a_query_stays_text(started, monkeypatch):
    monkeypatch.setenv("LIFE", "something else")
    assert started.values("SELECT '%LIFE% $LIFE'") == ["%LIFE% $LIFE"]


@pytest.fixture
def as_user(started, monkeypatch):
    """The desk is the user's folder, and the work is done in another."""
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(started.folder))
    monkeypatch.chdir(started.folder.parent)
    return started


def test_a_tilde_is_the_users_folder_in_any_path(as_user, cli):
    as_user.write("query.sql", QUERY)
    assert cli("check", "~/clean.csv").code == 0
    assert cli("sql", "~/query.sql", "--output", "~/out.csv", "--home", "~/home").code == 0
    assert (as_user.folder / "out.csv").read_text("utf-8-sig").split() == ["cocode", "00777"]


def test_a_name_that_only_starts_with_a_tilde_is_kept(as_user):
    assert as_user("sql", "filings", "--output", "~old.csv").code == 0
    assert (as_user.folder.parent / "~old.csv").exists()
