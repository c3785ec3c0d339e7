"""The page for SQL. Each query has a process of its own, since only a process can always be stopped."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil
from starlette.responses import Response

from pipelines.web.explorer.frame import download
from pipelines.web.explorer.one_query import OUT_OF_TIME, REFUSED, ROWS_IN_A_FILE
from pipelines.web.explorer.view_list import suggestion, views_by_layer
from pipelines.web.explorer.visit import Visit, view
from pipelines.worker import same_imports
from transforms.errors import Refusal

# The query holds itself to MOST_SECONDS. Its process is stopped if the writing takes too long.
MOST_SECONDS, MOST_SECONDS_IN_ALL, MOST_BYTES = 20, 180, 1_500_000_000
_AT_ONCE = threading.Semaphore(3)
_running: set[psutil.Process] = set()
_REMEDY = "Narrow it with WHERE or LIMIT, or ask for fewer columns."


def _stop(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for member in (*process.children(), process):
            member.kill()


def stop_queries() -> None:
    for process in list(_running):
        _stop(process)


def _answer(visit: Visit, form: str) -> bytes:
    asked = [
        str(visit.published.home.root),
        visit.published.number,
        visit.given("q"),
        form,
        MOST_SECONDS,
    ]
    command = [sys.executable, "-P", "-m", "pipelines.web.explorer.one_query"]
    given: bytes | None = json.dumps(asked).encode()
    pipe = subprocess.PIPE
    with (
        _AT_ONCE,
        psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=same_imports()) as process,
    ):
        _running.add(process)
        deadline = time.monotonic() + MOST_SECONDS_IN_ALL
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    out, complaint = process.communicate(given, timeout=0.05)
                    break
                given = None
                if time.monotonic() > deadline:
                    raise Refusal(f"The result took too long to write, and was stopped. {_REMEDY}")
                with suppress(psutil.NoSuchProcess):
                    # On Windows, a virtual environment's Python starts the real one as its child.
                    if (
                        sum(member.memory_info().rss for member in (process, *process.children()))
                        > MOST_BYTES
                    ):
                        raise Refusal(
                            f"The query needed too much memory, and was stopped. {_REMEDY}"
                        )
        finally:
            _running.discard(process)
            _stop(process)
    if process.returncode == OUT_OF_TIME:
        raise Refusal(f"The query ran for over {MOST_SECONDS} seconds, and was stopped. {_REMEDY}")
    if process.returncode:
        said = complaint.decode("utf-8", "replace") if process.returncode == REFUSED else ""
        raise Refusal(said or f"The query was too large, and was stopped. {_REMEDY}")
    return bytes(out)


def _page(visit: Visit, result: object = None, message: str = "") -> Response:
    connection = visit.published.connection
    return visit.page(
        "sql.html",
        "SQL",
        400 if message else 200,
        result=result,
        message=message,
        layers=views_by_layer(connection, visit.given("find")),
        suggested=suggestion(connection, visit.queries.year, visit.selection.condition),
        rows_in_a_file=f"{ROWS_IN_A_FILE:,}",
    )


@view
def sql_box(visit: Visit) -> Response:
    try:
        result = json.loads(_answer(visit, "page")) if visit.given("q") else None
    except Refusal as error:
        return _page(visit, message=str(error))
    return _page(visit, result)


@view
def result_as_file(visit: Visit) -> Response:
    """If there can be no file, the page comes back with the query in its box."""
    form = visit.request.url.path.rpartition(".")[2]
    try:
        return download(_answer(visit, form), f"query.{form}")
    except Refusal as error:
        return _page(visit, message=str(error))
