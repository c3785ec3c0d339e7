"""The sections on groups, and on what the DTA is made of, why it moved, and what it rests on."""

from pipelines.present.report.exhibit import Exhibit, Figure, Section
from pipelines.present.report.measures import quotient
from pipelines.present.report.queries import Queries
from pipelines.present.words import COMPONENTS, plural


def groups(queries: Queries) -> Section:
    section = Section(
        "groups",
        "Groups",
        "An owner's surplus holds its subsidiaries', so a plain sum counts those twice. "
        "Each company shows only its own DTA.",
        "a group code that two companies share",
    )
    title = f"The largest groups, consolidated, {queries.year}"
    exhibit = queries.listing(
        "groups", "Groups", title, ("group", "groups"), year=queries.year, page_rows=6
    )
    has_remarks = any(row["remarks"] for row in exhibit.rows)
    return section.add(exhibit if has_remarks else exhibit.without("remarks"))


def made_of(queries: Queries) -> Exhibit:
    title = f"What the gross DTA and the DTL are made of, {queries.year}"
    return queries.exhibit("components", "Components", title, year=queries.year)


def _count_companies(exhibit: Exhibit, loaded: int, lacking: str) -> None:
    """Say how many companies are in the total, which is the last row, and how many are not."""
    counted = exhibit.rows[-1]["counted"] if exhibit.rows else 0
    exhibit.population = plural(counted)
    if loaded > counted:
        exhibit.left_out, exhibit.counts_lacking = f"{plural(loaded - counted)} {lacking}", True


def composition(queries: Queries) -> Section:
    section = Section(
        "composition",
        "What the DTA is made of",
        "As filed in Note 9. A rise in a DTL, the allowance or the non-admitted DTA lowers the net admitted DTA.",
        "Note 9C from a statement, or a table of components",
    )
    year, parts = queries.year, made_of(queries)
    moved = queries.given(alphabetical=sorted(COMPONENTS, key=COMPONENTS.__getitem__)).exhibit(
        "rollforward", "Roll-forward", f"Why the net admitted DTA moved in {year}", year=year
    )
    loaded = len(queries.values("company_codes"))
    _count_companies(parts, loaded, "without components")
    _count_companies(moved, loaded, "without components and a net DTA in both years")
    rests_on = queries.exhibit(
        "dependence",
        "Planning and carry-forwards",
        f"How much rests on tax planning and on carry-forwards, {year}",
        year=year,
        formulas={"part_share": [quotient("part", "whole")]},
        left_out="those that do not give the amount and what it is out of",
    )
    caption = "Each component of the gross DTA to the right, and of the DTL to the left."
    chart = Figure(caption, "components", (parts,)) if parts.row_count > 2 else None
    return section.add(parts, chart, moved, rests_on)
