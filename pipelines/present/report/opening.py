"""The first page: who relies most on its DTA, what changed, and who is left out."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from pipelines.present.figures import amount, money, percentage
from pipelines.present.report.exhibit import Exhibit, Row, Section
from pipelines.present.report.queries import Queries
from pipelines.present.words import COMPANIES, in_words, name_of, plural

# With no more companies than this, the report opens with every one of them.
FEW = 25
_NAMED = 5
RANKING = (
    "Companies that would be under 300% of ACL without their DTA come first, the lowest first. "
    "The others follow by the DTA's share of surplus."
)


def _named(rows: list[Row], words: Callable[[Row], str] = name_of) -> str:
    listed = "; ".join(map(words, rows[:_NAMED]))
    return listed + (f"; and {len(rows) - _NAMED:,} more" if rows[_NAMED:] else "")


def company_list(queries: Queries, title: str, **about: Any) -> Exhibit:
    """The year's companies, those that rely most on their DTA first."""
    exhibit = queries.listing("companies", "Companies", title, COMPANIES, **about)
    # The loss is worked out only for a company's latest year.
    if queries.year < queries.latest_year and not queries.parameters.get("at_own_latest"):
        exhibit = exhibit.without("loss_to_company_action_level")
    return exhibit.labelled(admitted_to_surplus="DTA / surplus")


def all_companies(queries: Queries) -> Exhibit:
    """However many there are, for a list that comes in pages."""
    exhibit = queries.exhibit("companies", "Companies", f"The companies of {queries.year}")
    exhibit = exhibit.without("year", "loss_to_company_action_level")
    return exhibit.labelled(admitted_to_surplus="DTA / surplus")


def _exposed(queries: Queries) -> Exhibit:
    is_few = queries.publication["companies"] <= FEW
    if is_few and not queries.selection.year:
        title = "Each company, at its own latest year"
        return company_list(queries.given(at_own_latest=True), title, page_rows=FEW).without(
            "sector", "dta_nonadmitted"
        )
    title = f"The companies that rely most on their DTA, {queries.year}"
    return company_list(queries, title, page_rows=FEW if is_few else 8).without(
        "year", "sector", "dta_nonadmitted"
    )


def _who_stands_out(queries: Queries) -> Iterator[str]:
    year, absent = queries.year, list(queries.absent)
    if absent:
        listed = _named(absent, lambda row: f"{name_of(row)} ({row['year']})")
        yield (
            f"The totals are for {year}, and leave out {plural(len(absent))} with no figures for "
            f"that year: {listed}."
        )
    if preparers := queries.rows("preparers"):
        yield (
            "Companies that have not filed yet are in no total of filed figures, and are in the rules, "
            f"charges and studies with the DTA that we compute: {_named(preparers)}."
        )
    if needing := queries.rows("needing_their_dta"):
        yield (
            "Without its DTA, each of these would be below the company action level of 200% of "
            f"ACL: {_named(needing)}."
        )


def _move_words(row: Row) -> str:
    return f"{name_of(row)}, {'up' if row['change'] > 0 else 'down'} {money(abs(row['change']))}"


def _change_words(row: Row) -> str:
    if row["column_name"] is None or row["remark"]:
        return f"{name_of(row)}, {row['year']} ({row['remark']})"
    written = percentage if row["column_name"].endswith("_rate") else amount
    figure = in_words("column_name", row["column_name"], {})
    return f"{name_of(row)}, {row['year']} ({figure} from {written(row['old_value'])} to {written(row['new_value'])})"


def _what_changed(queries: Queries) -> Iterator[str]:
    if moves := queries.rows("moved_most"):
        yield f"In {queries.year} the admitted DTA moved most at: {_named(moves, _move_words)}."
    if queries.publication["publication_id"] == 1:
        return
    if not_compared := queries.given(view="publication").row("change_remarks"):
        yield not_compared["remark"]
    elif changed := queries.rows("changed_filings"):
        yield f"Since the last publication, these filings changed: {_named(changed, _change_words)}."
    elif queries.publication["changes"]:
        yield "Since the last publication no filing changed, but other figures did; the workbook lists them."
    else:
        yield "No figure moved since the last publication."


def opening(queries: Queries) -> Section:
    return Section("companies", "Who relies on a DTA, and what changed").add(
        _exposed(queries), *_who_stands_out(queries), " ".join(_what_changed(queries))
    )


def selection(queries: Queries) -> Section:
    """Who is not in a subset, and who is in it by another year's state or group."""
    chosen = queries.selection
    section = Section(
        "selection",
        "Who is selected",
        "The totals are consolidated within the selection. In its studies, nothing reaches an "
        "owner from a subsidiary outside it.",
    )
    if not chosen.is_of_some_companies:
        return section
    section.add(f"The selection is: {chosen.words}.")
    if chosen.condition:
        section.add("Each year of a history has the companies that fitted it in that year.")
    if chosen.follows_companies:
        section.add(f"The companies were chosen in {queries.year}, and each history follows them.")
    named = re.findall(r"\w+", (chosen.where or "").lower())
    placed = queries.given(
        by_state=bool(chosen.state) or "state" in named,
        by_group=bool(chosen.group) or "group_code" in named,
    )
    if assumed := placed.rows("selected_by_another_year"):
        section.add(
            f"These give no state for {queries.year}, and were selected by the state and group of "
            f"their nearest year: {_named(assumed)}."
        )
    left_out = queries.exhibit(
        "left_out", "Left out", "The companies that are left out", page_rows=0
    )
    for reason, rows in groupby(left_out.rows, lambda row: row["reason"]):
        section.add(f"{reason}: {_named(list(rows))}.")
    return section.add(left_out)
