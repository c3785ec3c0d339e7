"""Limits on input, each far above real use. docs/input.md states them."""

from pipelines.ingest.reading import Unreadable

_MEBIBYTE = 2**20
LIMITS = {
    "file": 1024 * _MEBIBYTE,
    "unpacked": 4096 * _MEBIBYTE,
    "members": 50_000,
    "rows": 10_000_000,
    "columns": 2_000,
    "cells": 200_000_000,
    "pages": 20_000,
}
_WHAT = {"file": "bytes", "unpacked": "bytes unpacked", "members": "files in it"}


def within_limit(name: str, found: int, place: str = "") -> None:
    if found > LIMITS[name]:
        remedy = "Split it, or keep only the part that is needed."
        raise Unreadable(
            f"it has {found:,} {_WHAT.get(name, name)}, and the limit is {LIMITS[name]:,}. {remedy}",
            place,
        )


def within_table_limits(rows: int, columns: int) -> None:
    for name, found in (("rows", rows), ("columns", columns), ("cells", rows * columns)):
        within_limit(name, found)
