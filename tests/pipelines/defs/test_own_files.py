"""A user's own views and suites."""

import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import dagster as dg
import psutil
import pyarrow.parquet
import pytest
from dagster._core.definitions.utils import DISALLOWED_NAMES

from pipelines.defs.project import project
from pipelines.defs.resources import RESOURCES
from pipelines.staging import view_process
from tests.making import MORE, ROOT
from transforms.columns import tables
from transforms.errors import Refusal

# One call of a function, which DuckDB's own interrupt would wait for.
ENDLESS = "SELECT levenshtein(repeat('a', 3000000), repeat('b', 3000000))"


def suite(view="filings", blocking=False, kind="expect_column_values_to_be_between", **arguments):
    arguments = arguments or {"column": "surplus", "min_value": 1000}
    declared = {
        "expectations": [{"type": kind, "kwargs": arguments}],
        "meta": {"view": view, "blocking": blocking},
    }
    return json.dumps(declared).encode()


def test_the_examples_are_published_archived_and_checked_and_a_blocking_suite_stops_a_run(started):
    for folder in ("sql", "expectations"):
        shutil.copytree(ROOT / "examples" / folder, started.home / folder, dirs_exist_ok=True)
    started.write(
        "home/sql/Loaded.sql",
        "SELECT count(*) AS cells FROM filing_history, publication, dta_reliance;",
    )
    started.run(
        started.write("heavy.csv", "cocode,year,sector,surplus,dta_admitted\n9,2024,pc,100,21\n")
    )
    assert started.values("SELECT cocode FROM dta_reliance") == ["00009", "40001", "00777", "50002"]
    assert started.values("FROM loaded")[0] > 50
    assert "share of surplus" in started("sql").out
    (finding,) = started.rows("FROM findings WHERE check_name = 'dta_within_a_fifth'")
    assert (finding["cocode"], finding["year"], "0.21" in finding["message"]) == (
        "00009",
        2024,
        True,
    )

    before = started.publication()
    started.write("home/expectations/large.json", suite(blocking=True))
    done = started("run")
    assert (done.code, "Validation failed (large)" in done.err, "00009" in done.err) == (
        1,
        True,
        True,
    )
    assert started.publication() == before

    shutil.rmtree(started.home / "sql")
    assert started("rebuild").code == 0
    assert (started.home / "sql" / "Loaded.sql").exists()
    assert started.values(
        "SELECT rows_failed FROM validation WHERE check_name = 'dta_within_a_fifth'"
    ) == [1]


def test_an_own_view_may_read_a_ready_made_query_or_take_its_name_and_contents_lists_it(started):
    started.write("home/sql/most_reliant.sql", "-- Ours.\nSELECT cocode FROM most_exposed LIMIT 1")
    started.run()
    assert started.rows("FROM most_reliant") == [{"cocode": "40001"}]
    assert started.rows("SELECT name, description FROM contents WHERE layer = 'own'") == [
        {"name": "most_reliant", "description": "Ours."}
    ]
    assert started.rows("most_reliant") == [{"cocode": "40001"}]
    listed = {row["name"]: row for row in json.loads(started("sql", "--format", "json").out)}
    own = {"name": "most_reliant", "kind": "view", "gives": "Ours.", "layer": "own"}
    assert (listed["most_reliant"], listed["most_exposed"]["kind"]) == (own, "query")
    (started.home / "sql" / "most_reliant.sql").unlink()
    started.run()
    assert len(started.rows("FROM most_reliant")) == 3


def test_an_inbox_file_that_fails_a_users_blocking_suite_is_rejected_alone(started):
    started.write("home/expectations/large.json", suite(blocking=True))
    started.write("home/inbox/small.csv", MORE)
    started.write("home/inbox/large.csv", MORE.replace("9,", "8,").replace("100", "5000"))
    assert started("run").code == 1
    assert started.values("SELECT file FROM loads") == ["clean.csv", "large.csv"]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"sql/a.sql": b"SELEC 1"}, "syntax error"),
        ({"sql/a.sql": b"SELECT 1; SELECT 2"}, "one SELECT"),
        ({"sql/a.sql": b"COPY (SELECT 1) TO 'x'"}, "one SELECT"),
        ({"sql/a.sql": b"CREATE TYPE t AS ENUM ('a'); SELECT 1"}, "one SELECT"),
        ({"sql/a.sql": b"-- nothing"}, "one SELECT"),
        ({"sql/Filings.sql": b"SELECT 1"}, "already a view"),
        ({"sql/my view.sql": b"SELECT 1"}, "only letters"),
        ({"sql/a.sql": b"FROM b", "sql/b.sql": b"FROM a"}, "circle"),
        ({"expectations/a.json": b"{"}, "not valid JSON"),
        ({"expectations/a.json": b"[]"}, "meta.view"),
        ({"expectations/a.json": suite("filing")}, "Did you mean filings"),
        ({"expectations/a.json": suite(blocking="false")}, "meta.blocking"),
        ({"expectations/a.json": suite("findings")}, "circle"),
        ({"expectations/sector_is_known.json": suite()}, "has a check"),
    ],
)
def test_a_faulty_file_is_named_before_anything_is_computed(files, cause):
    with pytest.raises(Refusal, match=f"(?s)^{next(iter(files))}.*{cause}"):
        project(files)


def test_a_view_may_have_any_name_that_dagster_or_our_assets_use():
    ours = project({})
    steps = {step.op.name for step in ours.definitions}
    inputs = {name for step in ours.definitions for name in step.op.ins}
    others = {"publish", "session", "result", "self", "output_view", "__ephemeral_asset_job__"}
    names = {*steps, *inputs, *RESOURCES, *DISALLOWED_NAMES, *others}
    names = {name.lower() for name in names} - tables().keys()
    assert {"output", "dismissals", "report_year", "report", "filings_structure"} < names
    files = {f"sql/{name}.sql": b"SELECT 1" for name in names}
    found = project(files | {f"expectations/{name}.json": suite(name) for name in names})
    assert {table.name for table in found.tables.values() if table.layer == "own"} == names
    assert (found.tables["output_view"].name, found.tables["output_view_"].name) == (
        "output_view",
        "output",
    )
    definitions = dg.Definitions(
        found.definitions,
        jobs=[dg.define_asset_job("publish")],
        resources={"session": None, **RESOURCES},
    )
    dg.Definitions.validate_loadable(definitions)


def test_views_of_awkward_names_and_types_go_through_dagster_and_a_warning_does_not_block(started):
    names = "output dismissals report_year report rulebook order chosen"
    last = "(SELECT INTERVAL 14 MONTH AS gap, TIME '09:30' AS due, 5 AS surplus)"
    for name in names.split():
        started.write(f"home/sql/{name}.sql", f"FROM {last}")
        last = f'"{name}"'
    declared = json.loads(suite("dismissals", blocking=True))
    declared["expectations"][0]["severity"] = "warning"
    started.write("home/expectations/large.json", json.dumps(declared))
    started.whole = True
    started.run()
    # This one reads a view that is no longer in memory.
    started.write("home/sql/later.sql", "SELECT gap::VARCHAR, typeof(due) AS due FROM output")
    started.run()
    assert [*started.rows("later")[0].values()] == ["1 year 2 months", "TIME"]
    for name in names.split():
        assert started.rows(name)[0]["due"] == "09:30:00"
    assert started.values("SELECT severity FROM findings WHERE check_name = 'large'") == ["warning"]
    assert started("report", "--sector", "life").code == 0


def test_a_view_that_never_ends_is_stopped_at_the_limit_in_the_settings(started):
    before = started.publication()
    started.write("home/settings.toml", "view_seconds = 0.2")
    started.write("home/sql/endless.sql", ENDLESS)
    done = started("run")
    assert (done.code, started.publication()) == (1, before)
    assert (
        "sql/endless.sql: this view was stopped at its time limit, view_seconds = 0.2" in done.err
    )
    started.write("home/settings.toml", "view_seconds = 0")
    assert "view_seconds" in started("run").err


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to one process")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_view_ends_with_its_run_and_is_not_blamed_for_ctrl_c(started, stop):
    started.write("home/sql/endless.sql", ENDLESS)
    with psutil.Popen(started.command("run"), stderr=subprocess.PIPE, text=True) as run:
        try:
            queries = []
            while not (queries := [one for one in run.children() if _is_a_busy_query(one)]):
                assert run.poll() is None, run.stderr.read()
                time.sleep(0.1)
            run.send_signal(getattr(signal, stop))
            # The query holds this pipe open for as long as it lives.
            said = run.communicate(timeout=30)[1]
        finally:
            for process in (run, *queries):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
    assert "endless" not in said
    assert ("Interrupted" in said, run.returncode) == (
        (True, 130) if stop == "SIGINT" else (False, -9)
    )


def _is_a_busy_query(process):
    with suppress(psutil.NoSuchProcess):
        return view_process.__name__ in process.cmdline() and process.cpu_times().user > 1.5
    return False


def test_export_gives_each_column_of_a_view_its_type_and_an_interval_as_a_duration(started):
    columns = {
        "count(*)": "integer",
        "sum(year)": "integer",
        "1.5": "number",
        "1.5::FLOAT": "number",
        "avg(surplus)": "number",
        "true": "boolean",
        "'a'::ENUM('a')": "string",
        "DATE '2024-12-31'": "date",
        "TIME '09:30'": "time",
        "now()": "datetime",
        "now()::TIMESTAMP_S": "datetime",
        "list(year)": "array",
        "{'points': 1}": "object",
        "MAP {1: 2}": "object",
        "INTERVAL 14 MONTH": "duration",
    }
    listed = ", ".join(f"{value} AS c{number}" for number, value in enumerate(columns))
    # It takes the place of a ready-made query, whose key it does not have.
    started.write("home/sql/findings_by_check.sql", f"SELECT {listed} FROM filings")
    started.run()
    out = started.folder / "out"
    assert started("export", out).code == 0
    resources = json.loads((out / "datapackage.json").read_bytes())["resources"]
    (schema,) = (one["schema"] for one in resources if one["name"] == "findings_by_check")
    assert [field["type"] for field in schema["fields"]] == list(columns.values())
    assert "primaryKey" not in schema
    (row,) = pyarrow.parquet.read_table(out / "findings_by_check.parquet").to_pylist()
    assert row["c14"] == "P1Y2M0DT0H0M0S"
