"""Run the stale assets in this process, on the Dagster instance in the home."""

import sqlite3

import dagster as dg
import sqlalchemy.exc

from pipelines.assets.automation import QUIET
from pipelines.assets.dagster_assets import dagster_assets
from pipelines.assets.graph import PUBLICATION
from pipelines.assets.history import OpenEventLog, instance_ref
from pipelines.assets.publish import stale_assets
from pipelines.assets.resources import HOME_TAG, Session, staging_io_manager
from pipelines.ingest.intake.draft import Draft
from transforms.errors import Refusal


def _materialize(session: Session) -> None:
    home = session.draft.home
    stale = stale_assets(session.results)
    session.assets_to_do = len(stale)
    with dg.DagsterInstance.from_ref(instance_ref(home, OpenEventLog)) as instance:
        dg.materialize(
            dagster_assets(session.results.graph),
            QUIET,
            instance,
            {"session": session, "io_manager": staging_io_manager},
            tags={HOME_TAG: home.identity},
            selection=[*stale, PUBLICATION],
        )


def execute(draft: Draft) -> None:
    session = Session(draft, selection=None)
    try:
        with session.open:
            _materialize(session)
    except (sqlalchemy.exc.DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        raise Refusal(
            f"Dagster cannot keep its history in {draft.home.dagster}: {cause}. Check the free space. "
            "If there is enough, delete that folder, which holds no filing."
        ) from None
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except Exception:
        # Dagster wraps a step's own error, or puts one of its own in its place.
        if session.error:
            raise session.error from None
        raise
