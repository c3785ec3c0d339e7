"""What Dagster loads: the assets, the job that builds them all, and the home as a resource."""

from collections.abc import Iterator

import dagster as dg

from pipelines.assets import ASSETS
from pipelines.build import Build, open_build
from pipelines.home import Home
from pipelines.progress import Progress


@dg.resource(description="The home that DTABRIDGE_HOME names, locked for the length of the run.")
def build_resource() -> Iterator[Build]:
    with open_build(Home.at(), Progress()) as build:
        yield build


publish_job = dg.define_asset_job("publish", description="Build, validate and publish everything.")

# Frames pass between the assets in memory, so a run is one process.
defs = dg.Definitions(
    assets=ASSETS,
    jobs=[publish_job],
    resources={"build": build_resource, "io_manager": dg.mem_io_manager},
    executor=dg.in_process_executor,
)
