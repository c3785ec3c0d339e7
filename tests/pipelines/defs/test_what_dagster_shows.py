"""What Dagster shows of a run is what happened."""

import json

import dagster as dg
import pytest

from pipelines import definitions
from pipelines.defs import history
from pipelines.defs.automation import QUIET, scheduled_config
from pipelines.home.folder import Home
from pipelines.ingest import inbox
from tests.making import MORE

NEGATIVE_DTA = "cocode,year,sector,surplus,dta_admitted\n9,2024,pc,100,-5\n"
BAD = "cocode,year,sector,surplus\n5,2024,pc,12x\n"


@pytest.fixture
def instance(started, monkeypatch):
    monkeypatch.setenv("DTABRIDGE_HOME", str(started.home))
    with dg.DagsterInstance.from_ref(
        history.instance_ref(Home.at(), history.OpenEventLog)
    ) as opened:
        yield opened


def launch(instance, config=QUIET, job=None, **more):
    job = job or definitions.defs().resolve_job_def("publish")
    return job.execute_in_process(config, instance, raise_on_error=False, **more)


def of_the_inbox():
    files = [{"name": name, "state": state} for name, state in inbox.waiting(Home.at()).items()]
    return QUIET | {"resources": {"session": {"config": {"inbox": files, "only_if_new": True}}}}


def status(instance, asset, check):
    key = dg.AssetCheckKey(dg.AssetKey(asset), check)
    return instance.get_latest_asset_check_evaluation_record(key).status.value


def test_materializing_everything_with_nothing_new_makes_no_publication(started, instance):
    before = started.publication()
    run = launch(instance)
    assert (run.success, started.publication()) == (True, before)
    assert run.asset_materializations_for_node("publication")[0].metadata["is new"].value is False
    assert "Nothing new since publication 1" in started("status").out


def test_a_run_that_rejects_a_file_has_the_file_and_the_reason_in_a_tag(started, instance):
    started.write("home/inbox/bad.csv", BAD)
    started.write("home/inbox/good.csv", MORE)
    run = launch(instance, of_the_inbox())
    tag = instance.get_run_by_id(run.run_id).tags["dtabridge/rejected"]
    assert tag.startswith('bad.csv, row 2, "surplus": "12x" is not an amount')
    assert started.values("SELECT file FROM loads") == ["clean.csv", "good.csv"]


@pytest.mark.parametrize("started_by", ["Dagster", "the command line"])
def test_a_file_that_a_blocking_check_rejects_leaves_no_result_of_its_own(
    started, instance, started_by
):
    limit = {"column": "dta_admitted", "max_value": 4_000_000}
    expectation = {"type": "expect_column_values_to_be_between", "kwargs": limit}
    declared = {"expectations": [expectation], "meta": {"view": "filings", "blocking": True}}
    started.write("home/expectations/small.json", json.dumps(declared))
    started.run(started.write("negative.csv", NEGATIVE_DTA))
    # This would mend the negative DTA, and so pass the check that the publication fails.
    started.write("home/inbox/large.csv", "cocode,year,surplus,dta_admitted\n9,2024,9e9,5000000\n")
    if started_by == "Dagster":
        run = instance.get_run_by_id(launch(instance, of_the_inbox()).run_id)
        assert run.is_failure
        assert run.tags["dtabridge/rejected"].startswith("large.csv: Expect column values")
    else:
        started.whole = True
        assert started("run").code == 1
    assert "large.csv" in instance.get_runs()[0].tags["dtabridge/rejected"]
    assert status(instance, "filings", "plausibility") == "FAILED"
    assert status(instance, "filings", "own_small") == "SUCCEEDED"
    assert started.values("SELECT publication_id FROM publication") == [2]


def test_a_run_that_changes_nothing_leaves_each_checks_last_result_standing(started, instance):
    def statuses():
        checks = [("filings", "plausibility"), ("filings", "structure"), ("schedules", "structure")]
        return [status(instance, *check) for check in checks]

    started.write("home/inbox/negative.csv", NEGATIVE_DTA)
    assert launch(instance, of_the_inbox()).success
    # No schedule is loaded, so that check has judged no row, and has no result.
    assert statuses() == ["FAILED", "SUCCEEDED", "PLANNED"]

    assert launch(instance, scheduled_config()).get_asset_materialization_events() == []
    assert statuses() == ["FAILED", "SUCCEEDED", "PLANNED"]
    started.write(
        "home/settings.toml", f"scheduled_paths = ['{started.write('bad.csv', BAD).name}']"
    )
    assert not launch(instance, scheduled_config()).success
    assert statuses() == ["FAILED", "SUCCEEDED", "PLANNED"]


def test_a_suite_whose_file_is_gone_reports_no_pass(started, instance):
    expectation = {"type": "expect_table_row_count_to_equal", "kwargs": {"value": 99}}
    declared = {"expectations": [expectation], "meta": {"view": "filings"}}
    suite = started.write("home/expectations/many.json", json.dumps(declared))
    job = definitions.defs().resolve_job_def("publish")
    suite.unlink()
    assert not launch(instance, job=job, asset_selection=[dg.AssetKey("filings")]).success
    assert "Reload Dagster's definitions" in started("status").out
    run = launch(instance, job=job)
    assert (run.success, status(instance, "filings", "own_many")) == (True, "PLANNED")
    assert instance.get_runs()[0].tags["dtabridge/continues"] == run.run_id


def test_old_runs_are_pruned_apart_from_those_that_hold_a_last_result(
    started, instance, monkeypatch
):
    monkeypatch.setattr(history, "RUNS_KEPT", 2)
    job = definitions.defs().resolve_job_def("publish")
    runs = [
        launch(instance, job=job, asset_selection=[dg.AssetKey(name)]).run_id
        for name in ("rules", "loads", "loads", "loads", "loads")
    ]
    kept = [runs[0], *runs[3:]]
    assert sorted(run.run_id for run in instance.get_runs()) == sorted(kept)
    files = (started.home / "dagster" / "history" / "runs").glob("*-*.db")
    assert sorted(path.stem for path in files) == sorted(kept)
    loads = dg.AssetCheckKey(dg.AssetKey("loads"), "content")
    checked = instance.event_log_storage.get_asset_check_execution_history(loads, 9)
    assert [record.run_id for record in checked] == runs[:2:-1]
