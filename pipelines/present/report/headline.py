"""The figures and sentences that open the report. They are all of one population."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from pipelines.present.figures import money, percentage
from pipelines.present.report.exhibit import Row
from pipelines.present.report.queries import Queries
from pipelines.present.words import LOADED, SECTORS, plural
from transforms.core.allowance import FIRST_YEAR_APART

# A figure of fewer than this share of the headline's companies says so in its own sentence.
_MOST = 0.9


@dataclass(frozen=True)
class Headline:
    """`whose` says what the figures are of. The notes, in small print, say what they rest on."""

    whose: str = ""
    figures: Sequence[tuple[str, str]] = ()
    paragraphs: Sequence[str] = ()
    notes: str = ""

    @property
    def texts(self) -> list[str]:
        return list(filter(None, (self.whose, *self.paragraphs, self.notes)))


def paragraphs(*each: Iterable[str]) -> list[str]:
    """From each one's sentences. One that has none is left out."""
    return list(filter(None, map(" ".join, each)))


def later_years(queries: Queries) -> Iterator[str]:
    if queries.latest_year > queries.year:
        yield f"Later years are loaded too, up to {queries.latest_year}."


def _whose(total: Row, selected: str) -> str:
    if total["population"] not in LOADED:
        return f"Figures of the {SECTORS[total['sector']]} industry, from {total['population']}."
    companies = plural(total["dta_total_filers"])
    if total["dta_total_filers"] < total["filers"]:
        companies += " with both parts of the DTA"
    consolidated = ", consolidated" * (total["population"] == "consolidated")
    return f"Figures of {companies}{consolidated}. {selected}".strip()


def _among(total: Row, count: int, giving: str) -> str:
    """A sentence's first words: "The", or "For the 1 company with RBC figures, the"."""
    is_of_most = count >= _MOST * total["dta_total_filers"]
    return "The" if is_of_most else f"For the {plural(count)} with {giving}, the"


def _on_the_dta(total: Row) -> Iterator[str]:
    yield f"At year-end {total['year']} the DTA was {money(total['dta_total'])}."
    if total["nonadmitted_share"] is not None:
        yield f"Of that, {percentage(total['nonadmitted_share'])} was not admitted."
    if total["admitted_to_surplus"] is not None:
        the = _among(total, total["admitted_to_surplus_filers"], "a surplus figure")
        yield f"{the} admitted part is {percentage(total['admitted_to_surplus'])} of surplus."
    if change := total["dta_change_matched"]:
        the = _among(
            total, total["dta_change_matched_filers"], f"figures for {total['year'] - 1} too"
        )
        yield f"{the} DTA {'rose' if change > 0 else 'fell'} by {money(abs(change))} in the year."


def _on_the_limits(total: Row) -> Iterator[str]:
    if total["implied_charge"] is None:
        return
    reported, whole, none = (
        percentage(2 * total[name], 0)
        for name in ("ratio_reported", "ratio_full_dta", "ratio_without_dta")
    )
    yield f"{_among(total, total['rbc_filers'], 'RBC figures')} RBC ratio is {reported} of ACL."
    yield f"It would be {whole} if the whole DTA counted, and {none} if none did."
    yield (
        f"The limits cost as much as an RBC charge of {percentage(total['implied_charge'])} on the "
        "whole DTA. That charge sits outside the covariance, where half of it reaches ACL."
    )


def _on_the_proposal(charged: Row) -> Iterator[str]:
    if not charged:
        return
    yield "The Academy's proposed charge is added to ACL in full."
    effects = (
        charged["acl_added"]
        and f"add {money(charged['acl_added'])} to ACL, in place of any charge now there",
        charged["tac_removed"] and f"take {money(charged['tac_removed'])} of DTA out of TAC",
    )
    yield from (f"It would {effect}." for effect in effects if effect)
    moved = plural(charged["moved"]) if charged["moved"] else "No company"
    yield f"{moved} would move to another action level."


def _of_other_numbers(total: Row, charged: Row) -> Iterator[str]:
    """Each figure is of the companies that give its terms. Say where those are not the headline's."""
    counts = {
        "the share of surplus": total["admitted_to_surplus_filers"],
        "the change in the year": total["dta_change_matched"]
        and total["dta_change_matched_filers"],
        "the implied charge": total["implied_charge"] is not None and total["rbc_filers"],
        "the proposal's effect": charged.get("filers"),
    }
    for count in dict.fromkeys(counts.values()):
        if count and count != total["dta_total_filers"]:
            figures = " and ".join(figure for figure in counts if counts[figure] == count)
            yield f"{plural(count, 'company gives', 'companies give')} the figures for {figures}."
    if total["dta_unpaired"]:
        yield f"Companies that give only one part of the DTA have a further {money(total['dta_unpaired'])}."


def _on_groups(queries: Queries, total: Row, plain: Row) -> Iterator[str]:
    if total is not plain:
        sums = (
            ("a surplus of", money, "total_to_surplus_bottom"),
            ("a DTA over surplus of", percentage, "total_to_surplus"),
            ("an implied charge of", percentage, "implied_charge"),
        )
        differing = [
            f"{figure} {written(plain[name])} in place of {written(total[name])}"
            for figure, written, name in sums
            if written(plain[name]) != written(total[name])
        ]
        yield "Each subsidiary's capital is counted once."
        if differing:
            yield f"A plain sum would give {', and '.join(differing)}."
    groups = queries.row("headline_groups")
    if unknown := groups["may_count_twice"]:
        yield (
            f"In {plural(unknown, 'group', 'groups')} we do not know who owns whom, "
            "so capital may count twice."
        )
    if absent := groups["not_loaded"]:
        yield (
            f"The groups have {plural(absent, 'more insurer', 'more insurers')}, not loaded or not selected. "
            "An owner's surplus holds such a company's capital, and its DTA is missing."
        )


def _on_the_basis(total: Row) -> Iterator[str]:
    if total["year"] == FIRST_YEAR_APART and total["dta_change_matched"]:
        yield (
            f"The change is not like for like: until {FIRST_YEAR_APART - 1} the non-admitted DTA held "
            "the valuation allowance. On that basis this year's is "
            f"{money(total['dta_nonadmitted_with_allowance'])}."
        )


def _figures(total: Row) -> list[tuple[str, str]]:
    return [
        ("Admitted DTA", money(total["admitted_share_top"])),
        ("Non-admitted DTA", money(total["nonadmitted_share_top"])),
        ("Total DTA / surplus", percentage(total["total_to_surplus"])),
        ("Implied RBC charge", percentage(total["implied_charge"])),
    ]


def headline(queries: Queries) -> Headline:
    """Of the population with the largest DTA, so that a few companies do not stand for an industry."""
    totals = queries.rows("headline")
    # The loaded companies count once: consolidated, if they can be.
    loaded = {row["population"]: row for row in totals if row["population"] in LOADED}
    if "consolidated" in loaded:
        totals.remove(loaded["companies"])
    alarms = queries.given(most=3).values("unit_alarms")
    selected = queries.selection.words and f"Selected: {queries.selection.words}."
    if not totals or totals[0]["dta_total"] is None:
        lacking = (
            f"No company or industry row of {queries.year} has both an admitted and a non-admitted "
            "DTA. Groups and examples are never summed."
        )
        said = [*alarms, lacking if queries.year else "No filing is loaded."]
        return Headline(selected, [], said, " ".join(later_years(queries)))
    total, is_loaded = totals[0], totals[0]["population"] in LOADED
    charged = queries.row("headline_charge") if is_loaded else {}
    notes = [
        *_of_other_numbers(total, charged),
        *(_on_groups(queries, total, loaded["companies"]) if is_loaded else ()),
        *_on_the_basis(total),
        *later_years(queries),
    ]
    said = paragraphs(alarms, _on_the_dta(total), _on_the_limits(total), _on_the_proposal(charged))
    return Headline(_whose(total, selected), _figures(total), said, " ".join(notes))
