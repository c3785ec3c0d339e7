"""The figures and sentences that open the report."""

from dataclasses import dataclass

from pipelines.figures import UNKNOWN, amount, percentage
from pipelines.query import literal
from pipelines.report.exhibit import NAMES, Row, Source, plural


@dataclass(frozen=True)
class Headline:
    figures: list[tuple[str, str]]
    sentences: list[str]


def money(value: float | None) -> str:
    if value is None:
        return UNKNOWN
    sign, size = "-" * (value < 0), abs(value)
    for unit, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size >= unit:
            return f"{sign}${size / unit:,.1f} {word}"
    return f"{sign}${amount(size)}"


def _first(source: Source, query: str) -> Row:
    return next(iter(source.rows(query)), {})


def _who(history: Row, counted: int) -> str:
    if history["population"] == "companies":
        return (
            f"the {plural(counted)} loaded with such figures"
            if counted < history["filers"]
            else f"the {plural(counted)} loaded"
        )
    return f"the {NAMES[history['sector']]} row of {history['population']}"


def _dta_sentence(history: Row, earlier: Row, year: int) -> str:
    sentence = (
        f"At year-end {year}, the total DTA of {_who(history, history['dta_total_filers'])} was "
        f"{money(history['dta_total'])}"
    )
    if history["nonadmitted_share"] is not None:
        sentence += f", of which {percentage(history['nonadmitted_share'])} was not admitted"
    if change := history["dta_change"]:
        sentence += (
            f". That is {money(abs(change))} {'more' if change > 0 else 'less'} than in {year - 1}"
        )
        if history["population"] == "companies":
            sentence += f", when the sum was of {plural(earlier['dta_total_filers'])}"
    return sentence + "."


def headline(source: Source) -> Headline:
    year = source.year
    order = "ORDER BY dta_total IS NULL, sector = 'all' DESC, dta_total DESC, population"
    history = _first(source, f"FROM industry_history WHERE year = {year} {order} LIMIT 1")
    if not history or history["dta_total"] is None:
        return Headline(
            [],
            [
                f"No filing of {year} has both an admitted and a non-admitted DTA."
                if year
                else "No filing is loaded."
            ],
        )
    same = f"population = {literal(history['population'])} AND sector = '{history['sector']}'"
    implied = _first(source, f"FROM implied_charge WHERE {same} AND year = {year}")
    earlier = _first(source, f"FROM industry_history WHERE {same} AND year = {year - 1}")
    sentences = [_dta_sentence(history, earlier, year)]
    if implied["implied_charge"] is not None:
        fewer = implied["filers"] < history["dta_total_filers"]
        whose = f" of the {implied['filers']:,} with RBC figures" * fewer
        sentences.append(
            f"With all of it admitted, the ratio to company action level{whose} would be "
            f"{percentage(implied['ratio_full_dta'], 0)} instead of "
            f"{percentage(implied['ratio_reported'], 0)}. The limits cost as much as an RBC "
            f"charge of {percentage(implied['implied_charge'])} on the whole DTA."
        )
    where = f"year = {year} AND sector = 'all' AND charge_rule = 'academy_2010'"
    if charged := _first(source, f"FROM charge_totals WHERE {where} AND filers > 0"):
        moved = (
            source.one(
                f"SELECT sum(filers) FROM action_level_moves WHERE {where} AND "
                "action_level_before <> action_level_after"
            )
            or 0
        )
        sentences.append(
            f"The Academy's graded charge would come to {money(charged['charge'])}, and move "
            f"{moved:,} of {plural(charged['filers'])} to another action level."
        )
    figures = [
        ("Admitted DTA", money(history["dta_admitted"])),
        ("Non-admitted DTA", money(history["dta_nonadmitted"])),
        ("Admitted DTA / surplus", percentage(history["admitted_to_surplus"])),
        ("Implied RBC charge", percentage(implied["implied_charge"])),
    ]
    return Headline(figures, sentences)
