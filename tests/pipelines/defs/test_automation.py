"""The definitions that Dagster loads, run in this process."""

import graphlib
import re
import shutil
import tomllib
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pipelines import definitions
from pipelines.defs import automation
from pipelines.defs.project import project
from pipelines.home.folder import Home
from pipelines.home.settings import Settings
from tests.making import MORE, ROOT
from transforms.errors import Refusal


@pytest.fixture
def loaded(started, monkeypatch):
    monkeypatch.setenv("DTABRIDGE_HOME", str(started.home))
    return definitions.defs()


def on_schedule(defs):
    config = automation.scheduled_config()
    return defs.resolve_job_def("publish").execute_in_process(config, raise_on_error=False)


def test_the_groups_follow_one_another_as_the_data_flows():
    specs = {spec.key: spec for asset in project({}).definitions for spec in asset.specs}
    order = graphlib.TopologicalSorter()
    for spec in specs.values():
        order.add(
            spec.group_name,
            *{specs[dep.asset_key].group_name for dep in spec.deps} - {spec.group_name},
        )
    first, *_, audit, last = order.static_order()
    assert (first, audit, last) == ("sources", "audit", "publish")


def test_the_sensor_and_the_schedule_are_on_and_the_schedule_starts_when_statements_are_due(loaded):
    from dagster._utils.schedules import schedule_execution_time_iterator

    (sensor,), (schedule,) = loaded.sensors, loaded.schedules
    assert sensor.default_status.value == schedule.default_status.value == "RUNNING"
    zone = ZoneInfo(schedule.execution_timezone)
    ticks = schedule_execution_time_iterator(
        datetime(2026, 7, 1, tzinfo=zone).timestamp(), schedule.cron_schedule, zone.key
    )
    assert next(ticks) == datetime(2027, 3, 1, 6, tzinfo=ZoneInfo("America/New_York"))
    with pytest.raises(Refusal, match='cron: "daily" is not a cron line'):
        automation.filing_season(Home.at(), Settings(cron="daily"))


def test_the_settings_of_a_new_home_show_every_key_and_the_true_defaults():
    text = (ROOT / "pipelines" / "home" / "settings.toml").read_text("utf-8")
    shown = tomllib.loads("\n".join(re.findall(r"^# (\w+ = .*)", text, re.MULTILINE)))
    assert Settings(**shown).model_fields_set == set(Settings.model_fields)
    defaults = {key: value for key, value in Settings().model_dump().items() if value}
    assert {key: shown[key] for key in defaults} == defaults


def test_a_scheduled_run_loads_its_paths_stops_at_nothing_new_and_shows_a_failure(started, loaded):
    started.write("home/settings.toml", 'scheduled_paths = ["../shared drive"]')
    started.write("shared drive/more.csv", MORE)
    assert on_schedule(loaded).success
    assert started.values("SELECT file FROM loads") == ["clean.csv", "more.csv"]
    again = on_schedule(loaded)
    assert (again.success, again.get_asset_materialization_events()) == (True, [])

    before = started.publication()
    for content, cause in (
        ("6,2024,x", 'FAILED. bad.csv, row 2, "surplus"'),
        ("6,2024,5", "00006, 2024 has no sector"),
    ):
        started.write("shared drive/bad.csv", f"cocode,year,surplus\n{content}\n")
        assert not on_schedule(loaded).success
        assert cause in started("status").out
    assert started.publication() == before


def materialize(*names):
    job = definitions.defs().resolve_job_def("publish")
    keys = [dg.AssetKey(name) for name in names]
    return job.execute_in_process(automation.QUIET, asset_selection=keys, raise_on_error=False)


def test_an_asset_runs_alone_on_what_staging_has_and_names_an_input_that_is_not_there(
    started, loaded
):
    before = started.publication()
    for name in ("implied_charge", "rbc_impact"):
        assert [check.passed for check in materialize(name).get_asset_check_evaluations()] == [True]
    assert "Nothing was published" in started("status").out
    shutil.rmtree(started.home / "staging")
    assert not materialize("company_ratios").success
    assert "missing from staging, or not current: company_years." in started("status").out
    assert started.publication() == before


def test_the_last_asset_publishes_only_what_is_current_and_has_passed(started, loaded):
    started.write("home/sql/few.sql", "FROM filings LIMIT 2")
    assert not materialize("publication").success
    assert re.search("not current: .*few", started("status").out)

    declared = (
        '{"expectations": [{"type": "expect_table_row_count_to_equal", "kwargs": {"value": 3}}], '
    )
    started.write(
        "home/expectations/three.json", declared + '"meta": {"view": "few", "blocking": true}}'
    )
    checks = materialize("few").get_asset_check_evaluations()
    assert [(check.check_name, check.passed) for check in checks] == [("own_three", False)]
    assert not materialize("publication").success
    assert "Validation failed (three)" in started("status").out

    started.write("home/sql/few.sql", "FROM filings LIMIT 3")
    audit = ("findings", "findings_by_check", "validation", "changes", "contents")
    assert materialize("few", *audit, "publication_stamp", "warehouse", "report").success
    assert started.values("SELECT publication_id FROM publication") == [1]
    assert materialize("publication").success
    assert started.values("SELECT count(*) FROM few") == [3]


def test_a_run_follows_the_homes_files_though_dagster_loaded_others(started, monkeypatch):
    monkeypatch.setenv("DTABRIDGE_HOME", str(started.home))
    gone = started.write("home/studies/gone.toml", "")
    job = definitions.defs().resolve_job_def("publish")
    gone.rename(gone.with_stem("new"))
    assert job.execute_in_process(automation.QUIET).success
    assert started.values("SELECT study FROM studies") == ["new"]


def test_the_sensor_ends_a_killed_run_but_not_a_live_one_or_anothers(started, loaded, monkeypatch):
    home, (sensor,), cursor = Home.at(), loaded.sensors, None
    started.write("home/inbox/more.csv", MORE)
    with dg.DagsterInstance.ephemeral() as instance:
        ours, other = (
            instance.add_run(
                dg.DagsterRun("publish", status=dg.DagsterRunStatus.STARTED, tags=tags)
            )
            for tags in ({automation.HOME_TAG: home.identity}, {})
        )

        def tick(now):
            nonlocal cursor
            monkeypatch.setattr(automation, "time", lambda: now)
            context = dg.build_sensor_context(instance, cursor)
            answer, cursor = sensor(context), context.cursor
            return isinstance(answer, dg.RunRequest)

        with home.locked(print, "a live run"):
            assert [tick(0), tick(500)] == [False, False]
        assert [tick(501), tick(509), tick(510)] == [False, False, True]
        assert [instance.get_run_by_id(run.run_id).is_failure for run in (ours, other)] == [
            True,
            False,
        ]


def test_every_asset_of_the_last_release_keeps_its_name(loaded):
    released = tomllib.loads((ROOT / "tests/released/interface-0.2.0.toml").read_text("utf-8"))
    workings = ("archive", "admission_facts", "rbc_position", "cash_flows", "publication_stamp")
    names = {key.to_user_string() for key in loaded.resolve_all_asset_keys()}
    assert {*released["views"], *workings, "warehouse", "report"} <= names
