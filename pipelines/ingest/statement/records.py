"""From the figures of a statement to one record for each page and year."""

from typing import Any

import polars as pl

from pipelines.ingest.filing_rows import split_totals, with_filer
from pipelines.ingest.reading import Reading, Remark
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.recognition import INSTALL

_TYPES = {
    **dict.fromkeys(("cocode", "company", "sector", "state", "group_code", "place"), pl.String()),
    **dict.fromkeys(("year", "years_later"), pl.Int32()),
    **dict.fromkeys(("elects_10r", "recognised", "audited"), pl.Boolean()),
}
# The columns of an owner's or a component's row whose type its values may not show.
_MAY_BE_EMPTY = {
    **dict.fromkeys(("share", "amount"), pl.Float64()),
    **dict.fromkeys(("parent_cocode", "company", "group_code"), pl.String()),
}


def add_figures(filer: dict[str, Any], figures: Figures, reading: Reading) -> None:
    records, remarks = split_totals(with_filer(_records(filer, figures)))
    reading.add_records("filings", records)
    for kind, rows in figures.rows.items():
        if rows:
            reading.add_records(kind, _other_records(filer, rows))
    reading.remarks += [
        Remark(*finding, filer["cocode"], filer["year"]) for finding in figures.findings
    ]
    reading.remarks += remarks
    if figures.needs_recognition:
        reading.notices.append(f"a page has no usable text. {INSTALL}.")
    reading.count(read=records.height, loaded=records.height)


def _records(filer: dict[str, Any], figures: Figures) -> pl.DataFrame:
    records: dict[tuple[int, int, bool], dict[str, Any]] = {}
    for (name, years_later), figure in figures.cells.items():
        # The state and the group are known only for the statement's own year.
        own = {"state": None, "group_code": None} if years_later else {}
        record = records.setdefault(
            # A combined ratio may rest on a picture of another page, and the rest of its own on text.
            (figure.page, years_later, figure.proof is not None),
            filer | own | {"year": filer["year"] - years_later, "years_later": years_later},
        )
        record["place"], record[name] = f"page {figure.page}", figure.value
        if figure.proof is not None:
            record["recognised"] = True
        record["printed_unit"] = max(record.get("printed_unit", 1.0), figure.unit)
    rows = [records[key] for key in sorted(records)]
    names = dict.fromkeys(name for row in rows for name in row)
    return pl.DataFrame(rows, schema={name: _TYPES.get(name, pl.Float64()) for name in names})


def _other_records(filer: dict[str, Any], rows: list[dict[str, Any]]) -> pl.DataFrame:
    """A row is the filer's own, unless it names another company."""
    whole = [
        {
            "cocode": filer["cocode"],
            "year": filer["year"] - row["years_later"],
            "audited": filer.get("audited", False),
        }
        | row
        for row in rows
    ]
    types = {name: kind for name, kind in _MAY_BE_EMPTY.items() if name in whole[0]}
    return pl.DataFrame(whole, schema_overrides=types, infer_schema_length=None)
