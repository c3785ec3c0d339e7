"""Serve the published report on this machine, since a browser follows no link from Dagster to a file."""

import mimetypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from pipelines.storage.home import REPORTS, Home

HOST = "127.0.0.1"
URL_VARIABLE = "DTABRIDGE_REPORT_URL"


@contextmanager
def serving_report(home: Home, port: int) -> Iterator[str]:
    """Gives the address. It is at `port` if that is free, so that old runs' links still work."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            name = self.path.removeprefix("/") or REPORTS[0]
            # Another site's page must not reach licensed figures by pointing its own name here.
            local = self.headers.get("Host", "").partition(":")[0] in (HOST, "localhost")
            if not (local and name in REPORTS and (home.report / name).exists()):
                self.send_error(404, "Nothing of that name is published")
                return
            data = (home.report / name).read_bytes()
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
