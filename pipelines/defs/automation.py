"""What starts runs when no one is there: the inbox sensor and the schedule."""

import json
from dataclasses import astuple
from time import time
from typing import Any

import dagster as dg

from pipelines.defs.execute import QUIET
from pipelines.defs.history import is_the_homes_own
from pipelines.defs.resources import HOME_TAG
from pipelines.home.folder import Home
from pipelines.home.settings import Settings, load_settings
from pipelines.ingest import inbox
from pipelines.ingest.inbox.watch import Watched, look, take_due
from transforms.errors import Refusal

_STATUS = dg.DagsterRunStatus
# A live run takes the home's lock within so many seconds of reaching each status.
_GRACE = {_STATUS.STARTING: 600, _STATUS.STARTED: 8, _STATUS.CANCELING: 8}


def _arrivals(**config: Any) -> dict[str, Any]:
    return {**QUIET, "resources": {"session": {"config": config | {"only_if_new": True}}}}


def scheduled_config() -> dict[str, Any]:
    return _arrivals(scheduled_paths=True)


def _open_runs(instance: dg.DagsterInstance, home: Home) -> list[dg.DagsterRun]:
    """Dagster's queue counts every open run, whatever its tags. In the home's own instance they
    are all this home's, however its path was spelled and wherever it stood then."""
    tags = {} if is_the_homes_own(instance, home) else {HOME_TAG: home.identity}
    return list(instance.get_runs(dg.RunsFilter(statuses=[_STATUS.QUEUED, *_GRACE], tags=tags)))


def _end_dead_runs(
    instance: dg.DagsterInstance, home: Home, suspects: dict[str, float], now: float
) -> dict[str, float]:
    """A killed run stays open in Dagster, and would hold up its queue for ever.

    `suspects` says since when each open run has been seen with the home unlocked.
    """
    runs = {
        f"{run.run_id} {run.status.value}": run
        for run in _open_runs(instance, home)
        if run.status in _GRACE
    }
    if not runs or home.is_busy():
        return {}
    for key, run in runs.items():
        if now - suspects.get(key, now) > _GRACE[run.status]:
            instance.report_run_failed(
                run, "Its process was killed. The last publication is whole."
            )
    return {key: suspects.get(key, now) for key in runs}


def inbox_sensor(home: Home) -> dg.SensorDefinition:
    @dg.sensor(
        name="inbox",
        job_name="publish",
        minimum_interval_seconds=5,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Loads the files in the home's inbox folder, once they have stopped growing.",
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        cursor, now = json.loads(context.cursor or "{}"), time()
        before = {name: Watched(*seen) for name, seen in cursor.get("files", {}).items()}
        watched = look(before, inbox.finished(home), now, load_settings(home).settle_seconds)
        suspects = _end_dead_runs(context.instance, home, cursor.get("suspects", {}), now)
        busy = _open_runs(context.instance, home)
        files = {} if busy else take_due(watched, now)
        kept = {name: astuple(seen) for name, seen in watched.items()}
        context.update_cursor(json.dumps({"files": kept, "suspects": suspects}))
        if files:
            # No run_key: Dagster would silently drop the second try of a failed run.
            listed = [{"name": name, "state": state} for name, state in files.items()]
            return dg.RunRequest(run_config=_arrivals(inbox=listed))
        why = "for a run to end" if busy else "to stop growing, or for their next try"
        return dg.SkipReason(
            f"Files waiting {why}: {len(watched)}."
            if watched
            else "No finished file is in the inbox."
        )

    return sensor


def filing_season(home: Home, settings: Settings) -> dg.ScheduleDefinition:
    try:
        return dg.ScheduleDefinition(
            name="filing_season",
            job_name="publish",
            cron_schedule=settings.cron,
            execution_timezone=settings.time_zone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
            run_config=scheduled_config(),
            description="Loads the scheduled paths, and publishes if a file, rule, study or version is new.",
        )
    except dg.DagsterInvalidDefinitionError:
        raise Refusal(
            f'{home.settings}, cron: "{settings.cron}" is not a cron line. Give minute, hour, day, '
            'month and weekday, as in "0 6 * 3-6 *".'
        ) from None
