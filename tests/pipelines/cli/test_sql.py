import json
import subprocess
import sys
from itertools import groupby

import duckdb
import openpyxl
import polars as pl
import pytest

from pipelines.present.query import ready_made
from transforms.columns import tables


def test_with_no_query_it_lists_the_views_and_the_ready_made_queries(published):
    out = published("sql").out
    assert all(name in out for name in ("capitalization_bands", "filing_history", "bands_latest"))


@pytest.mark.parametrize("name", ready_made())
def test_each_ready_made_query_runs(published, name):
    done = published("sql", name, "--format", "csv")
    assert (done.code, done.err) == (0, "")


def test_a_plain_client_has_every_view_that_contents_lists_with_its_declared_columns(published):
    with duckdb.connect(published.home / "warehouse.duckdb", read_only=True) as plain:
        listed = plain.sql("SELECT name, layer FROM contents").fetchall()
        assert sorted(name for name, _ in listed) == [
            name for (name,) in plain.sql("SHOW TABLES").fetchall()
        ]
        for name, table in tables().items():
            described = plain.sql(
                f"SELECT column_name, column_type FROM (DESCRIBE {name})"
            ).fetchall()
            assert described == [
                (column.name, column.sql_type) for column in table.columns.values()
            ]
        life = "FROM implied_charge_latest WHERE population LIKE 'Academy%' AND sector = 'life'"
        assert plain.sql(f"SELECT round(implied_charge, 4) {life}").fetchall() == [(0.1437,)]
    assert listed[0] == ("company_years", "core")
    assert [layer for layer, _ in groupby(layer for _, layer in listed)] == [
        "core",
        "result",
        "input",
        "audit",
        "working",
    ]
    printed = json.loads(published("sql", "--format", "json").out)
    assert [(row["name"], row["layer"]) for row in printed] == listed


def test_json_has_numbers_as_numbers_and_loses_no_column(published):
    assert published.rows("SELECT 1.5 AS a, 2 AS a, '01' AS b, 'nan'::DOUBLE AS c") == [
        {"a": 1.5, "a_": 2, "b": "01", "c": None}
    ]


@pytest.mark.parametrize(
    "query", ["DELETE FROM filings", "COPY filings TO '{}'", "ATTACH '{}'", "SELEC", "nothing", " "]
)
def test_a_query_that_writes_or_is_wrong_is_refused(published, tmp_path, query):
    done = published("sql", query.format(tmp_path / "out"))
    assert (done.code, done.out) == (1, "")
    assert not list(tmp_path.iterdir())


def test_text_stays_text_in_the_terminal_and_in_every_file(published, tmp_path):
    query = "SELECT '=1+1' AS formula, '[bold]A & B[/] :smile:' AS markup, -2.5 AS amount"
    assert "[bold]A & B[/] :smile:" in published("sql", query).out
    for suffix in ("csv", "xlsx", "parquet"):
        assert published("sql", query, "--output", tmp_path / f"out.{suffix}").code == 0
    assert (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()[
        1
    ] == "'=1+1,[bold]A & B[/] :smile:,-2.5"
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["C2"].value) == ("=1+1", "s", -2.5)
    assert pl.read_parquet(tmp_path / "out.parquet")["formula"].item() == "=1+1"


def test_a_home_without_a_warehouse_says_how_to_make_one(desk):
    done = desk("sql", "SELECT 1")
    assert (done.code, "dtabridge run" in done.err) == (1, True)


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "filings"]])
def test_light_commands_import_neither_dagster_nor_great_expectations(
    published, arguments, monkeypatch
):
    monkeypatch.setenv("DTABRIDGE_HOME", str(published.home))
    command = [sys.executable, "-X", "importtime", "-m", "dtabridge", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert "dagster" not in imports
    assert "great_expectations" not in imports


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("sql", "most_exposd"), "Did you mean most_exposed?"),
        (("sql", "filings", "--with", "mine=absent.csv"), "there is no such file. Check the path."),
        (("study", "--set", "years=2099"), "Companies are loaded from 20"),
    ],
)
def test_a_slip_gets_the_remedy_that_fits_it(published, command, words):
    done = published(*command)
    assert (done.code, words in done.err) == (1, True), done.err


def test_an_interval_of_a_year_is_not_printed_as_360_days(published):
    assert published.values("SELECT INTERVAL 1 YEAR AS span") == ["1 year"]


def test_a_carriage_return_in_a_text_does_not_split_a_row_of_csv(published):
    out = published("sql", "SELECT 'a' || chr(13) || 'b' AS text", "--format", "csv").out
    assert out == 'text\n"a\rb"\n'
