"""The section of a report on some companies: who is not in it, and who is by another year's state or group."""

import re
from itertools import groupby

from pipelines.present.report.company_lists import named
from pipelines.present.report.exhibit import Section
from pipelines.present.report.queries import Queries


def who_is_selected(queries: Queries) -> Section:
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
    if chosen.follows_companies:
        section.add(
            f"The companies were chosen in {queries.year}, and each history follows them"
            + (
                ", in the years when they were of that sector, state or group."
                if chosen.condition
                else "."
            )
        )
    elif chosen.condition:
        section.add("Each year of a history has the companies that fitted it in that year.")
    in_condition = re.findall(r"\w+", (chosen.where or "").lower())
    placed = queries.given(
        by_state=bool(chosen.state) or "state" in in_condition,
        by_group=bool(chosen.group) or "group_code" in in_condition,
    )
    if assumed := placed.rows("selected_by_another_year"):
        section.add(
            f"These give no state for {queries.year}, and were selected by the state and group of "
            f"their nearest year: {named(assumed)}."
        )
    left_out = queries.exhibit(
        "left_out", "Left out", "The companies that are left out", page_rows=0
    )
    for reason, rows in groupby(left_out.rows, lambda row: row["reason"]):
        section.add(f"{reason}: {named(list(rows))}.")
    return section.add(left_out)
