"""Run a user's query in a process of its own, which is killed at its time limit or on Ctrl-C.

DuckDB's own interrupt is not enough: it waits for the function in hand, which may take hours.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Event, Thread

import duckdb
import psutil
import pyarrow

from pipelines.home.publications import seal
from pipelines.present.column_types import portable, recast
from pipelines.worker import same_imports
from transforms.errors import Refusal

# On Windows, Ctrl-C is noticed only between waits.
_PAUSE = 0.1
Tables = Mapping[str, pyarrow.Table]


def sandbox() -> duckdb.DuckDBPyConnection:
    """An empty database, which can read no file and write none."""
    # One thread, so that a sum does not depend on the order in which threads finish.
    return seal(duckdb.connect(config={"threads": 1, "temp_directory": ""}))


def _rows(connection: duckdb.DuckDBPyConnection, file: str, query: str) -> pyarrow.Table:
    try:
        if (rows := connection.sql(query)) is None:
            raise Refusal(f"{file}: a view is one SELECT, and nothing else. Correct the query.")
        if len({name.lower() for name in rows.columns}) < len(rows.columns):
            raise Refusal(f"{file}: two columns have the same name. Rename one with AS.")
        return recast(rows, portable).to_arrow_table()
    except (duckdb.OutOfMemoryException, MemoryError):
        raise MemoryError(f"in {file}") from None
    except duckdb.PermissionException:
        raise Refusal(
            f"{file}: a view may read the warehouse, and no file. Load the file with dtabridge run."
        ) from None
    except (duckdb.Error, pyarrow.ArrowException, OSError) as error:
        raise Refusal(
            f"{file}: {error}\nCorrect the query. dtabridge sql, with no query, lists the views."
        ) from None


def _end_with(run: int) -> None:
    """A run that is killed cannot stop its query, so the query watches the run."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(run)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PAUSE)
    os._exit(1)


def _answer() -> None:
    """Writes one byte as the query starts, and then its rows or its error."""
    # DuckDB would draw its progress bar among the rows.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    run, file, query, given = pickle.load(sys.stdin.buffer)
    Thread(target=_end_with, args=[run], daemon=True).start()
    connection = sandbox()
    for name, table in given.items():
        connection.register(name, table)
    answers.write(b".")
    answers.flush()
    try:
        answer = _rows(connection, file, query)
    except Exception as error:
        answer = error
    pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
    answers.flush()


def _ask(
    process: subprocess.Popen[bytes], file: str, query: str, given: Tables, started: Event
) -> pyarrow.Table:
    assert process.stdin and process.stdout
    try:
        with process.stdin:
            pickle.dump((os.getpid(), file, query, given), process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdout.read(1)
        started.set()
        answer = pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        raise Refusal(
            f"{file}: the query's process ended early, perhaps for lack of memory. "
            "Narrow the query, or take it out of the home."
        ) from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def view_rows(file: str, query: str, given: Tables, seconds: float) -> pyarrow.Table:
    """The rows of a query on the tables given. The seconds count from when the query itself starts."""
    # In a group of its own, so that Ctrl-C reaches only the run.
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=same_imports(),
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    with process, ThreadPoolExecutor(1) as thread:
        try:
            started = Event()
            answer = thread.submit(_ask, process, file, query, given, started)
            while not (answer.done() or started.wait(_PAUSE)):
                pass
            deadline = time.monotonic() + seconds
            while not wait([answer], _PAUSE).done:
                if time.monotonic() > deadline:
                    raise Refusal(
                        f"{file}: this view was stopped at its time limit, view_seconds = {seconds:g}. "
                        "Correct the query, or raise view_seconds in the home's settings.toml."
                    )
            return answer.result()
        finally:
            # On Windows, a virtual environment's Python starts the real one as its child.
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(process.pid).children():
                    child.kill()
            process.kill()


if __name__ == "__main__":
    _answer()
