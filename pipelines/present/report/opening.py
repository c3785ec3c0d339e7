"""The first page: who relies most on its DTA, who is left out, and what changed."""

from collections.abc import Iterator

from pipelines.present.figures import amount, money, percentage
from pipelines.present.report.company_lists import MOST_NAMED, RANKING, company_table, named
from pipelines.present.report.exhibit import Content, Exhibit, Row, Section
from pipelines.present.report.measures import MEASURES
from pipelines.present.report.queries import Queries
from pipelines.present.words import LEVELS, name_of, plural
from transforms.columns import columns
from transforms.labels import label

# With no more companies than this, the report opens with every one of them.
FEW = 25


def _most_reliant(queries: Queries) -> Exhibit:
    is_few = queries.publication["companies"] <= FEW
    selection = queries.selection
    if is_few and not (selection.year or selection.where or selection.top):
        exhibit = company_table(queries, "Each company, at its own latest year", at_own_latest=True)
        exhibit.remark = f"{RANKING} Any that have stopped filing come last."
    else:
        exhibit = company_table(
            queries, f"The weakest companies, and those that rely most on their DTA, {queries.year}"
        )
        exhibit.remark = RANKING
    exhibit.page_rows = FEW if is_few else 8
    return exhibit.without("sector", "dta_nonadmitted")


def _listed(opening: str, rows: list[Row], sheet: str) -> Iterator[Content]:
    """A sentence that names the largest companies. The workbook has them all, where there are more."""
    if not rows:
        return
    if len(rows) <= MOST_NAMED:
        yield f"{opening}: {named(rows)}."
        return
    yield f"{opening}. The largest are {named(rows[:3])}. The Excel version lists them all."
    measures = [MEASURES[name] for name in rows[0] if name in MEASURES]
    yield Exhibit(sheet, opening, measures, "", rows, len(rows), page_rows=0)


def _at_an_action_level(queries: Queries) -> Iterator[Content]:
    rows = queries.rows("at_an_action_level")
    opening = (
        f"{plural(len(rows), 'company is', 'companies are')} at an action level in {queries.year}"
    )
    if not 0 < len(rows) <= MOST_NAMED:
        yield from _listed(opening, rows, "At an action level")
        return

    def with_its_level(row: Row) -> str:
        by_trend = ", by the trend test" * (row["trend_test"] == "triggered")
        return f"{name_of(row)} ({LEVELS[row['action_level']].lower()}{by_trend})"

    yield f"{opening}: {named(rows, with_its_level)}."


def _who_stands_out(queries: Queries) -> Iterator[Content]:
    year = queries.year
    yield from _at_an_action_level(queries)
    needing = queries.rows("needing_their_dta")
    opening = f"Only the DTA keeps {plural(len(needing))} at or above 200% of ACL"
    yield from _listed(opening, needing, "Kept above 200%")
    absent = list(queries.absent)
    opening = f"The totals leave out {plural(len(absent))} with figures for {year - 1} and none for {year}"
    yield from _listed(opening, absent, "No figures")
    preparers = queries.rows("preparers")
    opening = f"{plural(len(preparers), 'company has', 'companies have')} not filed a DTA yet"
    yield from _listed(opening, preparers, "Not filed yet")
    if preparers:
        yield "No total of filed figures has them. The rules, charges and studies use the DTA that we compute."


def _move_words(row: Row) -> str:
    return f"{name_of(row)}, {'up' if row['change'] > 0 else 'down'} {money(abs(row['change']))}"


def _as_written(column: str, value: float | None) -> str:
    unit = columns()[column].unit
    if value is None:
        return "unknown"
    if unit in ("percent", "fraction"):
        return percentage(value / 100 if unit == "percent" else value)
    return amount(value)


def _change_words(row: Row) -> str:
    column, change = row["column_name"], row["remark"]
    if column and not change:
        old, new = (_as_written(column, row[side]) for side in ("old_value", "new_value"))
        change = f"from {old} to {new}"
    return f"{name_of(row)}, {row['year']} ({f'{label(column)} ' if column else ''}{change})"


def _what_changed(queries: Queries) -> Iterator[str]:
    if moves := queries.rows("moved_most"):
        yield f"In {queries.year} the admitted DTA moved most at: {named(moves, _move_words)}."
    if queries.publication["publication_id"] == 1:
        return
    if not_compared := queries.given(view="publication").row("change_remarks"):
        yield not_compared["remark"]
    elif changed := queries.rows("changed_filings"):
        yield f"Since the last publication, these filings changed: {named(changed, _change_words)}."
        if len(changed) > MOST_NAMED:
            yield "The Excel version lists the changes."
    elif queries.selection.is_of_some_companies:
        yield "No filing of these companies changed since the last publication."
    elif queries.publication["changes"]:
        yield "Since the last publication no filing changed, but other figures did. The Excel version counts them."
    else:
        yield f"No figure up to {queries.selection.year or queries.latest_year} moved since the last publication."


def opening(queries: Queries) -> Section:
    return Section("companies", "Who relies on a DTA, and what changed").add(
        _most_reliant(queries), *_who_stands_out(queries), " ".join(_what_changed(queries))
    )
