"""Run a study on a publication, and keep nothing."""

from collections.abc import Sequence

from pipelines.present.published import Published
from pipelines.present.where import matching_filings
from transforms.admission.facts import Facts, gather_facts
from transforms.frames import stack
from transforms.rbc.position import rbc_position
from transforms.studies.results import StudyTables, chosen_filings, run_study
from transforms.studies.spec import Study


def position_in(published: Published, years: Sequence[int]) -> Facts:
    """Of these years only. The trend test also needs the margins of the years before."""
    listed = f"({', '.join(map(str, [0, *years]))})"
    facts = gather_facts(
        published.frame(f"FROM filings WHERE year IN {listed}"),
        published.frame(f"FROM schedules WHERE year IN {listed}"),
        published.rulebook,
        published.frame("FROM runoff"),
    )
    # In those years a company may have been outside the selection.
    filings = published.whole("filings")
    margins = f"SELECT cocode, year, sector, tac, acl, combined_ratio_pct FROM {filings}"
    first, last = min(years, default=0) - 3, max(years, default=0)
    return rbc_position(facts, published.frame(f"{margins} WHERE year BETWEEN {first} AND {last}"))


def run_on(published: Published, study: Study, position: Facts) -> StudyTables:
    listed = f"({', '.join(map(str, [0, *position.frame['year'].unique()]))})"
    matching = None
    if study.selection.where:
        matching = matching_filings(
            study, *map(published.frame, ("FROM filings", "FROM company_years"))
        )
    ownership = published.frame(f"FROM ownership WHERE year IN {listed}")
    return run_study(study, position, ownership, matching)


def show_studies(published: Published, results: Sequence[StudyTables]) -> None:
    """From here on, the connection's views of studies have these and no others."""
    for view in StudyTables.__annotations__:
        published.overlay(view, stack((getattr(tables, view) for tables in results), view))


def preview(published: Published, studies: Sequence[Study]) -> None:
    results = []
    if studies:
        keys = published.frame(
            "SELECT cocode, year, sector, level FROM filings WHERE level <> 'industry'"
        )
        years = {year for study in studies for year in chosen_filings(study, keys)["year"].unique()}
        position = position_in(published, sorted(years))
        results = [run_on(published, study, position) for study in studies]
    show_studies(published, results)
