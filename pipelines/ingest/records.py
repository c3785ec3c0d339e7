"""Put the readings of many files into the tables of the warehouse."""

from collections.abc import Sequence
from dataclasses import asdict

import polars as pl

from pipelines.home.catalog import Load
from pipelines.ingest.kinds import KINDS, Kind
from pipelines.ingest.reading import Reading
from transforms.columns import tables
from transforms.frames import complete, schema
from transforms.merge import disagreements, filings, merged

Loaded = Sequence[tuple[Load, Reading]]
_COUNTS = ("rows_read", "rows_loaded", "rows_set_aside", "rows_skipped")


def records(loaded: Loaded, kind: Kind) -> pl.DataFrame:
    frames = [
        reading.records[kind.name].with_columns(
            load_id=load.load_id, batch=load.batch, file=pl.lit(load.file)
        )
        for load, reading in loaded
        if kind.name in reading.records
    ]
    return complete(
        pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame(), kind.records
    )


def merged_tables(loaded: Loaded) -> dict[str, pl.DataFrame]:
    """The merged table of each kind that these files hold."""
    held = (it for it in KINDS.values() if any(it.name in reading.records for _, reading in loaded))
    found = {kind.name: records(loaded, kind) for kind in held}
    return {
        name: filings(rows) if name == "filings" else merged(rows, name)
        for name, rows in found.items()
    }


def conflicts(loaded: Loaded) -> list[str]:
    """A message for each cell that has two values within one batch."""
    messages: list[str] = []
    for kind in KINDS.values():
        if not any(kind.name in reading.records for _, reading in loaded):
            continue
        names = tables()[kind.name].inputs
        found = disagreements(records(loaded, kind), kind.key, names, ("batch", "years_later"))
        # Two sources seldom spell a name or a state alike, and no figure depends on it.
        spelling = pl.col("column_name").is_in(["company", "state"]) & (
            pl.col("load_id") != pl.col("load_id_kept")
        )
        message = pl.format(
            "{}, {} and {}, {}: two values for {} of {}: {} and {}. Keep one, or load the "
            "correction in a later run.",
            "file",
            "place",
            "file_kept",
            "place_kept",
            "column_name",
            pl.concat_str(kind.key, separator=", "),
            "value",
            "value_kept",
        )
        messages += found.filter(~spelling).sort(kind.key).select(message).to_series().to_list()
    return messages


def loads_table(loads: Sequence[Load], readings: dict[int, Reading]) -> pl.DataFrame:
    rows = [
        asdict(load) | {name: getattr(readings.get(load.load_id), name, None) for name in _COUNTS}
        for load in loads
    ]
    frame = pl.DataFrame(rows, schema("loads") | {"loaded_at": pl.String()})
    return frame.with_columns(pl.col("loaded_at").str.to_datetime("%Y-%m-%d %H:%M:%S"))


def rejected_rows(loaded: Loaded) -> pl.DataFrame:
    rows = [
        (load.load_id, load.file, problem.place, problem.reason, problem.content)
        for load, reading in loaded
        for problem in reading.problems
    ]
    return pl.DataFrame(rows, schema("rejected_rows"), orient="row")


def remarks(loaded: Loaded) -> pl.DataFrame:
    """What the readers noticed, as findings."""
    rows = [
        asdict(remark) | {"message": f"{load.file}, {remark.message}"}
        for load, reading in loaded
        for remark in reading.remarks
    ]
    return pl.DataFrame(rows, schema("findings"))
