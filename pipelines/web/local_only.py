"""Answer only this machine's own pages.

Listening on 127.0.0.1 is not enough. A web page can point its own name at that address and read
the answers, or send a request there from the user's browser.
"""

from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

HOST = "127.0.0.1"
Scope = MutableMapping[str, Any]
Channel = Callable[..., Awaitable[Any]]


def is_local(host: str, origin: str | None) -> bool:
    """From a request's Host and Origin headers."""
    return host.partition(":")[0].lower() in (HOST, "localhost") and origin in (
        None,
        f"http://{host}",
    )


class LocalOnly:
    """The same test, as ASGI middleware."""

    def __init__(self, app: Callable[[Scope, Channel, Channel], Awaitable[None]]) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Channel, send: Channel) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        if scope["type"] == "lifespan" or is_local(
            headers.get(b"host", ""), headers.get(b"origin")
        ):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403, "headers": []})
            await send(
                {"type": "http.response.body", "body": f"Open this page at {HOST}.".encode()}
            )
