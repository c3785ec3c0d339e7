"""The build of a run that Dagster starts: from its sensor, its schedule or its pages."""

from collections.abc import Iterator

import dagster as dg

from pipelines.build import Build, open_build
from pipelines.graph.assets import ASSETS
from pipelines.graph.automation import HOME_TAG
from pipelines.graph.execute import blocked_by
from pipelines.progress import Progress
from pipelines.storage.home import Home

_WHOLE = (
    "A publication is built whole, in one run. Materialize all assets, or launch the job publish."
)


class _RunLog(Progress):
    def __init__(self, log: dg.DagsterLogManager | None) -> None:
        self._log = log

    def say(self, message: str) -> None:
        if self._log:
            self._log.info(message)


def _started_by(run: dg.DagsterRun) -> str:
    if "dagster/sensor_name" in run.tags:
        return "the inbox"
    return "the schedule" if "dagster/schedule_name" in run.tags else "Dagster"


def _first_error(instance: dg.DagsterInstance, run: dg.DagsterRun) -> str | None:
    for entry in instance.all_logs(run.run_id, dg.DagsterEventType.STEP_FAILURE):
        if error := entry.get_dagster_event().step_failure_data.error:
            return (
                (error.cause or error).message.strip().removeprefix("transforms.errors.Refusal: ")
            )
    return None


@dg.resource(description="The home that DTABRIDGE_HOME names, locked for the length of the run.")
def build_resource(context: dg.InitResourceContext) -> Iterator[Build]:
    home, run, instance = Home.at(), context.run, context.instance
    assert run and instance
    if any(
        part and len(part) < len(ASSETS) for part in (run.asset_selection, run.step_keys_to_execute)
    ):
        raise dg.Failure(_WHOLE)
    instance.add_run_tags(run.run_id, {HOME_TAG: str(home.root)})
    with open_build(home, _RunLog(context.log), _started_by(run)) as build:
        yield build
        # Dagster does not raise a step's error here.
        if not build.attempt.outcome and (
            error := blocked_by(build) or _first_error(instance, run)
        ):
            build.attempt.outcome, build.attempt.failed = error, True
