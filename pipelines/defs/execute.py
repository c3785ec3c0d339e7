"""Materialize the stale assets in this process. When that fails, find any inbox files at fault."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
import sqlalchemy.exc

from pipelines.defs.history import OpenEventLog, instance_ref, prune
from pipelines.defs.planner import name_of
from pipelines.defs.project import project
from pipelines.defs.resources import HOME_TAG, RESOURCES, Session, rejection_tags
from pipelines.home.files import remove_folder
from pipelines.ingest.inbox.sorting import sort_again
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.options import ReadOptions
from pipelines.staging.store import Blocked
from transforms.errors import Refusal
from transforms.frames import MOST_ROWS_AT_ONCE

# Dagster keeps every event of a run anyway. This only stops it from printing them.
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def materialize(
    draft: Draft, instance: dg.DagsterInstance, publishes: bool = True, continues: str | None = None
) -> None:
    """A failure raises the asset's own error, or `Blocked`. `continues` is a run that hands over to this one."""
    tags = {HOME_TAG: draft.home.identity} | rejection_tags(draft)
    found = project(draft.user_files)
    session = Session(draft, found, publishes)
    wanted = {*session.staging.stale(), *(["publication"] if publishes else [])}
    # In a very large home, a suite beside a calculation would add much to the peak of memory.
    if sum(reading.rows_loaded for _, reading in session.plan.readings) <= MOST_ROWS_AT_ONCE:
        session.staging.validator.expect(wanted)
    chosen = [definition for definition in found.definitions if name_of(definition) in wanted]
    assets = dg.AssetSelection.assets(*(key for asset in chosen for key in asset.keys))
    checks = dg.AssetSelection.checks(*(key for check in chosen for key in check.check_keys))
    with session.staging:
        try:
            dg.materialize(
                found.definitions,
                QUIET,
                instance,
                {"session": session, **RESOURCES},
                tags=tags | ({"dtabridge/continues": continues} if continues else {}),
                selection=assets.without_checks() | checks,
            )
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
        except dg.DagsterError as error:
            raise session.staging.blocked() or error from None
    if publishes and not draft.attempt.outcome:
        raise RuntimeError("Dagster ended the run with no error, and nothing was published.")


@contextmanager
def _instance_of(draft: Draft) -> Iterator[dg.DagsterInstance]:
    try:
        with dg.DagsterInstance.from_ref(instance_ref(draft.home, OpenEventLog)) as instance:
            prune(instance, draft.home)
            yield instance
    except (sqlalchemy.exc.DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        raise Refusal(
            f"Dagster cannot keep its history in {draft.home.dagster}: {cause}. Check the free space. "
            "If there is enough, delete that folder, which holds no filing."
        ) from None


def execute(draft: Draft) -> None:
    """For a run from the command line, on the Dagster instance in the home."""
    with _instance_of(draft) as instance:
        materialize(draft, instance)


def _could_be_the_figures(error: BaseException) -> bool:
    """Not where the machine failed, or where a rule, a study or a setting was refused."""
    return isinstance(error, Blocked) or not isinstance(error, Refusal | OSError | MemoryError)


def _faults(draft: Draft) -> list[str]:
    """Build everything, on an instance that is thrown away, and publish nothing."""
    try:
        if draft.loads:
            with dg.DagsterInstance.ephemeral() as instance:
                materialize(draft, instance, publishes=False)
    except Blocked as blocked:
        return blocked.reasons
    except Exception as error:
        if not _could_be_the_figures(error):
            raise
        return [f"Its figures cannot be worked with ({type(error).__name__}: {error})."]
    return []


def reject_files_at_fault(draft: Draft, flags: ReadOptions, error: BaseException) -> bool:
    """True if any were rejected. The draft then holds the others, and must be built again.

    That is so even if nothing is new, since Dagster now shows results from the rejected figures.
    """
    if not draft.arrived or not _could_be_the_figures(error):
        return False
    # With no earlier publication to show that the machine can build one, a crash proves nothing.
    if not isinstance(error, Blocked) and not draft.previous:
        return False
    draft.progress.say("The run failed. Looking for the inbox files at fault.")
    any_rejected = sort_again(draft, flags, _faults)
    # Dagster has not seen what the trials computed.
    remove_folder(draft.home.staging)
    return any_rejected
