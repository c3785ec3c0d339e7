"""Give a publication of an earlier release the views and columns that reports have come to read."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import polars as pl

from pipelines.present.published import Published
from transforms.analyses import ANALYSES, analysed
from transforms.columns import tables
from transforms.frames import complete


def supply(published: Published, lacking: Mapping[str, Sequence[str]]) -> None:
    """Work out the lacking columns of each view, or leave them unknown. No published figure moves."""

    @cache
    def result_of(view: str) -> Any:
        if view == "rulebook":
            return published.rulebook
        table, missing = tables()[view], lacking.get(view, ())
        if len(missing) == len(table.columns):
            return analysed(view, result_of)
        rows = published.frame(f"FROM {view}")
        if missing and view in ANALYSES:
            added: pl.DataFrame = analysed(view, result_of).select(*table.key, *missing)
            rows = rows.join(added, on=table.key, how="left", maintain_order="left")
        return complete(rows, view)

    for view, rows in [(view, result_of(view)) for view in lacking]:
        published.overlay(view, rows)
