"""What the assets of one run are given: the locked home, its frozen plan, and staging."""

from collections.abc import Callable
from typing import Any

import dagster as dg

from pipelines.defs.io_manager import StagingIOManager
from pipelines.defs.planner import Project, data_versions
from pipelines.ingest.inbox import rejection_line
from pipelines.ingest.intake.draft import Draft
from pipelines.staging.plan import freeze
from pipelines.staging.store import Staging

HOME_TAG, REJECTED_TAG = "dtabridge/home", "dtabridge/rejected"


class Session:
    """One run. `publishes_now` is for a run that both builds the warehouse and publishes it."""

    def __init__(self, draft: Draft, project: Project, publishes_now: bool) -> None:
        self.draft, self.plan = draft, freeze(draft, publishes_now)
        versions = data_versions(project, self.plan)
        self.staging = Staging(draft, self.plan, versions, project.tables, project.reads)


def rejection_tags(draft: Draft) -> dict[str, str]:
    lines = [rejection_line(name, reason) for name, reason in draft.rejected.items()]
    return {REJECTED_TAG: " | ".join(lines)[:2000]} if lines else {}


def _of_session(part: Callable[[Session], Any]) -> dg.ResourceDefinition:
    return dg.ResourceDefinition(
        lambda context: part(context.resources.session), required_resource_keys={"session"}
    )


RESOURCES = {
    "plan": _of_session(lambda session: session.plan),
    "readings": _of_session(lambda session: session.plan.readings),
    "rulebook": _of_session(lambda session: session.plan.rulebook),
    "dismissals": _of_session(lambda session: session.plan.dismissals),
    "report_year": _of_session(lambda session: session.plan.report_year),
    "view_seconds": _of_session(lambda session: session.draft.settings.view_seconds),
    "last_publication": _of_session(lambda session: session.plan.last_publication),
    "stamp": _of_session(lambda session: session.plan.stamp),
    "staging": _of_session(lambda session: session.staging),
    "outcomes": _of_session(lambda session: session.staging.outcomes),
    "io_manager": dg.IOManagerDefinition(
        lambda context: StagingIOManager(context.resources.staging),
        description="The home's staging folder.",
        required_resource_keys={"staging"},
    ),
}
