"""What the forms offer, and the lists that a visitor sorts and pages through."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipelines.present.query import fetch, literal
from pipelines.present.report.exhibit import Exhibit, Measure, Source
from pipelines.present.subset import Selection
from pipelines.present.words import SECTORS
from pipelines.web.explorer.visit import Visit

Options = list[tuple[str, str]]
_ROWS_A_PAGE = 50


def filters(source: Source) -> dict[str, Options]:
    """From the whole publication, so it must be asked before a selection narrows that."""

    def listed(query: str) -> Options:
        return [(str(value), str(label)) for value, label in fetch(source.connection, query).rows]

    companies = "FROM filings WHERE level = 'company'"
    return {
        "year": listed("SELECT DISTINCT year, year FROM filings ORDER BY 1 DESC"),
        "sector": [
            (name, SECTORS[name])
            for name, _ in listed(f"SELECT DISTINCT sector, '' {companies} ORDER BY 1")
        ],
        "state": listed(
            f"SELECT DISTINCT state, state {companies} AND state IS NOT NULL ORDER BY 1"
        ),
        "group": listed(
            "SELECT group_code, concat_ws(', ', group_code, arg_max(largest_company, year)) FROM group_totals "
            "GROUP BY 1 ORDER BY try_cast(group_code AS INT), 1"
        ),
    }


def condition(visit: Visit) -> str | None:
    """As `report --where` and a study's `where` take it."""
    columns = {"sector": "sector", "state": "state", "group": "ltrim(group_code, '0')"}
    given = {name: visit.given(name).lstrip("0" if name == "group" else "") for name in columns}
    return (
        " AND ".join(
            f"{columns[name]} = {literal(value)}" for name, value in given.items() if value
        )
        or None
    )


def selection(visit: Visit) -> Selection:
    given = {name: visit.given(name) for name in ("sector", "state", "group") if visit.given(name)}
    words = ", ".join(f"{name} {SECTORS.get(value, value)}" for name, value in given.items())
    return Selection(condition(visit), where_in_words=words)


@dataclass(frozen=True)
class SortedList:
    """`sorts` has, for each column, the address that sorts by it and how it is sorted now."""

    exhibit: Exhibit
    sorts: dict[str, tuple[str, str]]
    earlier: str | None
    later: str | None


def sorted_list(
    visit: Visit, source: Source, title: str, measures: Sequence[Measure], rows: str, usual: str
) -> SortedList:
    """`rows` is the query from FROM on, and `usual` its own order.

    An address has sort=-surplus for the largest first.
    """
    asked, names = visit.given("sort"), [measure.name for measure in measures]
    chosen = asked.removeprefix("-")
    order = (
        f"{chosen} {'DESC' if asked != chosen else 'ASC'} NULLS LAST, " if chosen in names else ""
    )
    count = source.one(f"SELECT count(*) {rows}")
    last = max(-(-count // _ROWS_A_PAGE), 1)
    page = min(visit.number("page") or 1, last)
    start = (page - 1) * _ROWS_A_PAGE
    exhibit = source.exhibit(
        title,
        title,
        measures,
        f"{rows} ORDER BY {order}{usual} LIMIT {_ROWS_A_PAGE} OFFSET {start}",
    )
    exhibit.population = (
        f"{count:,}, of which these are {start + 1:,} to {start + len(exhibit.rows):,}"
        if last > 1
        else f"{count:,}"
    )
    sorts = {}
    for measure in measures:
        first = measure.name if measure.kind == "text" else f"-{measure.name}"
        then = measure.name if asked.startswith("-") else f"-{measure.name}"
        now = ("descending" if asked != chosen else "ascending") if chosen == measure.name else ""
        sorts[measure.name] = (visit.address(sort=then if now else first, page=None) + "#list", now)
    earlier, later = (
        visit.address(page=other) + "#list" if 1 <= other <= last else None
        for other in (page - 1, page + 1)
    )
    return SortedList(exhibit, sorts, earlier, later)
