"""The page for SQL. Each query has a process of its own, since only a process can always be stopped."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil
from starlette.responses import Response

from pipelines.present.query import contents, fetch
from pipelines.web.explorer.frame import download
from pipelines.web.explorer.visit import Visit, view
from pipelines.worker import same_imports
from transforms.errors import Refusal

MOST_SECONDS, MOST_BYTES = 20, 1_500_000_000
_AT_ONCE = threading.Semaphore(3)
_running: set[psutil.Process] = set()
_REMEDY = "Narrow it with WHERE or LIMIT, or run it with dtabridge sql."


def _stop(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for member in (*process.children(), process):
            member.kill()


def stop_queries() -> None:
    for process in list(_running):
        _stop(process)


def _answer(visit: Visit, form: str) -> bytes:
    asked = [str(visit.published.home.root), visit.published.number, visit.given("q"), form]
    command = [sys.executable, "-P", "-m", "pipelines.web.explorer.one_query"]
    given: bytes | None = json.dumps(asked).encode()
    pipe = subprocess.PIPE
    with (
        _AT_ONCE,
        psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=same_imports()) as process,
    ):
        _running.add(process)
        deadline = time.monotonic() + MOST_SECONDS
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    out, complaint = process.communicate(given, timeout=0.05)
                    break
                given = None
                if time.monotonic() > deadline:
                    raise Refusal(
                        f"The query ran for over {MOST_SECONDS} seconds, and was stopped. {_REMEDY}"
                    )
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
    if process.returncode:
        said = complaint.decode("utf-8", "replace") if process.returncode == 3 else ""
        raise Refusal(said or f"The query was too large, and was stopped. {_REMEDY}")
    return bytes(out)


def _dictionary(visit: Visit) -> list[tuple[str, str, list[tuple[str, str]]]]:
    connection = visit.published.connection
    columns: dict[str, list[tuple[str, str]]] = {}
    listing = (
        "SELECT table_name, column_name, coalesce(comment, '') FROM duckdb_columns() WHERE NOT "
        "internal ORDER BY column_index"
    )
    for table, name, meaning in fetch(connection, listing).rows:
        columns.setdefault(table, []).append((name, meaning))
    return [(view.name, view.meaning, columns.get(view.name, [])) for view in contents(connection)]


@view
def sql_box(visit: Visit) -> Response:
    result, message = None, ""
    try:
        if visit.given("q"):
            result = json.loads(_answer(visit, "page"))
    except Refusal as error:
        message = str(error)
    return visit.page(
        "sql.html",
        "SQL",
        400 if message else 200,
        result=result,
        message=message,
        views=_dictionary(visit),
    )


@view
def result_as_file(visit: Visit) -> Response:
    form = visit.request.url.path.rpartition(".")[2]
    return download(_answer(visit, form), f"query.{form}")
