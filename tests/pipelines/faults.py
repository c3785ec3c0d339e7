"""Run a command in a real process, bring a fault about in it, and tell whether a home came through.

Each process is forked from a server that has imported the slow libraries, and nothing of ours.
Windows cannot fork, so there each starts afresh.
"""

import multiprocessing
import os
import pickle
import pkgutil
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import count
from pathlib import Path

_LIBRARIES = ["dagster", "altair", "pandas", "alembic", "typer", "xlsxwriter", "great_expectations"]
# The exit code of a killed process. On Windows, os.kill ends one at once with the code given.
KILLED = 9 if sys.platform == "win32" else -signal.SIGKILL


@dataclass
class Done:
    code: int
    out: str
    err: str


def _at_call(target, when, call, act):
    """Act just before or after that call of a function."""
    module, _, path = target.partition(":")
    owner, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner}")
    original, calls = getattr(owner, name), count(1)

    def faulty(*arguments, **more):
        is_due = next(calls) == call
        if is_due and when == "before":
            act()
        result = original(*arguments, **more)
        if is_due and when == "after":
            act()
        return result

    setattr(owner, name, faulty)


def kill(target, when, call):
    _at_call(target, when, call, lambda: os.kill(os.getpid(), abs(KILLED)))


def ctrl_c(target, when, call):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    _at_call(target, when, call, lambda: signal.raise_signal(signal.SIGINT))


def no_memory(target):
    """The function asks for more memory than any machine has."""
    _at_call(target, "before", 1, lambda: bytearray(2**60))


def full_disk(room):
    """A write past this size fails as on a full disk, in every library alike."""
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))


def _child(given, pipes):
    for stream, pipe in zip((sys.stdout, sys.stderr), pipes, strict=True):
        os.dup2(pipe.fileno(), stream.fileno())
    sys.stdout, sys.stderr = (os.fdopen(number, "w", buffering=1) for number in (1, 2))
    _command(*given)


def _command(arguments, fault, whole, folder):
    os.chdir(folder)
    from pipelines.cli import main
    from tests.pipelines.quick import quickly

    sys.argv = ["dtabridge", *arguments]
    with nullcontext() if whole else quickly():
        if fault:
            fault[0](*fault[1:])
        main()


def in_process(*arguments, fault=None, whole=False, folder=None):
    """`fault` is one of the functions above and its arguments. `whole` runs Dagster and Great Expectations."""
    given = (list(map(str, arguments)), fault, whole, folder or tempfile.gettempdir())
    return _started_afresh(given) if sys.platform == "win32" else _forked(given)


def _started_afresh(given):
    script = f"import pickle, sys, {__name__} as it; it._command(*pickle.load(sys.stdin.buffer))"
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps(given),
        capture_output=True,
        cwd=Path(__file__).parents[2],
    )
    said = (stream.decode().replace("\r\n", "\n") for stream in (done.stdout, done.stderr))
    return Done(done.returncode, *said)


def _forked(given):
    from concurrent.futures import ThreadPoolExecutor

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES)
    readers, writers = zip(*(context.Pipe(duplex=False) for _ in range(2)), strict=True)
    process = context.Process(target=_child, args=(given, writers))
    process.start()
    for writer in writers:
        writer.close()
    with ThreadPoolExecutor(2) as threads:
        said = list(
            threads.map(lambda pipe: Path(f"/dev/fd/{pipe.fileno()}").read_text("utf-8"), readers)
        )
    process.join()
    return Done(process.exitcode, *said)


def whole_publication(home):
    """The number that the warehouse and every report file agree on, and the files loaded."""
    import duckdb
    import openpyxl

    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as plain:
        ((number,),) = plain.sql("SELECT publication_id FROM publication").fetchall()
        files = [
            file for (file,) in plain.sql("SELECT file FROM loads ORDER BY load_id").fetchall()
        ]
        assert plain.sql("SELECT count(DISTINCT load_id) FROM filing_history").fetchall() == [
            (len(files),)
        ]
    texts = [
        (home / "report" / name).read_text("utf-8") for name in ("report.html", "validation.html")
    ]
    assert all(text.rstrip().endswith("</html>") for text in texts)
    book = openpyxl.load_workbook(home / "report" / "appendices.xlsx", read_only=True)
    texts.append(book["Contents"]["A2"].value)
    book.close()
    assert [int(re.search(r"Publication (\d+),", text)[1]) for text in texts] == [number] * 3
    return number, files


def views(home):
    """Every table that a rebuild must give again."""
    import duckdb

    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as plain:
        names = {name for (name,) in plain.sql("SHOW TABLES").fetchall()} - {
            "publication",
            "changes",
        }
        return {name: plain.sql(f'FROM "{name}" ORDER BY ALL').fetchall() for name in names}
