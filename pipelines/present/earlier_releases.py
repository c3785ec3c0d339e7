"""Give a publication of an earlier release the views and columns that reports have come to read."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import polars as pl

from pipelines.present.published import Published
from transforms.analyses import ANALYSES, analysed
from transforms.columns import tables
from transforms.frames import complete


def _with_filer_and_year(changes: pl.DataFrame) -> pl.DataFrame:
    """Release 0.2.0 had them only in the row's key, as in "00777, 2024" or "companies, life, 2024"."""
    by_year = [view for view, table in tables().items() if table.is_by_year]
    view, key = pl.col("table_name"), pl.col("figure_of")
    return changes.with_columns(
        cocode=pl.when(view == "filings").then(key.str.head(-len(", 2024"))),
        year=pl.when(view.is_in(by_year)).then(
            key.str.extract(r".*, (\d{4})(?:,|$)").cast(pl.Int32)
        ),
    )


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
        return complete(_with_filer_and_year(rows) if missing and view == "changes" else rows, view)

    for view, rows in [(view, result_of(view)) for view in lacking]:
        published.overlay(view, rows)
