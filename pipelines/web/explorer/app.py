"""The explorer's addresses, and the server that answers them."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from pipelines.home.folder import REPORTS, Home
from pipelines.present.report import warm_up
from pipelines.web.explorer import company, industry, records, reports, sql_box, what_if
from pipelines.web.explorer.frame import HEADERS, TEMPLATES
from pipelines.web.local_only import HOST, LocalOnly


def _script(_: Request) -> Response:
    return FileResponse(TEMPLATES / "explorer.js", headers=HEADERS, media_type="text/javascript")


def explorer(home: Home, dagster_url: str | None) -> Starlette:
    """Beside Dagster's pages, under serve, the bare address is the published report."""
    routes = {
        "/": reports.report if dagster_url else industry.industry,
        **{f"/{name}": reports.report for name in REPORTS},
        "/industry": industry.industry,
        "/industry.xlsx": reports.of_the_selection,
        "/industry.docx": reports.of_the_selection,
        "/company": company.search,
        "/company/{code:path}": company.company,
        "/files": records.loaded_files,
        "/file/{load_id:int}": records.archived_file,
        "/rejected": records.rejected_files,
        "/publications": records.publications,
        "/what-if": what_if.what_if,
        "/what-if.toml": what_if.what_if_as_file,
        "/what-if.xlsx": what_if.what_if_as_file,
        "/sql": sql_box.sql_box,
        "/sql.csv": sql_box.result_as_file,
        "/sql.xlsx": sql_box.result_as_file,
        "/findings": industry.findings,
        "/explorer.js": _script,
    }
    app = Starlette(
        routes=[Route(*route) for route in routes.items()], middleware=[Middleware(LocalOnly)]
    )
    app.state.home, app.state.dagster_url = home, dagster_url
    return app


@contextmanager
def exploring(home: Home, listener: socket.socket, dagster_url: str | None = None) -> Iterator[str]:
    """Answers in a thread, and gives the address."""
    warm_up()
    # A long query makes a long address.
    config = uvicorn.Config(
        explorer(home, dagster_url),
        log_level="error",
        access_log=False,
        proxy_headers=False,
        http="h11",
        loop="asyncio",
        ws="none",
        h11_max_incomplete_event_size=500_000,
        timeout_graceful_shutdown=3,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://{HOST}:{listener.getsockname()[1]}"
    finally:
        server.should_exit = True
        thread.join(5)
        sql_box.stop_queries()
