"""The calculations on frames, with no Dagster and no home."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from pipelines.home.folder import Home
from pipelines.ingest.intake.in_memory import (
    Frame,
    ownership_of,
    ownership_records_of,
    table_from_files,
    table_from_frame,
)
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.tables.mapping import read_mapping
from pipelines.present import query as warehouse
from pipelines.present.where import matching_filings
from transforms import bands, history
from transforms import implied_charge as implied
from transforms.admission.facts import Facts, gather_facts
from transforms.admission.table import under
from transforms.core.company_years import company_years
from transforms.errors import Refusal
from transforms.frames import empty
from transforms.rbc.impact import by_charge_rule
from transforms.rbc.position import rbc_position
from transforms.rules import Rulebook, load_rules
from transforms.rules.parsing import suggestion
from transforms.studies.results import run_study
from transforms.studies.spec import load_study, study_of, with_setting


def _rulebook(filings: pl.DataFrame, rules: str | Path | None = None) -> Rulebook:
    files = (
        [path for path in sorted(Path(rules).iterdir()) if path.suffix == ".toml"] if rules else []
    )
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


def _facts(filings: pl.DataFrame, schedules: Frame | None, rules: str | Path | None) -> Facts:
    given = empty("schedules") if schedules is None else table_from_frame("schedules", schedules)
    return gather_facts(filings, given, _rulebook(filings, rules))


def admission(
    filings: Frame,
    regime: str | Sequence[str] = "in_force",
    *,
    schedules: Frame | None = None,
    rules: str | Path | None = None,
) -> pl.DataFrame:
    """The `admission` view under one regime or several. `rules` is a folder of your own regimes."""
    facts = _facts(table_from_frame("filings", filings), schedules, rules)
    return under(facts, [regime] if isinstance(regime, str) else regime)


def rbc_impact(
    filings: Frame,
    charge_rule: str | Sequence[str] = "academy_2010",
    *,
    schedules: Frame | None = None,
    rules: str | Path | None = None,
) -> pl.DataFrame:
    """The `rbc_impact` view under one charge rule or several."""
    filings = table_from_frame("filings", filings)
    facts, names = (
        _facts(filings, schedules, rules),
        [charge_rule] if isinstance(charge_rule, str) else charge_rule,
    )
    known = [name for name, rule in facts.rulebook.charges.items() if not rule.unstated]
    if unknown := next((name for name in names if name not in known), None):
        raise Refusal(
            f'There is no charge rule "{unknown}" with factors of its own. {suggestion(unknown, known)}'
        )
    return pl.concat(by_charge_rule(rbc_position(facts, filings))).filter(
        pl.col("charge_rule").is_in(list(names))
    )


class StudyResult(NamedTuple):
    """The views `study_results` and `study_summary`."""

    results: pl.DataFrame
    summary: pl.DataFrame


def study(
    filings: Frame,
    spec: str | Path | Mapping[str, Any],
    *,
    schedules: Frame | None = None,
    ownership: Frame | None = None,
    rules: str | Path | None = None,
) -> StudyResult:
    """Run a study. `spec` is its file, or a dict with the same keys, nested or dotted."""
    filings = table_from_frame("filings", filings)
    facts = _facts(filings, schedules, rules)
    if isinstance(spec, Mapping):
        values: dict[str, Any] = {}
        for key, value in spec.items():
            values = with_setting(values, key, value)
        asked = study_of("study", values, facts.rulebook)
    else:
        asked = load_study(str(spec), Path(spec).read_bytes(), facts.rulebook)
    found = run_study(
        asked,
        rbc_position(facts, filings),
        ownership_of(filings, ownership),
        matching_filings(asked, filings, company_years(filings, ownership_records_of(ownership))),
    )
    if not found.studies["filings"].item():
        raise Refusal("The study selects no filing. Check its years, sectors, cocodes and where.")
    return StudyResult(found.study_results, found.study_summary)


def industry_history(filings: Frame, *, ownership: Frame | None = None) -> pl.DataFrame:
    """The `industry_history` view."""
    filings = table_from_frame("filings", filings)
    return history.industry_history(filings, _rulebook(filings), ownership_of(filings, ownership))


def implied_charge(filings: Frame, *, ownership: Frame | None = None) -> pl.DataFrame:
    """The `implied_charge` view."""
    filings = table_from_frame("filings", filings)
    return implied.implied_charge(filings, ownership_of(filings, ownership))


def capitalization_bands(filings: Frame, *, edges: Sequence[float] = bands.EDGES) -> pl.DataFrame:
    """The `capitalization_bands` view. `edges` are multiples of ACL."""
    edges = bands.checked_edges(edges)
    return bands.capitalization_bands(
        bands.company_ratios(company_years(table_from_frame("filings", filings)), edges), edges
    )


def query(sql: str, *, home: str | Path | None = None) -> pl.DataFrame:
    """A read-only query on a home's warehouse, or a view or ready-made query by name."""
    with warehouse.reading(Home.at(home)) as connection:
        return pl.DataFrame(
            warehouse.relation(connection, warehouse.spelled_out(connection, sql)).pl()
        )
