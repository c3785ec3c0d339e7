"""What the Academy lacked: regimes side by side, causes and charges."""

from collections.abc import Iterator
from functools import partial

from pipelines.present.report.exhibit import Figure, Row, Section
from pipelines.present.report.queries import Queries
from pipelines.present.words import plural

_NOTE_9 = "companies' Note 9"


def regimes(queries: Queries) -> Section:
    lead = "The same companies' admitted DTA under each regime. One with a net DTL counts as 0."
    exhibit = queries.exhibit(
        "regimes",
        "Regimes",
        f"Admitted DTA by regime, {queries.year}",
        year=queries.year,
        left_out="regimes with no figure for any DTA. A company with no figure is carried at what "
        "it filed, if anything",
        plots=[["admitted_dta"]],
    )
    return Section("regimes", "Regimes side by side", lead, _NOTE_9).add(exhibit)


def causes(queries: Queries) -> Section:
    lead = (
        "The gate admits nothing against future income where the RBC ratio is too low. The horizon "
        "holds back what would be realized later, and the limit what is too large for surplus. "
        "These three are from our own admission, under the rule in force. The valuation allowance "
        "is as filed, and comes on top of them."
    )
    section = Section("causes", "Why the DTA is not admitted", lead, _NOTE_9)
    for by_sector in (False, True):
        exhibit = queries.given(by_sector=by_sector).exhibit(
            "causes",
            "Causes by sector" if by_sector else "Causes",
            f"DTA that does not count, by cause{' and sector' * by_sector}, {queries.year}",
            year=queries.year,
            page_rows=0 if by_sector else None,
        )
        if not exhibit.rows or (total := exhibit.rows[-1])["without_note9"] == total["companies"]:
            break
        exhibit.remark = " ".join(_on_the_causes(total))
        exhibit = exhibit.labelled(dta_nonadmitted="Non-admitted, as filed")
        section.add(exhibit if by_sector else exhibit.without("sector"))
    return section


def _on_the_causes(total: Row) -> Iterator[str]:
    if lacking := total["without_note9"]:
        yield f"For {plural(lacking)} too little of Note 9 is loaded, so their non-admitted DTA is not explained."
    if lacking := total["without_allowance"]:
        yield f"The allowance is unknown for {plural(lacking)}."
    if estimated := total["with_estimates"]:
        yield f"The causes are estimated for {plural(estimated)}."
    if lacking := total["without_dta"]:
        yield f"The table leaves out {plural(lacking)} whose non-admitted DTA is not given."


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
        "The Academy's graded factor, whose charge is added to ACL in full, and the companies that "
        "have a DTA, in steps of 20 points. Not drawn: "
        f"{below:,} below the line's start, whose DTA leaves TAC, and {beyond:,} above 1,000%."
    )
    return Figure(caption, "graded", ([*line, line[-1] | {"ratio": 10}], points))


def charges(queries: Queries) -> Section:
    section = Section(
        "charges",
        "RBC charges and action levels",
        "Each charge is on the DTA as filed. The charges sit in different places, so compare them by "
        "what they add to ACL. Where a filing gives the charge that its ACL already holds, that is "
        "taken out first, so a lighter rule can raise the ratio.",
        "companies' TAC, ACL and admitted DTA",
    )
    year, lacking = queries.year, "those without a ratio, or without what the rule needs"
    exhibit = partial(
        queries.exhibit,
        year=year,
        left_out=lacking,
    )
    section.add(
        exhibit("charges", "Charges", f"Each rule's total, {year}"),
        exhibit(
            "charge_by_band",
            "Charge by band",
            f"The Academy's charge, added to ACL in full, by band, {year}",
            page_rows=0,
        ).labelled(band="RBC ratio"),
        exhibit(
            "action_levels",
            "Action levels",
            f"Moves between action levels, {year}",
            left_out=f"{lacking}; for the other rules, those that stay where they are",
            page_rows=0,
        ).labelled(action_level_before="From", action_level_after="To"),
    )
    return section.add(_graded(queries) if section.parts else None)
