"""Serve the published report on this machine, since a browser follows no link from Dagster to a file."""

import mimetypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from pipelines.home.folder import REPORTS, Home
from pipelines.home.publications import report_file
from pipelines.web.local_only import HOST, is_local


@contextmanager
def serving_report(home: Home, port: int) -> Iterator[str]:
    """Gives the address. It is at `port` if that is free, so that old runs' links still work."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            name = self.path.removeprefix("/") or REPORTS[0]
            local = is_local(self.headers.get("Host", ""), self.headers.get("Origin"))
            if not (data := local and name in REPORTS and report_file(home, name)):
                self.send_error(404, "Nothing of that name is published")
                return
            self.send_response(200)
            self.send_header(
                "Content-Type", mimetypes.guess_type(name)[0] or "application/octet-stream"
            )
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(data)

        def log_message(self, format: str, *args: Any) -> None:
            """Requests are not logged."""

    try:
        server = ThreadingHTTPServer((HOST, port), Handler)
    except (OSError, OverflowError):
        server = ThreadingHTTPServer((HOST, 0), Handler)
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}"
        finally:
            server.shutdown()
