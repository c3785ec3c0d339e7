"""Answer only this machine's own pages.

Listening on 127.0.0.1 is not enough. A web page can point its own name at that address and read
the answers, or send a request there from the user's browser.
"""

import re
import socket
from collections.abc import Awaitable, Callable, Mapping, MutableMapping
from typing import Any

from transforms.errors import Refusal

HOST = "127.0.0.1"
Scope = MutableMapping[str, Any]
Channel = Callable[..., Awaitable[Any]]


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise Refusal(f"Port {port} cannot be used: {cause}. Pass --port with another.") from None


def _is_this_machine(host: str) -> bool:
    return re.fullmatch(rf"({re.escape(HOST)}|localhost)(:\d+)?", host, re.IGNORECASE) is not None


def is_local(headers: Mapping[str, str]) -> bool:
    """A picture or a link on another site sends no Origin, but a browser still says where it came from."""
    host, site = headers.get("host", ""), headers.get("sec-fetch-site", "none")
    referrer = headers.get("referer", f"http://{host}/").removeprefix("http://").partition("/")[0]
    # Dagster's pages and the explorer link to each other, on two ports.
    is_own_link = site == "same-site" and headers.get("sec-fetch-dest") == "document"
    return (
        _is_this_machine(host)
        and _is_this_machine(referrer)
        and headers.get("origin") in (None, f"http://{host}")
        and (site in ("none", "same-origin") or is_own_link)
    )


class LocalOnly:
    """The same test, as ASGI middleware."""

    def __init__(self, app: Callable[[Scope, Channel, Channel], Awaitable[None]]) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Channel, send: Channel) -> None:
        headers = {
            name.decode("latin-1"): value.decode("latin-1")
            for name, value in scope.get("headers", ())
        }
        if scope["type"] == "lifespan" or is_local(headers):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": []})
            await send(
                {
                    "type": "http.response.body",
                    "body": f"Open this page at {HOST}, by typing or pasting its address.".encode(),
                }
            )
