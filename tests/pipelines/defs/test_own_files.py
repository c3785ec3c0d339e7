"""A user's own views and suites."""

import json
import shutil

import polars as pl
import pytest

from expectations.own_suites import load_suite, run_own_suite
from pipelines.defs.project import project
from pipelines.staging import sql_views
from tests.making import MORE, ROOT, filings
from transforms.errors import Refusal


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
        ({"sql/output.sql": b"SELECT 1"}, "Dagster keeps the name output"),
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


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("FROM read_csv('{}')", "and no file"),
        ("FROM '{}'", ""),
        ("FROM read_text('{}')", "and no file"),
        ("FROM glob('{}')", "and no file"),
        ("SELECT nothing FROM filings", "nothing"),
        ("SELECT cocode::DATE FROM filings", "Conversion"),
    ],
)
def test_a_view_reads_no_file_and_its_fault_names_its_own(tmp_path, query, cause):
    (tmp_path / "other.csv").write_text(MORE)
    with pytest.raises(Refusal, match=f"(?s)^sql/a.sql: .*{cause}"):
        sql_views.own_view(
            "sql/a.sql", query.format(tmp_path / "other.csv"), {"filings": filings({})}
        )


def test_a_view_may_be_a_pivot():
    query = sql_views.own_query(
        "sql/a.sql", b"PIVOT (SELECT sector, surplus FROM filings) ON sector USING sum(surplus)"
    )
    assert sql_views.views_read(query, ["filings", "loads"]) == ["filings"]
    assert sql_views.own_view("sql/a.sql", query, {"filings": filings({"surplus": 5})}).rows() == [
        (5,)
    ]


@pytest.mark.parametrize(
    "content",
    [
        suite(kind="expect_nothing"),
        suite(column="missing", min_value=1),
        suite(column="a", minimum=1),
    ],
)
def test_a_suite_that_cannot_run_names_its_file_and_is_never_taken_for_passed(content):
    with pytest.raises(Refusal, match=r"^expectations/a\.json: "):
        run_own_suite(load_suite("expectations/a.json", content), pl.DataFrame({"a": [1]}))


@pytest.mark.parametrize(
    ("content", "surpluses", "passed", "findings"),
    [
        (suite(), [999, 1000, None], False, 1),
        (suite(), [], None, 0),
        (suite(column="surplus", min_value=1000, mostly=0.5), [999, 1000], True, 0),
        (
            suite(kind="expect_column_sum_to_be_between", column="surplus", max_value=5),
            [3, 3],
            False,
            1,
        ),
    ],
)
def test_what_a_suite_finds(content, surpluses, passed, findings):
    rows = pl.DataFrame({"surplus": surpluses}, {"surplus": pl.Float64})
    outcome = run_own_suite(load_suite("expectations/a.json", content), rows)
    assert (outcome.validation["passed"].item(), outcome.failures.height) == (passed, findings)
