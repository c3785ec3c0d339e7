"""What the assets of one Dagster run are given: the locked home with its frozen plan, and the IO manager."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

import dagster as dg
import polars as pl

from pipelines.assets import metadata
from pipelines.assets.blame import reject_files_at_fault
from pipelines.assets.graph import PUBLICATION
from pipelines.assets.last_steps import STAMP
from pipelines.assets.plan import freeze
from pipelines.assets.results import Results
from pipelines.assets.run import last_publication_stands
from pipelines.assets.sql_views import OUR_VIEWS
from pipelines.assets.worker import WORKER
from pipelines.home.files import remove_folder
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.inbox.sorting import take_inbox
from pipelines.ingest.intake.draft import Draft, drafting
from pipelines.ingest.intake.loads import take_in
from pipelines.ingest.options import ReadOptions
from pipelines.present.report import warm_up

HOME_TAG = "dtabridge/home"
# The output of an asset whose version stands, so that there is nothing to store.
STANDS = object()


class Session:
    """One run. `selection` is the assets that it was asked for, or None for all."""

    def __init__(self, draft: Draft, selection: Collection[str] | None) -> None:
        self.draft, self._selection = draft, selection
        self.error: Exception | None = None
        self.assets_done, self.assets_to_do = 0, 0
        self.open = ExitStack()

    @property
    def is_over(self) -> bool:
        return bool(self.draft.attempt.outcome)

    @property
    def publishes(self) -> bool:
        return self._has(PUBLICATION)

    def _has(self, *names: str) -> bool:
        return self._selection is None or all(name in self._selection for name in names)

    @cached_property
    def results(self) -> Results:
        self.draft.require_loads()
        if self.draft.afresh:
            remove_folder(self.draft.home.staging)
        plan = freeze(
            self.draft, publishes_now=self._has(STAMP, "warehouse", "report", PUBLICATION)
        )
        return self.open.enter_context(Results(plan, for_warehouse=self._has("warehouse")))

    @contextmanager
    def noting_errors(self) -> Iterator[None]:
        """Dagster does not hand a step's error to a resource, and the run log needs it."""
        try:
            yield
        except Exception as error:
            self.error = self.error or error
            raise

    def finish_asset(self) -> None:
        self.assets_done += 1
        if self.assets_to_do:
            self.draft.progress.advance(
                "Analysing and validating", self.assets_done, self.assets_to_do
            )
        # With the last check done, the worker's next job is the report.
        if self.results.computed[-1:] == ["validation"] and (worker := WORKER.executor()):
            worker.submit(warm_up)


class StagingIOManager(dg.IOManager):
    """Keeps each asset's result in the home's staging area, under its data version."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        results, name = self._session.results, context.asset_key.to_user_string()
        if name not in results.graph.steps:
            return
        about: dict[str, Any] = {"computed": obj is not STANDS}
        if obj is not STANDS:
            with self._session.noting_errors():
                value = results.store(results.graph.steps[name], obj)
            if isinstance(value, pl.DataFrame | pl.LazyFrame) and name not in OUR_VIEWS:
                about["preview"] = metadata.preview(value)
        if (entry := results.entry(name)) and entry["rows"] is not None and name not in OUR_VIEWS:
            about["dagster/row_count"] = entry["rows"]
        context.add_output_metadata(about)

    def load_input(self, context: dg.InputContext) -> Any:
        """An input that staging lacks is computed first, so that any asset can run alone."""
        results, name = self._session.results, context.asset_key.to_user_string()
        reader = results.graph.steps.get(context.op_def.name)
        if not reader or name not in reader.reads or results.stands(reader.name):
            return None
        with self._session.noting_errors():
            return results.checked(name)


@dg.io_manager(required_resource_keys={"session"}, description="The home's staging folder.")
def staging_io_manager(context: dg.InitResourceContext) -> StagingIOManager:
    return StagingIOManager(context.resources.session)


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


def _selection(run: dg.DagsterRun) -> set[str] | None:
    if run.asset_selection:
        return {key.to_user_string() for key in run.asset_selection}
    return set(run.step_keys_to_execute) if run.step_keys_to_execute else None


def _take_arrivals(draft: Draft, config: dict[str, Any]) -> None:
    if config["inbox"]:
        take_inbox(draft, {file["name"]: file["state"] for file in config["inbox"]}, ReadOptions())
    if config["scheduled_paths"] and draft.settings.scheduled_paths:
        take_in(draft, draft.settings.paths(draft.home), ReadOptions())
    if not config["only_if_new"]:
        return
    if not draft.loads:
        draft.conclude("Nothing is loaded yet.")
    elif last_publication_stands(draft):
        draft.progress.say(draft.attempt.outcome)


def _record_ending(session: Session) -> None:
    draft, attempt = session.draft, session.draft.attempt
    if error := session.error:
        attempt.outcome, attempt.failed = str(error) or repr(error), True
        # The good files stay in the inbox, and the sensor tries them again.
        reject_files_at_fault(draft, ReadOptions(), error)
    elif not attempt.outcome and not session.publishes:
        attempt.outcome = f"Assets materialized: {session.assets_done}. Nothing was published."


@dg.resource(
    description="The home that DTABRIDGE_HOME names, locked for the length of the run.",
    config_schema={
        "inbox": dg.Field(
            [{"name": str, "state": str}],
            default_value=[],
            description="Files as the sensor saw them.",
        ),
        "scheduled_paths": dg.Field(
            bool, default_value=False, description="Load those of the home's settings."
        ),
        "only_if_new": dg.Field(
            bool, default_value=False, description="Stop where the last publication stands."
        ),
    },
)
def session_resource(context: dg.InitResourceContext) -> Iterator[Session]:
    """For a run that Dagster starts: from its sensor, its schedule, its pages or its command line."""
    home, run, instance = Home.at(), context.run, context.instance
    assert run and instance
    instance.add_run_tags(run.run_id, {HOME_TAG: home.identity})
    with drafting(home, _RunLog(context.log), _started_by(run)) as draft:
        session = Session(draft, _selection(run))
        _take_arrivals(draft, context.resource_config)
        with session.open:
            if not session.is_over:
                if session.publishes and draft.previous:
                    draft.copies.mend_kept(draft.previous)
                session.results  # A mistake in the user's files stops the run here.  # noqa: B018
            yield session
        _record_ending(session)
