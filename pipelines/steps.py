"""Which function makes each table. A function's parameters name the assets that it reads."""

from collections.abc import Callable

import polars as pl

from pipelines import records
from pipelines.build import Build
from pipelines.ingest.kinds import KINDS, Kind
from transforms import bands, history, implied_charge, merge

Step = Callable[..., pl.DataFrame]


def _records_of(kind: Kind) -> Step:
    def step(archive: records.Loaded, loads: pl.DataFrame) -> pl.DataFrame:
        return records.records(archive, kind)

    return step


def _loads(archive: records.Loaded, build: Build) -> pl.DataFrame:
    return records.loads_table(build.loads, {load.load_id: it for load, it in archive})


def _rejected_rows(archive: records.Loaded) -> pl.DataFrame:
    return records.rejected_rows(archive)


STEPS: dict[str, Step] = {
    "loads": _loads,
    "rejected_rows": _rejected_rows,
    **{kind.records: _records_of(kind) for kind in KINDS.values()},
    "filings": merge.filings,
    "industry_history": history.industry_history,
    "implied_charge": implied_charge.implied_charge,
    "company_ratios": bands.company_ratios,
    "capitalization_bands": bands.capitalization_bands,
    "band_exclusions": bands.band_exclusions,
}
