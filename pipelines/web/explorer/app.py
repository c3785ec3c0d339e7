"""The explorer's addresses, and the server that answers them."""

import mimetypes
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from pipelines.home.folder import REPORTS, Home
from pipelines.home.publications import report_file
from pipelines.present.report import warm_up
from pipelines.web.explorer import company, industry, sql_box, what_if
from pipelines.web.explorer.visit import HEADERS
from pipelines.web.local_only import HOST, LocalOnly


def _published_file(request: Request) -> Response:
    """Dagster's runs link to these, since a browser follows no link from a page to a file."""
    name = request.url.path.removeprefix("/") or REPORTS[0]
    if not (data := report_file(request.app.state.home, name)):
        return PlainTextResponse(
            "Nothing of that name is published. /industry says what to do.", 404
        )
    return Response(
        data,
        headers=HEADERS,
        media_type=mimetypes.guess_type(name)[0] or "application/octet-stream",
    )


def _script(_: Request) -> Response:
    return FileResponse(
        Path(__file__).with_name("templates") / "search.js",
        headers=HEADERS,
        media_type="text/javascript",
    )


def explorer(home: Home, report_first: bool) -> Starlette:
    """With `report_first`, the bare address is the published report, as it has always been under serve."""
    routes = {
        "/": _published_file if report_first else industry.industry,
        **{f"/{name}": _published_file for name in REPORTS},
        "/industry": industry.industry,
        "/industry.xlsx": industry.selection_as_file,
        "/industry.docx": industry.selection_as_file,
        "/company": company.search,
        "/company/{code:path}": company.company,
        "/file/{load_id:int}": company.archived_file,
        "/what-if": what_if.what_if,
        "/what-if.toml": what_if.study_file,
        "/sql": sql_box.sql_box,
        "/sql.csv": sql_box.result_as_file,
        "/sql.xlsx": sql_box.result_as_file,
        "/findings": industry.findings,
        "/search.js": _script,
    }
    app = Starlette(
        routes=[Route(*route) for route in routes.items()], middleware=[Middleware(LocalOnly)]
    )
    app.state.home = home
    return app


@contextmanager
def exploring(home: Home, listener: socket.socket, report_first: bool = False) -> Iterator[str]:
    """Answers in a thread, and gives the address."""
    warm_up()
    # A long query makes a long address.
    config = uvicorn.Config(
        explorer(home, report_first),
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
