"""The figures and sentences that open the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipelines.present.figures import money, percentage
from pipelines.present.report.exhibit import Row
from pipelines.present.report.queries import Queries
from pipelines.present.words import LOADED, SECTORS, plural


@dataclass(frozen=True)
class Headline:
    """The figures are `whose`, and are followed by the sentences."""

    whose: str = ""
    figures: Sequence[tuple[str, str]] = ()
    sentences: Sequence[str] = ()


def _who(total: Row, loaded: str = " loaded") -> str:
    if total["population"] not in LOADED:
        return f"the {SECTORS[total['sector']]} row of {total['population']}"
    some = " with both parts of the DTA" if total["dta_total_filers"] < total["filers"] else ""
    return f"the {plural(total['dta_total_filers'])}{loaded}{some}"


def _dta_sentences(total: Row) -> Iterator[str]:
    year, share = total["year"], total["nonadmitted_share"]
    of_which = "" if share is None else f", of which {percentage(share)} was not admitted"
    yield f"At year-end {year}, the total DTA of {_who(total)} was {money(total['dta_total'])}{of_which}."
    if total["admitted_to_surplus"] is not None:
        giving = total["admitted_to_surplus_filers"]
        among = f", for the {plural(giving)} with both" * (giving != total["dta_total_filers"])
        yield f"The admitted DTA makes up {percentage(total['admitted_to_surplus'])} of surplus{among}."
    if total["dta_unpaired"]:
        yield f"Companies that give one part only have a further {money(total['dta_unpaired'])}."
    if change := total["dta_change_matched"]:
        whose = "The total"
        if total["population"] in LOADED:
            counted = plural(total["dta_change_matched_filers"])
            whose = f"For the {counted} with a total in {year - 1} too, that total"
        yield f"{whose} {'rose' if change > 0 else 'fell'} by {money(abs(change))} in the year."


def _charge_words(total: Row) -> str:
    whose = f"{SECTORS[total['sector']]} in {total['population']}"
    if total["population"] in LOADED:
        whose = f"the {plural(total['rbc_filers'])} loaded"
    return f"{percentage(total['implied_charge'])} for {whose}"


def _implied_sentences(total: Row, totals: list[Row]) -> Iterator[str]:
    if total["implied_charge"] is None:
        return
    fewer = total["rbc_filers"] < total["dta_total_filers"]
    whose = f" of the {total['rbc_filers']:,} with RBC figures" * fewer
    yield (
        f"With all of it admitted, the RBC ratio (ACL basis){whose} would be "
        f"{percentage(2 * total['ratio_full_dta'], 0)} instead of "
        f"{percentage(2 * total['ratio_reported'], 0)}, and with none "
        f"{percentage(2 * total['ratio_without_dta'], 0)}. The limits cost as much as an RBC "
        f"charge of {percentage(total['implied_charge'])} on the whole DTA."
    )
    if others := [row for row in totals if row is not total and row["implied_charge"] is not None]:
        others.sort(key=lambda row: -row["rbc_dta_total"])
        yield f"Elsewhere that charge is {'; '.join(map(_charge_words, others[:6]))}."


def _group_sentences(queries: Queries, total: Row, plain: Row | None) -> Iterator[str]:
    if plain and plain["total_to_surplus_bottom"] is not None:
        yield (
            "Each subsidiary's capital is counted once, which gives a surplus of "
            f"{money(total['total_to_surplus_bottom'])}. A plain sum gives {money(plain['total_to_surplus_bottom'])}."
        )
    groups = queries.row("headline_groups")
    if unknown := groups["may_count_twice"]:
        yield (
            f"In {plural(unknown, 'group', 'groups')}, companies share a group code and it is not "
            "known who owns whom, so the total may count capital twice."
        )
    if absent := groups["not_loaded"]:
        yield (
            f"The groups have {plural(absent, 'more insurer', 'more insurers')}, not loaded or not selected. "
            "An owner's surplus holds such a company's capital, and its DTA is missing."
        )


def _graded_sentence(queries: Queries) -> Iterator[str]:
    if charged := queries.row("headline_charge"):
        removed = charged["tac_removed"]
        taken = f", take {money(removed)} of DTA out of TAC," if removed else ""
        yield (
            f"On {plural(charged['filers'])}, the Academy's proposal would set a charge of "
            f"{money(charged['charge'])}{taken} and move {charged['moved'] or 'none'} to another action level."
        )


def _later_years(queries: Queries) -> Iterator[str]:
    if queries.latest_year > queries.year:
        yield f"Later years are loaded too, up to {queries.latest_year}."


def _figures(total: Row, plain: Row | None) -> Iterator[tuple[str, str]]:
    yield "Admitted DTA", money(total["admitted_share_top"])
    yield "Non-admitted DTA", money(total["nonadmitted_share_top"])
    ratios = {"total_to_surplus": "Total DTA / surplus", "implied_charge": "Implied RBC charge"}
    for name, label in ratios.items():
        beside = f" (plain sum: {percentage(plain[name])})" if plain else ""
        yield label + beside, percentage(total[name])


def headline(queries: Queries) -> Headline:
    """Of the population with the largest DTA, so that a few companies do not stand for an industry."""
    selected = queries.selection.words
    totals, plain = queries.rows("headline"), None
    # The loaded companies count once: consolidated, if they can be.
    loaded = {row["population"]: row for row in totals if row["population"] in LOADED}
    if "consolidated" in loaded:
        totals.remove(loaded["companies"])
    sentences = queries.given(most=3).values("unit_alarms")
    subset = f", selected as: {selected}" if selected else ""
    if not totals or totals[0]["dta_total"] is None:
        lacking = (
            f"No company or industry row of {queries.year} has both an admitted and a non-admitted "
            "DTA. Groups and examples are never summed."
        )
        sentences += [lacking if queries.year else "No filing is loaded.", *_later_years(queries)]
        return Headline(f"the companies{subset}" if selected else "", [], sentences)
    total = totals[0]
    whose = _who(total, "" if selected else " loaded")
    if total["population"] == "consolidated":
        plain, whose = loaded["companies"], f"{whose}, consolidated"
    sentences += [*_dta_sentences(total), *_implied_sentences(total, totals)]
    if total["population"] in LOADED:
        sentences += _group_sentences(queries, total, plain)
    sentences += [*_graded_sentence(queries), *_later_years(queries)]
    return Headline(whose + subset, list(_figures(total, plain)), sentences)
