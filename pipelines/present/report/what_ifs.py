"""What the Academy lacked: regimes side by side, causes and charges."""

from functools import partial

from pipelines.present.report.exhibit import Figure, Section
from pipelines.present.report.queries import Queries

_NOTE_9 = "companies' Note 9"
_COUNTED = "as counted in the table"


def regimes(queries: Queries) -> Section:
    lead = "The same companies' admitted DTA under each regime. One with a net DTL counts as 0."
    exhibit = queries.exhibit(
        "regimes",
        "Regimes",
        f"Admitted DTA by regime, {queries.year}",
        year=queries.year,
        population=f"companies of all sectors, {_COUNTED}",
        left_out="regimes with no figure for any DTA. A company with no figure is carried at what "
        "it filed, if anything",
        estimated=_COUNTED,
        plots=[["admitted_dta"]],
    )
    return Section("regimes", "Regimes side by side", lead, _NOTE_9).add(exhibit)


def causes(queries: Queries) -> Section:
    lead = "Under the rule in force. The Academy's data could not tell these apart."
    exhibit = queries.exhibit(
        "causes",
        "Causes",
        f"DTA that does not count, by cause, {queries.year}",
        year=queries.year,
        population=f"companies, {_COUNTED}",
        left_out="those without enough of Note 9",
        estimated=_COUNTED,
        plots=[["valuation_allowance", "nonadmitted_by_horizon", "nonadmitted_by_limit"]],
        page_rows=0,
    )
    return Section("causes", "Why the DTA is not admitted", lead, _NOTE_9).add(exhibit)


def _graded(queries: Queries) -> Figure | None:
    if len(points := queries.rows("graded_companies")) < 5:
        return None
    terms = {row["parameter"]: row["value"] for row in queries.rows("graded_terms")}
    line = [
        {"ratio": terms[f"{corner}_ratio"], "factor": terms[f"{corner}_factor"]}
        for corner in ("low", "middle", "high")
    ]
    below, beyond = points[0]["below"], points[0]["beyond"]
    caption = (
        "The Academy's graded factor, and the companies that have a DTA, in steps of 20 points. Not drawn: "
        f"{below:,} below the line's start, whose DTA leaves TAC, and {beyond:,} above 1,000%."
    )
    return Figure(caption, "graded", ([*line, line[-1] | {"ratio": 10}], points))


def charges(queries: Queries) -> Section:
    section = Section(
        "charges",
        "RBC charges and action levels",
        "On the DTA as filed. The Academy's graded charge is added to ACL in full; "
        "placed in C-0, it counts half. Where a filing gives the "
        "charge that its ACL already holds, that is taken out first, so a lighter rule can raise the ratio.",
        "companies' TAC, ACL and admitted DTA",
    )
    year, lacking = queries.year, "those without a ratio, or without what the rule needs"
    exhibit = partial(
        queries.exhibit,
        year=year,
        population=f"companies of all sectors, {_COUNTED}",
        left_out=lacking,
        estimated=_COUNTED,
    )
    section.add(
        exhibit("charges", "Charges", f"Each rule's total, {year}"),
        exhibit(
            "charge_by_band", "Charge by band", f"The Academy's charge by band, {year}", page_rows=0
        ).labelled(band="RBC ratio"),
        exhibit(
            "action_levels",
            "Action levels",
            f"Moves between action levels, {year}",
            left_out=f"{lacking}; for the other rules, those that stay where they are",
            estimated="as counted in each rule's total",
            page_rows=0,
        ).labelled(action_level_before="From", action_level_after="To"),
    )
    return section.add(_graded(queries) if section.parts else None)
