"""Bring faults about in a real process, and tell whether a home came through whole.

python -m tests.pipelines.faults kill pipelines.storage.catalog:Catalog.commit after 1 run FILE ...
python -m tests.pipelines.faults full BYTES run FILE ...
"""

import os
import pkgutil
import re
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import duckdb
import openpyxl

ROOT = Path(__file__).parents[2]


def kill_at(target, when, call):
    """Die at once, just before or after that call of a function."""
    module, _, path = target.partition(":")
    owner, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner}")
    original, calls = getattr(owner, name), count(1)

    def fatal(*arguments, **more):
        if next(calls) != int(call):
            return original(*arguments, **more)
        if when == "after":
            original(*arguments, **more)
        os.kill(os.getpid(), signal.SIGKILL)

    setattr(owner, name, fatal)


def with_fault(*arguments):
    command = [sys.executable, "-m", "tests.pipelines.faults", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)


def whole_publication(home):
    """The number that the warehouse and every report file agree on, and the files loaded."""
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as plain:
        ((number,),) = plain.sql("SELECT publication_id FROM publication").fetchall()
        files = [it for (it,) in plain.sql("SELECT file FROM loads ORDER BY load_id").fetchall()]
        assert plain.sql("SELECT count(DISTINCT load_id) FROM filing_history").fetchall() == [
            (len(files),)
        ]
    texts = [(home / "report" / it).read_text("utf-8") for it in ("report.html", "validation.html")]
    assert all(it.rstrip().endswith("</html>") for it in texts)
    texts.append(
        openpyxl.load_workbook(home / "report" / "appendices.xlsx")["Contents"]["A2"].value
    )
    assert [int(re.search(r"Publication (\d+),", it)[1]) for it in texts] == [number] * 3
    return number, files


if __name__ == "__main__":
    from pipelines.cli import main

    if sys.argv[1] == "kill":
        kill_at(*sys.argv[2:5])
        del sys.argv[1:5]
    else:
        import resource

        # A write past this size fails as on a full disk, in every library alike.
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
        del sys.argv[1:3]
    main()
