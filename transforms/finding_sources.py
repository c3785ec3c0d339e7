"""Where the main figure of each finding was read."""

from collections.abc import Callable

import polars as pl
from polars import col

from transforms.core.keys import FILER_YEAR, FILING
from transforms.core.merge import by_precedence
from transforms.places import pdf_page

# For each table of records, the columns that lead from a finding to its records.
RECORD_KEYS = {
    "filing_records": FILER_YEAR,
    "component_records": (*FILING, "side"),
    "schedule_records": FILING,
    "runoff_records": ("block",),
    "carve_out_records": ("block",),
    "cash_flow_records": ("block",),
}
_SOURCE = ("load_id", "file", "place")
_PRECEDENCE = ("audited", "years_later", "batch", "position")


def _sources(findings: pl.DataFrame, records: pl.DataFrame, table: str) -> pl.DataFrame:
    """For each of these findings, the record whose value of its figure is the one in use."""
    key, figures = RECORD_KEYS[table], findings["figure"].unique()
    read = [*key, *_SOURCE, *(name for name in _PRECEDENCE if name in records)]
    has_figure = pl.any_horizontal((col("figure") == name) & col(f"has:{name}") for name in figures)
    candidates = (
        records.select(*read, col(figures).is_not_null().name.prefix("has:"))
        .join(findings.select(*key, "finding", "figure"), on=key)
        .filter(has_figure)
    )
    return by_precedence(candidates).unique("finding", keep="last").select("finding", *_SOURCE)


def with_sources(findings: pl.DataFrame, read: Callable[[str], pl.DataFrame]) -> pl.DataFrame:
    """Fill `load_id`, `file`, `place` and `page`. Only the records that some finding needs are read."""
    rows = findings.with_row_index("finding")
    wanted = rows.drop_nulls("figure").with_columns(filer=pl.coalesce("filer", "cocode"))
    for (table,), own in wanted.group_by("records"):
        rows = rows.update(_sources(own, read(table), table), on="finding")
    pages = [pdf_page(file, place) for file, place in rows.select("file", "place").iter_rows()]
    return rows.with_columns(page=pl.Series(pages, dtype=pl.Int64)).drop("finding")
