"""What the forms offer, and the lists that a visitor sorts and pages through."""

from dataclasses import dataclass, replace

from pipelines.present.report.exhibit import Exhibit, Row
from pipelines.present.report.queries import Queries
from pipelines.present.words import SECTORS
from pipelines.web.explorer.frame import Frame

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


@dataclass(frozen=True)
class Page:
    """Some rows of a long list, with the addresses of those before and after them."""

    rows: list[Row]
    words: str
    earlier: str | None
    later: str | None


def page_of(visit: Frame, rows: list[Row]) -> Page:
    last = max(-(-len(rows) // _ROWS_A_PAGE), 1)
    number = min(visit.number("page") or 1, last)
    start = (number - 1) * _ROWS_A_PAGE
    shown = rows[start : start + _ROWS_A_PAGE]
    words = f"{start + 1:,} to {start + len(shown):,} of {len(rows):,}" if last > 1 else ""
    earlier, later = (
        visit.address(page=other) + "#list" if 1 <= other <= last else None
        for other in (number - 1, number + 1)
    )
    return Page(shown, words, earlier, later)


@dataclass(frozen=True)
class SortedList:
    """`sorts` has, for each column, the address that sorts by it and how it is sorted now."""

    exhibit: Exhibit
    sorts: dict[str, tuple[str, str]]
    page: Page


def sorted_list(visit: Frame, whole: Exhibit) -> SortedList:
    """One page of an exhibit. An address has sort=-surplus for the largest first."""
    asked, rows = visit.given("sort"), whole.rows
    chosen = asked.removeprefix("-")
    if any(measure.name == chosen for measure in whole.measures):
        known = [row for row in rows if row[chosen] is not None]
        known.sort(key=lambda row: row[chosen], reverse=asked != chosen)
        rows = known + [row for row in rows if row[chosen] is None]
    page = page_of(visit, rows)
    exhibit = replace(whole, rows=page.rows, row_count=len(page.rows), page_rows=None)
    sorts = {}
    for measure in exhibit.measures:
        first = measure.name if measure.kind == "text" else f"-{measure.name}"
        then = measure.name if asked.startswith("-") else f"-{measure.name}"
        now = ("descending" if asked != chosen else "ascending") if chosen == measure.name else ""
        sorts[measure.name] = (visit.address(sort=then if now else first, page=None) + "#list", now)
    return SortedList(exhibit, sorts, page)
