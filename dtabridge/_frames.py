"""The calculations on Polars frames, with no Dagster and no home."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from pipelines.home.folder import Home
from pipelines.ingest.in_memory import ownership_of, table_from_files, table_from_frame
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.tables.mapping import read_mapping
from pipelines.present import query as warehouse
from transforms import bands, history
from transforms import implied_charge as implied
from transforms.admission.facts import gather_facts
from transforms.admission.table import under
from transforms.frames import empty
from transforms.rules import Rulebook, load_rules


def _rulebook(filings: pl.DataFrame, rules: str | Path | None = None) -> Rulebook:
    files = [it for it in sorted(Path(rules).iterdir()) if it.suffix == ".toml"] if rules else []
    book = load_rules({str(path): path.read_bytes() for path in files})
    if (filings["year"] > book.tax_law.checked_through).any():
        message = f"The rules were last checked for {book.tax_law.checked_through}; later years run on the same ones."
        warnings.warn(message, stacklevel=3)
    return book


def read_filings(
    *paths: str | Path,
    units: str | None = None,
    year: int | None = None,
    sector: str | None = None,
    cocode: str | None = None,
    mapping: str | Path | None = None,
) -> pl.DataFrame:
    """The filings in these files or folders, read and merged as `dtabridge run` does."""
    text = read_mapping(Path(mapping)) if mapping else None
    return table_from_files(
        "filings", paths, ReadOptions(units, year, sector, cocode, mapping=text)
    )


def read_schedules(*paths: str | Path, units: str | None = None) -> pl.DataFrame:
    """The schedules in these files or folders."""
    return table_from_files("schedules", paths, ReadOptions(units))


def read_ownership(*paths: str | Path) -> pl.DataFrame:
    """The `ownership` view of these files: tables, the parent_cocode column and Schedule Y."""
    return table_from_files("ownership", paths, ReadOptions())


def admission(
    filings: pl.DataFrame,
    regime: str | Sequence[str] = "in_force",
    *,
    schedules: pl.DataFrame | None = None,
    rules: str | Path | None = None,
) -> pl.DataFrame:
    """The `admission` view under one regime or several. `rules` is a folder of your own regimes."""
    filings = table_from_frame("filings", filings)
    given = empty("schedules") if schedules is None else table_from_frame("schedules", schedules)
    facts = gather_facts(filings, given, _rulebook(filings, rules))
    return under(facts, [regime] if isinstance(regime, str) else regime)


def industry_history(
    filings: pl.DataFrame, *, ownership: pl.DataFrame | None = None
) -> pl.DataFrame:
    """The `industry_history` view."""
    filings = table_from_frame("filings", filings)
    return history.industry_history(filings, _rulebook(filings), ownership_of(filings, ownership))


def implied_charge(filings: pl.DataFrame, *, ownership: pl.DataFrame | None = None) -> pl.DataFrame:
    """The `implied_charge` view."""
    filings = table_from_frame("filings", filings)
    return implied.implied_charge(filings, ownership_of(filings, ownership))


def capitalization_bands(filings: pl.DataFrame) -> pl.DataFrame:
    """The `capitalization_bands` view."""
    return bands.capitalization_bands(bands.company_ratios(table_from_frame("filings", filings)))


def query(sql: str, *, home: str | Path | None = None) -> pl.DataFrame:
    """A read-only query on a home's warehouse, or a view or ready-made query by name."""
    with warehouse.reading(Home.at(home)) as connection:
        return pl.DataFrame(warehouse.relation(connection, warehouse.spelled_out(sql)).pl())
