"""Narrow a publication to a selection, so that no query on it can show anything else."""

from dataclasses import replace

from pipelines.present.published import Published
from pipelines.present.report.queries import Queries, in_report_year
from pipelines.present.selection import Selection
from transforms.columns import tables


def up_to(published: Published, year: int) -> None:
    """From here on, no view has a row of a later year."""
    for view, table in tables().items():
        if table.is_by_year and table.subset != "follows":
            published.narrow(view, f"year <= {year} OR year IS NULL")
    # It has each company at its own latest year, so only those whose latest this is can stay.
    published.narrow("companies", f"year = {year}")


def _list_the_companies_of(published: Published, year: int) -> None:
    from transforms.analyses import analysed

    rows = analysed("companies", lambda view: published.frame(f"FROM {view} WHERE year = {year}"))
    published.overlay("companies", rows)


def select(published: Published, selection: Selection, in_full: bool = False) -> Queries:
    """From here on, the connection's views are the selection's. Gives its queries, at its year.

    Where no year is asked for, the year is the latest that has totals, and no later row is hidden.
    `in_full` is for a whole report. It also runs a subset's studies again, and gives `companies` a
    row for each company of the year.
    """
    selection = replace(selection, year=selection.year or published.report_year)
    whole = in_report_year(published.connection, selection.year)
    year, absent = whole.year, whole.rows("absent")
    if selection.is_of_some_companies:
        from pipelines.present.subset import narrow_to_companies

        year = narrow_to_companies(published, selection, year, in_full)
        of_the_selection = set(whole.given(year - 1).values("company_codes"))
        absent = [row for row in absent if row["cocode"] in of_the_selection]
    queries = Queries(
        published.connection,
        year,
        selection=selection,
        absent=absent if year == whole.year else [],
        later_number=published.later_number,
        latest_year=max(whole.values("years"), default=0),
    )
    if selection.year:
        up_to(published, selection.year)
        if in_full:
            _list_the_companies_of(published, selection.year)
    return queries
