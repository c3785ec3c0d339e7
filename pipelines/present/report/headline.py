"""The figures and sentences that open the report."""

from dataclasses import dataclass

from pipelines.present.figures import UNKNOWN, amount, percentage, rounded
from pipelines.present.query import literal
from pipelines.present.report.exhibit import LOADED, Row, Source, plural
from pipelines.present.words import SECTORS


@dataclass(frozen=True)
class Headline:
    """The figures are `whose`, and are followed by the sentences."""

    whose: str
    figures: list[tuple[str, str]]
    sentences: list[str]


def money(value: float | None) -> str:
    if value is None:
        return UNKNOWN
    sign, size = "-" * (value < 0), abs(value)
    for unit, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size >= unit:
            return f"{sign}${rounded(size / unit, 2 if size < 10 * unit else 1)} {word}"
    return f"{sign}${amount(size)}"


def _first(source: Source, query: str) -> Row:
    return next(iter(source.rows(query)), {})


def _whole_populations(source: Source) -> str:
    """The test for an industry row, or for the sum of all loaded companies: consolidated, if it can be."""
    years = f"FROM industry_history WHERE population = 'consolidated' AND year = {source.year}"
    loaded = "consolidated" if source.rows(years) else "companies"
    return f"(population NOT IN ('companies', 'consolidated') OR (population = '{loaded}' AND sector = 'all'))"


def _who(history: Row) -> str:
    if history["population"] not in LOADED:
        return f"the {SECTORS[history['sector']]} row of {history['population']}"
    some: bool = history["dta_total_filers"] < history["filers"]
    return (
        f"the {plural(history['dta_total_filers'])} loaded" + " with both parts of the DTA" * some
    )


def _dta_sentences(history: Row) -> list[str]:
    year, share, change = (
        history["year"],
        history["nonadmitted_share"],
        history["dta_change_matched"],
    )
    of_which = "" if share is None else f", of which {percentage(share)} was not admitted"
    sentences = [
        f"At year-end {year}, the total DTA of {_who(history)} was {money(history['dta_total'])}{of_which}."
    ]
    if history["admitted_to_surplus"] is not None:
        giving = history["admitted_to_surplus_filers"]
        among = f", for the {plural(giving)} with both" * (giving != history["dta_total_filers"])
        sentences.append(
            f"The admitted DTA makes up {percentage(history['admitted_to_surplus'])} of surplus{among}."
        )
    if history["dta_unpaired"]:
        sentences.append(
            f"Companies that give one part only have a further {money(history['dta_unpaired'])}."
        )
    if change:
        counted = plural(history["dta_change_matched_filers"])
        whose = (
            f"For the {counted} with a total in {year - 1} too, that total"
            if history["population"] in LOADED
            else "The total"
        )
        sentences.append(
            f"{whose} {'rose' if change > 0 else 'fell'} by {money(abs(change))} in the year."
        )
    return sentences


def _implied_sentence(implied: Row, history: Row) -> str:
    fewer = implied["filers"] < history["dta_total_filers"]
    whose = f" of the {implied['filers']:,} with RBC figures" * fewer
    return (
        f"With all of it admitted, the RBC ratio (ACL basis){whose} would be "
        f"{percentage(2 * implied['ratio_full_dta'], 0)} instead of "
        f"{percentage(2 * implied['ratio_reported'], 0)}, and with none "
        f"{percentage(2 * implied['ratio_without_dta'], 0)}. The limits cost as much as an RBC "
        f"charge of {percentage(implied['implied_charge'])} on the whole DTA."
    )


def _other_populations(source: Source, same: str) -> list[str]:
    others = source.rows(
        f"FROM implied_charge WHERE year = {source.year} AND implied_charge IS NOT NULL AND NOT ({same}) "
        f"AND {_whole_populations(source)} ORDER BY dta_total DESC LIMIT 6"
    )
    listed = [
        f"{percentage(it['implied_charge'])} for "
        + (
            f"the {plural(it['filers'])} loaded"
            if it["population"] in LOADED
            else f"{SECTORS[it['sector']]} in {it['population']}"
        )
        for it in others
    ]
    return [f"Elsewhere that charge is {'; '.join(listed)}."] if listed else []


def _plain_sum(source: Source) -> Row:
    return _first(
        source,
        "SELECT total_to_surplus, total_to_surplus_bottom, implied_charge FROM industry_history "
        "JOIN implied_charge USING (population, sector, year) "
        f"WHERE population = 'companies' AND sector = 'all' AND year = {source.year}",
    )


def _counted_once(history: Row, plain: Row) -> str:
    return (
        "Each subsidiary's capital is counted once, which gives a surplus of "
        f"{money(history['total_to_surplus_bottom'])}. A plain sum gives {money(plain['total_to_surplus_bottom'])}."
    )


def _group_sentences(source: Source) -> list[str]:
    found = _first(
        source,
        "SELECT count_if(may_count_twice) AS unknown, sum(not_loaded_count)::INT AS absent "
        f"FROM group_totals WHERE year = {source.year}",
    )
    sentences = []
    if found["unknown"]:
        sentences.append(
            f"In {plural(found['unknown'], 'group', 'groups')}, companies share a group code and it is not "
            "known who owns whom, so the total may count capital twice."
        )
    if found["absent"]:
        sentences.append(
            f"The groups have {plural(found['absent'], 'more insurer', 'more insurers')}, not loaded or not selected. "
            "An owner's surplus holds such a company's capital, and its DTA is missing."
        )
    return sentences


def _graded_sentences(source: Source) -> list[str]:
    where = f"year = {source.year} AND sector = 'all' AND charge_rule = 'academy_2010'"
    if not (
        charged := _first(source, f"FROM charge_totals WHERE {where} AND charge + tac_removed > 0")
    ):
        return []
    moved = source.one(
        f"SELECT sum(filers) FROM action_level_moves WHERE {where} AND action_level_before <> action_level_after"
    )
    removed = (
        f", take {money(charged['tac_removed'])} of DTA out of TAC,"
        if charged["tac_removed"]
        else ""
    )
    return [
        f"On {plural(charged['filers'])}, the Academy's proposal would set a charge of "
        f"{money(charged['charge'])}{removed} "
        f"and move {moved or 'none'} to another action level."
    ]


def _alarms(source: Source) -> list[str]:
    rows = source.rows(
        "SELECT message FROM findings WHERE message LIKE 'CHECK THE UNITS%' AND "
        "dismissed_because IS NULL ORDER BY cocode NULLS FIRST LIMIT 3"
    )
    return [row["message"] for row in rows]


def _other_years(source: Source) -> list[str]:
    latest = source.one("SELECT max(year) FROM filings") or 0
    return [f"There are filings up to {latest}; dtabridge report --year chooses another year."] * (
        latest > source.year
    )


def headline(source: Source) -> Headline:
    """Of the population with the largest DTA, so that a few companies do not stand for an industry."""
    year = source.year
    history = _first(
        source,
        f"SELECT history.* FROM industry_history AS history JOIN implied_charge USING (population, sector, year) "
        f"WHERE year = {year} AND history.dta_total IS NOT NULL AND {_whole_populations(source)} "
        "ORDER BY history.dta_total DESC, implied_charge IS NULL, population LIMIT 1",
    )
    if not history:
        lacking = (
            f"No company or industry row of {year} has both an admitted and a non-admitted DTA. "
            "Groups and examples are never summed."
        )
        return Headline(
            "",
            [],
            [*_alarms(source), lacking if year else "No filing is loaded.", *_other_years(source)],
        )
    same = f"population = {literal(history['population'])} AND sector = '{history['sector']}'"
    implied = _first(source, f"FROM implied_charge WHERE {same} AND year = {year}")
    sentences = [*_alarms(source), *_dta_sentences(history)]
    if implied["implied_charge"] is not None:
        sentences += [_implied_sentence(implied, history), *_other_populations(source, same)]
    plain = _plain_sum(source) if history["population"] == "consolidated" else {}
    if plain and plain["total_to_surplus_bottom"] is not None:
        sentences.append(_counted_once(history, plain))
    if history["population"] in LOADED:
        sentences += _group_sentences(source)

    def beside_plain_sum(label: str, name: str, row: Row) -> tuple[str, str]:
        if plain:
            label += f" (plain sum: {percentage(plain[name])})"
        return label, percentage(row[name])

    figures = [
        ("Admitted DTA", money(history["admitted_share_top"])),
        ("Non-admitted DTA", money(history["nonadmitted_share_top"])),
        beside_plain_sum("Total DTA / surplus", "total_to_surplus", history),
        beside_plain_sum("Implied RBC charge", "implied_charge", implied),
    ]
    whose = _who(history) + (", consolidated" if plain else "")
    return Headline(whose, figures, [*sentences, *_graded_sentences(source), *_other_years(source)])
