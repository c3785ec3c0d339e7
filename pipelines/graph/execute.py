"""Run the assets in this process, on the Dagster instance in the home."""

import sqlite3

import dagster as dg
import sqlalchemy.exc

from pipelines.build import Build
from pipelines.graph.assets import ASSETS, STEP_COUNT
from pipelines.graph.automation import HOME_TAG, QUIET
from pipelines.storage.home import prepare_instance
from transforms.errors import Refusal

_SHOWN = 20


def blocked_by(build: Build) -> str | None:
    """Why validation stopped this build, if it did."""
    lines = []
    for outcome in build.blocking_failures:
        messages = outcome.failures["message"].unique(maintain_order=True)
        lines.append(f"Validation failed ({outcome.check.name}). {outcome.check.description}:")
        lines += [f"  {message}" for message in messages.head(_SHOWN)]
        if len(messages) > _SHOWN:
            lines.append(f"  and {len(messages) - _SHOWN:,} more.")
    return "\n".join([*lines, "Nothing was loaded or published."]) if lines else None


def execute(build: Build) -> None:
    prepare_instance(build.home)
    build.step_count = STEP_COUNT
    event_log = {
        "module": "pipelines.graph.event_log",
        "class": "OpenEventLog",
        "config": {"base_dir": str(build.home.dagster / "history" / "runs")},
    }
    try:
        with dg.DagsterInstance.local_temp(
            str(build.home.dagster), {"event_log_storage": event_log}
        ) as instance:
            dg.materialize(
                ASSETS,
                QUIET,
                instance,
                {"build": build, "io_manager": dg.mem_io_manager},
                tags={HOME_TAG: str(build.home.root)},
            )
    except (sqlalchemy.exc.DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        raise Refusal(
            f"Dagster cannot keep its history in {build.home.dagster}: {cause}. Check the free space. "
            "If there is enough, delete that folder, which holds no filing."
        ) from None
    except Exception:
        if reason := blocked_by(build):
            raise Refusal(reason) from None
        raise
