"""The session of a run that Dagster starts: from its sensor, its schedule, its pages or its command line."""

import builtins
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import dagster as dg

from pipelines.defs.execute import materialize, reject_files_at_fault
from pipelines.defs.history import prune, repeat_last_results
from pipelines.defs.planner import Project
from pipelines.defs.resources import HOME_TAG, Session, rejection_tags
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.inbox.sorting import take_inbox
from pipelines.ingest.intake.draft import Draft, drafting
from pipelines.ingest.intake.loads import take_in
from pipelines.ingest.options import ReadOptions
from transforms.errors import Refusal

_BUILD_AND_PUBLISH = ("publication_stamp", "warehouse", "report", "publication")
_NOT_PUBLISHED = "Some assets were materialized. Nothing was published."
_CONFIG = {
    "inbox": dg.Field(
        [{"name": str, "state": str}], default_value=[], description="Files as the sensor saw them."
    ),
    "scheduled_paths": dg.Field(
        bool, default_value=False, description="Load those of the home's settings."
    ),
    "only_if_new": dg.Field(
        bool, default_value=False, description="Stop where the last publication stands."
    ),
}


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


def _has(run: dg.DagsterRun, *assets: str) -> bool:
    if run.asset_selection or run.asset_check_selection:
        return set(map(dg.AssetKey, assets)) <= (run.asset_selection or set())
    return not run.step_keys_to_execute or set(assets) <= set(run.step_keys_to_execute)


def _take_arrivals(draft: Draft, config: Mapping[str, Any]) -> None:
    if config["inbox"]:
        take_inbox(draft, {file["name"]: file["state"] for file in config["inbox"]}, ReadOptions())
    if config["scheduled_paths"] and draft.settings.scheduled_paths:
        take_in(draft, draft.settings.paths(draft.home), ReadOptions(), "schedule")
    if not config["only_if_new"]:
        draft.require_loads()
    elif not draft.loads:
        draft.conclude("Nothing is loaded yet.")
    elif draft.last_publication_stands():
        draft.progress.say(draft.attempt.outcome)


def _go_on_without_bad_files(draft: Draft, error: Exception, hand_over: Callable[[], None]) -> bool:
    """False where no inbox file is at fault. They then all wait, and the sensor tries them again."""
    if not reject_files_at_fault(draft, ReadOptions(), error):
        return False
    if draft.loads:
        hand_over()
    else:
        draft.conclude("Nothing is loaded yet.")
    return True


def _follow_the_home(draft: Draft, run: dg.DagsterRun, hand_over: Callable[[], None]) -> None:
    """A run cannot gain an asset once it has started. So one with the home's present assets publishes."""
    changed = "The home's own studies, views or suites have changed since Dagster loaded them."
    if not _has(run, "publication"):
        raise Refusal(f"{changed} Reload Dagster's definitions, and try again.")
    draft.progress.say(f"{changed} Another run, tagged dtabridge/continues, takes over.")
    try:
        hand_over()
    except Exception as error:
        if not _go_on_without_bad_files(draft, error, hand_over):
            raise


def _first_error(run: dg.DagsterRun, instance: dg.DagsterInstance) -> Exception | None:
    """Dagster hands a step's error to no resource. Its log has the kind and the message."""
    for entry in instance.all_logs(run.run_id, dg.DagsterEventType.STEP_FAILURE):
        if error := entry.get_dagster_event().step_failure_data.error:
            cause = error.cause or error
            message = cause.message.removeprefix(f"{Refusal.__module__}.Refusal: ").strip()
            kind = getattr(builtins, cause.cls_name or "", RuntimeError)
            is_no_crash = cause.cls_name in ("Refusal", "DagsterExecutionInterruptedError")
            if is_no_crash or issubclass(kind, OSError | MemoryError):
                return Refusal(message)
            return RuntimeError(message)
    return None


def session_resource(project: Project) -> dg.ResourceDefinition:
    @dg.resource(
        description="The home that DTABRIDGE_HOME names, locked for the length of the run.",
        config_schema=_CONFIG,
    )
    def locked_home(context: dg.InitResourceContext) -> Iterator[Session]:
        home, run, instance = Home.at(), context.run, context.instance
        assert run and instance
        instance.add_run_tags(run.run_id, {HOME_TAG: home.identity})
        with drafting(home, _RunLog(context.log), _started_by(run)) as draft:
            hand_over = partial(materialize, draft, instance, continues=run.run_id)
            try:
                prune(instance, home)
                _take_arrivals(draft, context.resource_config)
                if not draft.attempt.outcome and not project.is_of(draft.user_files):
                    _follow_the_home(draft, run, hand_over)
                session = Session(draft, project, _has(run, *_BUILD_AND_PUBLISH))
                with session.staging:
                    yield session
                    error = _first_error(run, instance)
                    error = error and (session.staging.blocked() or error)
                if error and not _go_on_without_bad_files(draft, error, hand_over):
                    draft.attempt.outcome, draft.attempt.failed = str(error), True
                draft.attempt.outcome = draft.attempt.outcome or _NOT_PUBLISHED
            finally:
                instance.add_run_tags(run.run_id, rejection_tags(draft))
                repeat_last_results(instance, run)

    return locked_home
