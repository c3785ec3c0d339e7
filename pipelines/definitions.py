"""What Dagster loads: the assets, the job that builds them all, the sensor and the schedule."""

import os

import dagster as dg

from pipelines.graph.assets import ASSETS
from pipelines.graph.automation import HOME_TAG, filing_season, inbox_sensor
from pipelines.graph.build_resource import build_resource
from pipelines.serve.report_server import URL_VARIABLE
from pipelines.storage.home import Home
from pipelines.storage.settings import load_settings


def _with_link(spec: dg.AssetSpec) -> dg.AssetSpec:
    """A run from the command line records paths, since no server is there to link to."""
    if spec.group_name == "publish" and (url := os.environ.get(URL_VARIABLE)):
        return spec.merge_attributes(metadata={"the report": dg.MetadataValue.url(url)})
    return spec


@dg.definitions
def defs() -> dg.Definitions:
    """For the home that DTABRIDGE_HOME names."""
    home = Home.at()
    job = dg.define_asset_job(
        "publish",
        description="Build, validate and publish everything.",
        run_tags={HOME_TAG: str(home.root)},
    )
    # Frames pass between the assets in memory, so a run is one process.
    return dg.Definitions(
        assets=dg.map_asset_specs(_with_link, ASSETS),
        jobs=[job],
        sensors=[inbox_sensor(home)],
        schedules=[filing_season(home, load_settings(home))],
        resources={"build": build_resource, "io_manager": dg.mem_io_manager},
        executor=dg.in_process_executor,
    )
