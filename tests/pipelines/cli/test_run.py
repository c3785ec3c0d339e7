import json
import sys

import duckdb
import pytest

from pipelines.home import catalog
from pipelines.home import folder as home
from pipelines.present.dictionary import dictionary
from tests.making import CLEAN, ROOT
from tests.pipelines.faults import in_process, whole_publication
from transforms.columns import tables


def test_a_run_prints_the_latest_tables_and_where_its_outputs_are(published):
    out = published.first_run.out
    assert "14.4%" in out
    assert "300% and over" in out
    assert str(published.home / "warehouse.duckdb") in out


def test_the_real_filings_load_and_sql_answers(published):
    query = "SELECT dta_admitted FROM filings WHERE cocode = '91642' ORDER BY year"
    assert published.values(query) == [310476627, 457771718]


def test_the_warehouse_is_the_registry_and_every_column_has_a_comment(published):
    with duckdb.connect(published.home / "warehouse.duckdb", read_only=True) as plain:
        found = plain.sql(
            "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal"
        ).fetchall()
    assert set(found) == {
        (table.name, column.name, column.sql_type, column.comment)
        for table in tables().values()
        for column in table.columns.values()
    }


def test_the_run_went_through_dagster_with_row_counts_and_checks(published):
    import dagster as dg

    with dg.DagsterInstance.from_config(str(published.home / "dagster")) as instance:
        assert not instance.telemetry_enabled
        assert {key.to_user_string() for key in instance.get_asset_keys()} >= set(tables())
        event = instance.get_latest_materialization_event(dg.AssetKey("implied_charge"))
        check = instance.get_latest_asset_check_evaluation_record(
            dg.AssetCheckKey(dg.AssetKey("filings"), "structure")
        )
    rows = event.asset_materialization.metadata["dagster/row_count"].value
    assert [rows] == published.values("SELECT count(*) FROM implied_charge")
    assert check.status.value == "SUCCEEDED"


def test_the_dictionary_in_docs_is_current():
    assert (ROOT / "docs" / "dictionary.md").read_text("utf-8") == dictionary(), "run make docs"


def test_a_refused_file_or_a_failed_expectation_leaves_the_publication_as_it_was(desk):
    desk.run(desk.write("clean.csv", CLEAN))
    before = desk.publication()

    done = desk("run", desk.write("bad.csv", CLEAN.replace("49000000", "49x")))
    assert done.code == 1
    assert 'bad.csv, row 3, "surplus": "49x" is not an amount.' in done.err
    done = desk("run", desk.write("sectorless.csv", "cocode,year,surplus\n99,2024,5\n"))
    assert done.code == 1
    assert "00099, 2024 has no sector" in done.err
    assert desk.publication() == before

    desk.run(desk.write("amended.csv", "cocode,year,surplus\n777,2024,2600000\n"))
    assert desk.values("SELECT file FROM loads") == ["clean.csv", "amended.csv"]
    history = "SELECT value, is_current, file, place FROM filing_history "
    history += "WHERE cocode = '00777' AND column_name = 'surplus' ORDER BY load_id"
    assert [tuple(row.values()) for row in desk.rows(history)] == [
        (2500000, False, "clean.csv", "row 2"),
        (2600000, True, "amended.csv", "row 2"),
    ]

    desk.run(desk.folder / "clean.csv")
    assert desk.values("SELECT surplus FROM filings WHERE cocode = '00777'") == [2600000]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no ? in a name")
def test_a_home_whose_path_could_be_part_of_a_url_keeps_all_within_it(tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN, "utf-8")
    done = in_process("run", "clean.csv", "--home", "a%20b?c=1#d", whole=True, folder=tmp_path)
    assert done.code == 0, done.err
    assert whole_publication(tmp_path / "a%20b?c=1#d") == (1, ["clean.csv"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a%20b?c=1#d", "clean.csv"]


def test_the_readme_and_the_package_name_the_same_pythons():
    assert 'requires-python = ">=3.11,<3.15"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert "Python 3.11 to 3.14" in (ROOT / "README.md").read_text("utf-8")


def test_a_file_with_no_rows_is_refused(desk):
    done = desk("run", desk.write("none.csv", "cocode,year,surplus\n"))
    assert (done.code, "none.csv has no row" in done.err) == (1, True)


def test_the_same_file_with_other_options_is_read_again_in_its_place(desk):
    path = desk.write("clean.csv", CLEAN)
    desk.run(path)
    desk.run(path, "--units", "thousands")
    assert desk.values("SELECT max(surplus) FROM filings") == [49e9]
    assert desk.values("SELECT status FROM loads") == ["replaced", "active"]


@pytest.mark.parametrize("command", ["run", "sql"])
def test_a_home_from_a_newer_version_is_refused_untouched(desk, command):
    marker = desk.write("home/home.json", json.dumps({"format_version": home.format_version() + 1}))
    done = desk(command)
    assert (done.code, "newer dtabridge" in done.err) == (1, True)
    assert list(desk.home.iterdir()) == [marker]


def test_an_older_home_is_migrated_once_and_keeps_its_loads(desk, monkeypatch):
    old = catalog.Catalog(home.Home(desk.home))
    home.Home(desk.home).create()
    old.prepare(print)
    load = catalog.Load(1, 1, "a.csv", "00", "{}", "active", "2025-03-01 00:00:00")
    old.commit([load], catalog.Publication(1, "", ""), {}, {}, {})
    later = [*home.migrations(), desk.write("later.sql", "UPDATE loads SET file = file || '!';")]
    for module in (home, catalog):
        monkeypatch.setattr(module, "migrations", lambda: later)
    old.prepare(print)
    old.prepare(print)
    assert [load.file for load in old.loads()] == ["a.csv!"]
    assert json.loads((desk.home / "home.json").read_text()) == {"format_version": len(later)}


@pytest.mark.parametrize(
    "arguments", [("--units", "cents"), ("--sector", "marine"), ("--year", "24")]
)
def test_a_wrong_call_exits_2(desk, arguments):
    assert desk("run", *arguments).code == 2


def test_a_missing_file_is_named(desk):
    done = desk("run", "nowhere.csv")
    assert (done.code, "nowhere.csv: there is no such file" in done.err) == (1, True)


def test_a_sample_loads_and_says_that_it_is_synthetic(desk, cli):
    assert (
        cli("sample", desk.folder / "sample", "--companies", 40, "--years", "2007-2009").code == 0
    )
    assert "SYNTHETIC" in desk.run(desk.folder / "sample").out
    assert desk.values("SELECT DISTINCT year FROM filings ORDER BY 1") == [2007, 2008, 2009]


def test_nothing_moves_in_the_first_publication(started):
    assert started.rows("FROM changes") == []
