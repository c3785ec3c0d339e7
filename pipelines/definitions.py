"""What Dagster loads: the assets, the job that builds them all, the sensor and the schedule."""

import base64
import os
import warnings

import dagster as dg
from dagster._core.definitions.definitions_load_context import StateBackedDefinitionsLoader

from pipelines.defs.arrivals import session_resource
from pipelines.defs.automation import filing_season, inbox_sensor
from pipelines.defs.project import project
from pipelines.defs.publish import URL_VARIABLE
from pipelines.defs.resources import HOME_TAG, RESOURCES
from pipelines.home.folder import Home
from pipelines.home.settings import load_settings
from transforms.errors import Refusal


def _with_link(spec: dg.AssetSpec) -> dg.AssetSpec:
    """A run from the command line records paths, since no server is there to link to."""
    if spec.group_name == "publish" and (url := os.environ.get(URL_VARIABLE)):
        return spec.merge_attributes(metadata={"the report": dg.MetadataValue.url(url)})
    return spec


class _OfHome(StateBackedDefinitionsLoader[dict[str, str]]):
    """The user's studies, views and suites are assets and checks too. A run's process gets the
    list that its code server had, so that adding or removing a file cannot break a run."""

    defs_key = "dtabridge"

    def fetch_state(self) -> dict[str, str]:
        files = Home.at().user_files()
        try:
            project(files)
        except Refusal:
            # The definitions still load, and each run names the faulty file.
            files = {
                path: content for path, content in files.items() if path.startswith("studies/")
            }
        return {path: base64.b64encode(content).decode() for path, content in files.items()}

    def defs_from_state(self, state: dict[str, str]) -> dg.Definitions:
        home = Home.at()
        files = {path: base64.b64decode(content) for path, content in state.items()}
        found = project(files)
        job = dg.define_asset_job(
            "publish",
            description="Build, validate and publish everything.",
            run_tags={HOME_TAG: home.identity},
        )
        # A run holds the home's lock from its first asset to its last, so it is one process.
        return dg.Definitions(
            assets=[asset.map_asset_specs(_with_link) for asset in found.definitions if asset.keys],
            asset_checks=[check for check in found.definitions if not check.keys],
            jobs=[job],
            sensors=[inbox_sensor(home)],
            schedules=[filing_season(home, load_settings(home))],
            resources={"session": session_resource(found), **RESOURCES},
            executor=dg.in_process_executor,
        )


@dg.definitions
def defs() -> dg.Definitions:
    """For the home that DTABRIDGE_HOME names."""
    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        return _OfHome().build_defs()
