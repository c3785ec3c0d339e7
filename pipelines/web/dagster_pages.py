"""Dagster's web server, answering this machine only. It takes the arguments of `dagster-webserver`."""

from typing import Any

from dagster_webserver import app, cli
from dagster_webserver.webserver import DagsterWebserver
from starlette.middleware import Middleware

from pipelines.web.local_only import LocalOnly


class _LocalWebserver(DagsterWebserver[Any, Any]):
    def build_middleware(self) -> list[Middleware]:
        return [Middleware(LocalOnly), *super().build_middleware()]


if __name__ == "__main__":
    # Dagster has no setting for this. Reading the name first fails loudly, should it ever move.
    assert vars(app)["DagsterWebserver"] is DagsterWebserver
    vars(app)["DagsterWebserver"] = _LocalWebserver
    cli.main()  # type: ignore[no-untyped-call]
