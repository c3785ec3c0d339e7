"""Limits on input, each far above real use. docs/input.md states them."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from pipelines.ingest.reading import Unreadable

_MEBIBYTE = 2**20
LIMITS = {
    "file": 1024 * _MEBIBYTE,
    "unpacked": 4096 * _MEBIBYTE,
    "text": 1024 * _MEBIBYTE,
    "members": 50_000,
    "rows": 10_000_000,
    "columns": 2_000,
    "cells": 100_000_000,
    "pages": 20_000,
}
_WHAT = {
    "file": "bytes",
    "unpacked": "bytes unpacked",
    "text": "bytes of content or more",
    "members": "files in it",
}
# What a cell takes while it is text, trimmed and parsed, even if it is empty.
_BYTES_A_CELL = 80


def within_limit(name: str, found: int, place: str = "") -> None:
    if found > LIMITS[name]:
        remedy = "Split it, or keep only the part that is needed."
        raise Unreadable(
            f"it has {found:,} {_WHAT.get(name, name)}, and the limit is {LIMITS[name]:,}. {remedy}",
            place,
        )


@cache
def _memory() -> int:
    """What this process may have at most: the machine's memory, or a cap that is set on it."""
    import psutil

    caps = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        caps.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        caps += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return int(min(cap for cap in caps if cap > 0))


def within_table_limits(rows: int, columns: int) -> None:
    """Call it before the cells are made: Polars ends the process when it gets no memory."""
    for name, found in (("rows", rows), ("columns", columns), ("cells", rows * columns)):
        within_limit(name, found)
    if rows * columns * _BYTES_A_CELL > _memory():
        raise Unreadable(
            f"it has {rows * columns:,} cells, and with {_memory() / 2**30:.1f} GB of memory "
            f"the limit is {_memory() // _BYTES_A_CELL:,}. Split it."
        )
