"""Put the readings of many files into the tables of the warehouse."""

import re
from collections.abc import Sequence
from dataclasses import asdict

import polars as pl

from pipelines.home.catalog import Load
from pipelines.ingest.kinds import COMPONENTS, FILINGS, KINDS, OWNERSHIP, Kind
from pipelines.ingest.reading import Reading, Remark
from transforms.columns import tables
from transforms.composition.components import dta_components, with_carryforwards
from transforms.core.merge import disagreements, filings, merged
from transforms.core.ownership import ownership, ownership_inputs
from transforms.finding_ids import finding_ids
from transforms.frames import complete, schema

Loaded = Sequence[tuple[Load, Reading]]
_COUNTS = ("rows_read", "rows_loaded", "rows_set_aside", "rows_skipped")
# A remark has no field for its place, and opens with it: 'page 3: ' or 'sheet "Life", row 2, '.
_OPENING_PLACE = re.compile(
    r'(sheet ".*?", )?(pages?|rows?|columns?) [\dA-Z]+( to \d+|(,| and) \d+)*(?=[:,] )'
)


def records(loaded: Loaded, kind: Kind) -> pl.DataFrame:
    frames = [
        reading.records[kind.name].with_columns(
            load_id=load.load_id, batch=load.batch, file=pl.lit(load.file)
        )
        for load, reading in loaded
        if kind.name in reading.records
    ]
    rows = pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame()
    rows = complete(rows, kind.records)
    return _with_stated_ratio_first(rows) if kind is FILINGS and len(frames) > 1 else rows


def _with_stated_ratio_first(rows: pl.DataFrame) -> pl.DataFrame:
    """A statement's combined ratio is our own working, so one in a table of the same run replaces it."""
    ratio, is_of_a_page = pl.col("combined_ratio_pct"), pl.col("place").str.contains(r"^page \d+$")
    if not rows.select((ratio.is_not_null() & is_of_a_page).any()).item():
        return rows
    is_stated = (ratio.is_not_null() & ~is_of_a_page).any().over("filer", "year", "batch")
    return rows.with_columns(pl.when(~(is_of_a_page & is_stated)).then(ratio))


def merged_filings(filing_records: pl.DataFrame, component_records: pl.DataFrame) -> pl.DataFrame:
    return with_carryforwards(filings(filing_records), component_records)


def merged_tables(loaded: Loaded) -> dict[str, pl.DataFrame]:
    """The merged table of each kind that these files hold, and `ownership` if they say any."""
    found = {kind.name: records(loaded, kind) for kind in KINDS.values()}
    filed = merged_filings(found[FILINGS.name], found[COMPONENTS.name])
    own_way = {
        FILINGS.name: filed,
        COMPONENTS.name: dta_components(found[COMPONENTS.name], filed),
        OWNERSHIP.name: ownership_inputs(found[OWNERSHIP.name]),
    }
    held = [name for name in KINDS if any(name in reading.records for _, reading in loaded)]
    # A sheet with only its header, as in the template, holds nothing.
    held = [name for name in held if found[name].height]
    result = {
        name: own_way[name] if name in own_way else merged(found[name], name) for name in held
    }
    if OWNERSHIP.name in result and result[OWNERSHIP.name].is_empty():
        del result[OWNERSHIP.name]
    if (owners := ownership(found[OWNERSHIP.name], found[FILINGS.name])).height:
        result["ownership"] = owners
    return result


def conflicts(loaded: Loaded) -> list[str]:
    """A message for each cell that has two values within one batch."""
    messages: list[str] = []
    for kind in KINDS.values():
        if not any(kind.name in reading.records for _, reading in loaded):
            continue
        names = tables()[kind.name].inputs
        rows = records(loaded, kind)
        if kind is OWNERSHIP:
            # Each of a family's statements has its Schedule Y. One of them is used.
            rows = rows.filter(~pl.col("in_schedule_y").fill_null(False))
        alike = ["batch", "years_later"]
        if "audited" in rows:
            rows, alike = rows.with_columns(pl.col("audited").fill_null(False)), [*alike, "audited"]
        found = disagreements(rows, kind.key, names, alike)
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


def _place_of(remark: Remark) -> str | None:
    found = _OPENING_PLACE.match(remark.message)
    return found[0] if found else None


def remarks(loaded: Loaded) -> pl.DataFrame:
    """What the readers noticed, as findings. The file and its options stand for their amounts."""
    found = [(load, remark) for load, reading in loaded for remark in reading.remarks]
    rows = [
        asdict(remark)
        | {"load_id": load.load_id, "file": load.file, "place": _place_of(remark)}
        | {"message": f"{load.file}, {remark.message}"}
        for load, remark in found
    ]
    facts = [
        repr((remark.check_name, remark.cocode, remark.year, load.sha256, load.options))
        for load, remark in found
    ]
    ids = finding_ids("reading", pl.DataFrame({"facts": facts}))
    return pl.DataFrame(rows, schema("findings")).with_columns(ids)
