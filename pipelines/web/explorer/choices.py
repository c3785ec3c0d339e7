"""What the forms offer, and the lists that a visitor sorts and pages through."""

from dataclasses import dataclass, replace

from pipelines.present.query import literal
from pipelines.present.report.exhibit import Exhibit
from pipelines.present.report.queries import Queries
from pipelines.present.subset import Selection
from pipelines.present.words import SECTORS
from pipelines.web.explorer.visit import Visit

Options = list[tuple[str, str]]
_ROWS_A_PAGE = 50


def filters(queries: Queries) -> dict[str, Options]:
    """From the whole publication, so it must be asked before a selection narrows that."""
    places = queries.rows("explorer_places")
    sectors = sorted({place["sector"] for place in places})
    states = sorted({place["state"] for place in places if place["state"]})
    return {
        "year": year_options(queries.values("years")),
        "sector": [(sector, SECTORS[sector]) for sector in sectors],
        "state": [(state, state) for state in states],
        "group": [(row["group_code"], row["label"]) for row in queries.rows("explorer_groups")],
    }


def year_options(years: list[int]) -> Options:
    return [(str(year), str(year)) for year in sorted(years, reverse=True)]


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


def sorted_list(visit: Visit, whole: Exhibit) -> SortedList:
    """One page of an exhibit. An address has sort=-surplus for the largest first."""
    asked, rows, count = visit.given("sort"), whole.rows, whole.row_count
    chosen = asked.removeprefix("-")
    if any(measure.name == chosen for measure in whole.measures):
        known = [row for row in rows if row[chosen] is not None]
        known.sort(key=lambda row: row[chosen], reverse=asked != chosen)
        rows = known + [row for row in rows if row[chosen] is None]
    last = max(-(-count // _ROWS_A_PAGE), 1)
    page = min(visit.number("page") or 1, last)
    start = (page - 1) * _ROWS_A_PAGE
    exhibit = replace(whole, rows=rows[start : start + _ROWS_A_PAGE])
    exhibit.population = (
        f"{count:,}, of which these are {start + 1:,} to {start + len(exhibit.rows):,}"
        if last > 1
        else f"{count:,}"
    )
    sorts = {}
    for measure in exhibit.measures:
        first = measure.name if measure.kind == "text" else f"-{measure.name}"
        then = measure.name if asked.startswith("-") else f"-{measure.name}"
        now = ("descending" if asked != chosen else "ascending") if chosen == measure.name else ""
        sorts[measure.name] = (visit.address(sort=then if now else first, page=None) + "#list", now)
    earlier, later = (
        visit.address(page=other) + "#list" if 1 <= other <= last else None
        for other in (page - 1, page + 1)
    )
    return SortedList(exhibit, sorts, earlier, later)
