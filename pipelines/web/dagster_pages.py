"""Dagster's web server, answering this machine only. It reads workspace.yaml where it is started."""

import sys

import dagster as dg
import uvicorn
from dagster._core.instance import InstanceRef
from dagster._core.workspace.context import WorkspaceProcessContext
from dagster._core.workspace.load_target import WorkspaceFileTarget
from dagster_webserver.app import create_app_from_workspace_process_context

from pipelines.web.local_only import HOST, LocalOnly


def main(port: str, instance_ref: str) -> None:
    workspace = WorkspaceFileTarget(paths=["workspace.yaml"])
    with dg.DagsterInstance.from_ref(dg.deserialize_value(instance_ref, InstanceRef)) as instance:
        # The defaults of dagster-webserver, which has no setting for the hosts that it answers.
        instance.optimize_for_webserver(
            statement_timeout=15_000, pool_recycle=3600, max_overflow=20
        )
        with WorkspaceProcessContext(instance, workspace, version=dg.__version__) as context:
            pages = LocalOnly(create_app_from_workspace_process_context(context))
            uvicorn.run(pages, host=HOST, port=int(port), log_level="warning")


if __name__ == "__main__":
    main(*sys.argv[1:])
