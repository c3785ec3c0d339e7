"""The `ownership` view: tables, the parent_cocode column and Schedule Y, as one list."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import polars as pl
from polars import col

from transforms.core.keys import FILING
from transforms.core.merge import by_precedence, merged
from transforms.frames import conform

_ROW = [*FILING, "parent_cocode", "share", "source", "batch", "file", "place"]


def _typed(ownership_records: pl.DataFrame) -> pl.DataFrame:
    return ownership_records.filter(~col("in_schedule_y").fill_null(False))


def ownership_inputs(ownership_records: pl.DataFrame) -> pl.DataFrame:
    return merged(_typed(ownership_records), "ownership_inputs")


def from_schedule_y(ownership_records: pl.DataFrame) -> pl.DataFrame:
    """For each insurer and year, the rows of one statement: that year's own, or else the nearest.

    A later statement does not add a subsidiary to an owner whose earlier one did not list it.
    """
    rows = by_precedence(ownership_records.filter("in_schedule_y"))
    rows = rows.filter(col("load_id") == col("load_id").last().over(FILING))
    owners = rows.select("year", parent_cocode="cocode", nearest="years_later").unique()
    return rows.join(
        owners, on=["parent_cocode", "year"], how="left", maintain_order="left"
    ).filter((col("years_later") <= col("nearest")).fill_null(True))


def _stated(ownership_records: pl.DataFrame, filing_records: pl.DataFrame) -> pl.DataFrame:
    """Table rows merge by their key. The column has one owner, so a later value replaces it."""
    column = (
        by_precedence(filing_records.drop_nulls(["cocode", "parent_cocode"]))
        .unique(FILING, keep="last", maintain_order=True)
        .with_columns(share=1.0, source=pl.lit("parent_cocode"))
    )
    table = by_precedence(_typed(ownership_records)).with_columns(
        col("share").forward_fill().over(*FILING, "parent_cocode").fill_null(1.0),
        source=pl.lit("table"),
    )
    both = pl.concat([column.select(_ROW), table.select(_ROW)])
    return both.sort("batch", maintain_order=True).unique([*FILING, "parent_cocode"], keep="last")


def ownership(ownership_records: pl.DataFrame, filing_records: pl.DataFrame) -> pl.DataFrame:
    """A company's owners come from the user's rows or from Schedule Y, whichever was loaded later.

    The user's rows outrank an assumed Schedule Y always, and a share of 0 takes an owner away.
    """
    stated = _stated(ownership_records, filing_records)
    assumed = col("years_later") > 0
    filed = (
        from_schedule_y(ownership_records)
        .join(stated.group_by(FILING).agg(stated_in=col("batch").max()), on=FILING, how="left")
        .filter(col("stated_in").is_null() | (~assumed & (col("batch") > col("stated_in"))))
        .with_columns(
            source=pl.when(assumed)
            .then(pl.lit("schedule_y_assumed"))
            .otherwise(pl.lit("schedule_y"))
        )
    )
    rows = pl.concat([stated.join(filed, on=FILING, how="anti"), filed.select(_ROW)])
    rows = rows.filter(col("parent_cocode").is_not_null(), col("share") != 0)
    rows = rows.with_columns(assumed=col("source") == "schedule_y_assumed")
    return conform(rows, "ownership").sort(*FILING, "parent_cocode")


def _may_be_in_a_circle(rows: pl.DataFrame) -> pl.DataFrame:
    """Drop, again and again, the rows of a company that owns nothing or whose owner has no owner."""
    while True:
        owns = rows.select("year", cocode="parent_cocode")
        is_owned = rows.select("year", parent_cocode="cocode")
        left = rows.join(owns, on=FILING, how="semi").join(
            is_owned, on=["parent_cocode", "year"], how="semi"
        )
        if left.height == rows.height:
            return left
        rows = left


def circles(ownership: pl.DataFrame) -> pl.DataFrame:
    """The rows of one circle for each year that has any."""
    on_circle: list[tuple[str, int, str]] = []
    for (year,), rows in _may_be_in_a_circle(ownership).partition_by("year", as_dict=True).items():
        owners: dict[str, list[str]] = defaultdict(list)
        for cocode, parent in sorted(rows.select("cocode", "parent_cocode").rows()):
            owners[cocode].append(parent)
        try:
            TopologicalSorter(owners).prepare()
        except CycleError as error:
            path = error.args[1]
            on_circle += [(owned, int(str(year)), owner) for owner, owned in pairwise(path)]
    key = ownership.select(*FILING, "parent_cocode").schema
    return ownership.join(pl.DataFrame(on_circle, key, orient="row"), on=list(key), how="semi")
