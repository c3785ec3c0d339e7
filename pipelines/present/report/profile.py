"""One company or group on two pages."""

import duckdb

from pipelines.present.figures import percentage
from pipelines.present.query import fetch, literal
from pipelines.present.report import audit, charts
from pipelines.present.report.composition import made_of
from pipelines.present.report.contents import Report
from pipelines.present.report.exhibit import (
    Exhibit,
    Measure,
    Row,
    Section,
    Source,
    count,
    plural,
    share,
    text,
)
from pipelines.present.report.headline import Headline, money
from pipelines.present.report.listing import amounts, listing
from pipelines.present.report.opening import COMPANY, name_of
from pipelines.present.selecting import find_company
from pipelines.present.words import LEVELS, SECTORS
from transforms.errors import Refusal

_BINDS = {
    "none": "No limit binds: all of its adjusted gross DTA is admitted.",
    "surplus_limit": "The limit that binds is the share of adjusted surplus, "
    "so a fall in surplus would cut the DTA too.",
    "horizon": "The limit that binds is the horizon: no more of the DTA is expected to be realized within it.",
    "gate": "The limit that binds is its RBC ratio, which is too low to admit any DTA against future income.",
    "untaxed": "As a fraternal it pays no federal income tax, and has no DTA.",
}
_RATIOS = {
    "admitted_to_surplus": (
        "Admitted DTA / surplus",
        "if(surplus > 0, dta_admitted / surplus, NULL)",
    ),
    "total_to_surplus": (
        "Total DTA / surplus",
        "if(surplus > 0, (dta_admitted + dta_nonadmitted) / surplus, NULL)",
    ),
    "rbc_ratio": ("RBC ratio (ACL basis)", "if(acl > 0, tac / acl, NULL)"),
    "rbc_ratio_without_dta": (
        "RBC ratio without the DTA",
        "if(acl > 0, (tac - dta_admitted) / acl, NULL)",
    ),
}


def _history(source: Source, rows: str, *more: Measure) -> Exhibit:
    measures = [
        Measure("year", "", "year"),
        *amounts(
            surplus="Surplus",
            dta_admitted="Admitted DTA",
            dta_nonadmitted="Non-admitted DTA",
            tac="TAC",
            acl="ACL",
        ),
        Measure("dta_total", "Total DTA", sql="dta_admitted + dta_nonadmitted", working=True),
        *(
            share(name, label, places=0 if "rbc" in name else 1, sql=sql)
            for name, (label, sql) in _RATIOS.items()
        ),
        *more,
    ]
    return source.exhibit(
        "By year",
        "Year by year",
        measures,
        f"{rows} AND year <= {source.year} ORDER BY year",
        across=True,
        page_rows=8,
    )


def _peers(source: Source, peers: str, own: str, who: str) -> Exhibit:
    """`peers` is the query of all of them, from FROM on, and `own` the test for this one."""
    parts = (
        f"SELECT '{label}' AS measure, max(value) FILTER ({own}) AS own, quantile_cont(value, "
        "0.25) AS low, median(value) AS middle, "
        f"quantile_cont(value, 0.75) AS high, max(place) FILTER ({own}) AS place, count(*) AS peers "
        f"FROM (SELECT *, {sql} AS value, rank() OVER (ORDER BY {sql} DESC NULLS LAST) AS "
        f"place {peers}) WHERE value IS NOT NULL"
        for label, sql in _RATIOS.values()
    )
    measures = [
        text("measure", ""),
        *(
            share(name, label)
            for name, label in (
                ("own", "Its own"),
                ("low", "Lower quartile"),
                ("middle", "Median"),
                ("high", "Upper quartile"),
            )
        ),
        count("place", "Place, from the highest"),
        count("peers", "Among"),
    ]
    query = (
        f"FROM ({' UNION ALL '.join(parts)}) WHERE own IS NOT NULL AND peers > 1 ORDER BY measure"
    )
    return source.exhibit("Peers", f"Among the loaded {who}, {source.year}", measures, query)


def _sections(source: Source, history: Exhibit, members: str, peers: Exhibit) -> list[Section]:
    """`members` is the test for its companies."""
    parts = made_of(source, f"FROM dta_components WHERE {members} AND year = {source.year}")
    findings = f"FROM findings WHERE {members} AND {audit.OPEN} ORDER BY rowid"
    return [
        Section("history", "History", "").add(history, charts.history(history, [])),
        Section(
            "composition", "What the DTA is made of", "", "Note 9C, or a table of components"
        ).add(parts),
        Section("peers", "Peers", "", "others that are loaded for the same year").add(peers),
        Section("findings", "Findings", "").add(
            listing(
                source, "Findings", "Open findings", audit.FINDING, findings, "finding", page_rows=3
            )
        ),
    ]


def _figures(now: Row) -> list[tuple[str, str]]:
    return [
        ("Admitted DTA", money(now["dta_admitted"])),
        ("Share of surplus", percentage(now["admitted_to_surplus"])),
        ("RBC ratio (ACL basis)", percentage(now["rbc_ratio"], 0)),
        ("Without the DTA", percentage(now["rbc_ratio_without_dta"], 0)),
    ]


def _rests_on(source: Source, members: str) -> list[str]:
    rows = source.rows(f"FROM dta_dependence WHERE {members} AND year = {source.year}")
    planned, carried = (
        sum(row[name] or 0 for row in rows) for name in ("on_tax_planning", "dta_carryforwards")
    )
    return [
        *(
            [f"Of the DTA admitted before DTLs, {money(planned)} rests on tax planning."]
            if planned
            else []
        ),
        *([f"Carry-forwards make up {money(carried)} of the gross DTA."] if carried else []),
    ]


def _company_sentences(source: Source, own: str, now: Row) -> list[str]:
    this_year = f"WHERE {own} AND year = {source.year}"
    sentences = (
        [f"A further {money(now['dta_nonadmitted'])} is not admitted."]
        if now["dta_nonadmitted"]
        else []
    )
    for result in source.rows(f"FROM admission {this_year} AND regime = 'in_force'"):
        unknown = "Which limit binds is not known, since it needs Note 9."
        sentences.append(
            _BINDS.get(result["binding_limit"], unknown)
            + " That is an estimate." * (result["basis"] == "estimated")
        )
    for loss in source.rows(
        f"FROM surplus_volatility {this_year} AND loss_to_action_level IS NOT NULL"
    ):
        sentences.append(
            f"An unrealized loss of {money(loss['loss_to_action_level'])}, or "
            f"{percentage(loss['loss_to_action_level'] / loss['surplus'], 0)} "
            f"of surplus, would bring the {LEVELS[loss['next_action_level']].lower()} level"
            + (", by our estimate." if loss["estimated"] else ".")
        )
    return sentences + _rests_on(source, own)


def _year(
    connection: duckdb.DuckDBPyConnection, rows: str, order: str, asked: int | None, who: str
) -> int:
    years = [
        year
        for (year,) in fetch(
            connection, f"SELECT year {rows} ORDER BY surplus + dta_admitted IS NOT NULL, {order}"
        ).rows
    ]
    if not years:
        raise Refusal(
            f"No company or group has the code {who}. dtabridge sql companies lists them."
        )
    if asked and asked not in years:
        raise Refusal(
            f"{who} has no filing for {asked}. Pass --year with one of {', '.join(map(str, sorted(years)))}."
        )
    return int(asked or years[-1])


def company_profile(connection: duckdb.DuckDBPyConnection, cocode: str, year: int | None) -> Report:
    own = f"cocode = {literal(cocode)}"
    source = Source(
        connection, _year(connection, f"FROM filings WHERE {own}", "year", year, cocode)
    )
    (filing,) = source.rows(f"FROM filings WHERE {own} AND year = {source.year}")
    history, sector = _history(source, f"FROM filings WHERE {own}"), SECTORS[filing["sector"]]
    peers = (
        f"FROM filings WHERE year = {source.year} AND sector = '{filing['sector']}' AND (level = "
        f"'company' OR {own})"
    )
    about = (
        f"{sector} insurer {cocode}",
        filing["state"],
        filing["group_code"] and f"group {filing['group_code']}",
        f"at year-end {source.year}",
    )
    headline = Headline(
        ", ".join(filter(None, about)),
        _figures(history.rows[-1]),
        _company_sentences(source, own, filing),
    )
    sections = _sections(source, history, own, _peers(source, peers, own, f"{sector} insurers"))
    return Report(
        name_of(filing),
        filing["synthetic"],
        source.rows("FROM publication")[0],
        headline,
        sections,
        year=source.year,
    )


def _group_sentences(total: Row) -> list[str]:
    sentences = [
        f"Its surplus is {money(total['surplus'])}, where a plain sum gives {money(total['surplus_summed'])}."
    ]
    if total["total_to_surplus"] is not None:
        sentences.append(
            f"With the {money(total['dta_nonadmitted'])} that is not admitted, its DTA is "
            f"{percentage(total['total_to_surplus'])} of that."
        )
    if total["may_count_twice"]:
        sentences.append("It is not known who owns whom, so capital may count twice.")
    if total["companies_lacking_a_term"]:
        sentences.append(
            f"{plural(total['companies_lacking_a_term'])} of it lack a figure, so its ratios "
            "may mix different companies."
        )
    if total["not_loaded"]:
        sentences.append(
            f"These insurers of the group have no filing loaded, so their DTA is missing: {total['not_loaded']}."
        )
    return sentences


def group_profile(connection: duckdb.DuckDBPyConnection, code: str, year: int | None) -> Report:
    """By default at its latest year, unless fewer of its insurers are loaded for that than for the year before."""
    own = f"group_code = {literal(code)}"
    order = "year - if(not_loaded_count > lag(not_loaded_count) OVER (ORDER BY year), 1.5, 0)"
    source = Source(
        connection, _year(connection, f"FROM group_totals WHERE {own}", order, year, code)
    )
    (total,) = source.rows(f"FROM group_totals WHERE {own} AND year = {source.year}")
    listed = (
        f"SELECT cocode FROM ownership_records WHERE ltrim(group_code, '0') = {literal(code)} AND "
        f"year = {source.year}"
    )
    members = (
        f"cocode IN (SELECT cocode FROM filings WHERE year = {source.year} AND level = 'company' "
        f"AND coalesce(ltrim(group_code, '0') = {literal(code)}, cocode IN ({listed})))"
    )
    history = _history(
        source,
        f"FROM group_totals WHERE {own}",
        count("companies", "Companies loaded"),
        count("companies_lacking_a_term", "of which lack a figure"),
    )
    for row in (row for row in history.rows if row["companies_lacking_a_term"]):
        # Its terms would be sums over different companies.
        row["rbc_ratio_without_dta"] = None
    measures = [
        *(one for one in COMPANY if one.name != "state"),
        text("binding_limit", "Limit that binds"),
    ]
    companies = listing(
        source,
        "Companies",
        "Each at its own latest year",
        measures,
        f"FROM companies WHERE {members} ORDER BY surplus DESC NULLS LAST, cocode",
        "company",
        page_rows=8,
    )
    peers = _peers(source, f"FROM group_totals WHERE year = {source.year}", own, "groups")
    whose = f"the {plural(total['companies'])} loaded, consolidated, at year-end {source.year}"
    return Report(
        f"Group {code}, which includes {total['largest_company']}",
        total["synthetic"],
        source.rows("FROM publication")[0],
        Headline(
            whose, _figures(history.rows[-1]), _group_sentences(total) + _rests_on(source, members)
        ),
        [
            Section("companies", "Its companies", "").add(companies),
            *_sections(source, history, members, peers),
        ],
        year=source.year,
    )


def group_asked_for(connection: duckdb.DuckDBPyConnection, asked: str) -> str | None:
    """A code is a company's before it is a group's. `group:3891` asks for the group."""
    group = asked.strip().removeprefix("group:").strip().lstrip("0")
    groups = f"FROM group_totals WHERE group_code = {literal(group)} LIMIT 1"
    companies = (
        f"FROM filings WHERE cocode IN ({literal(asked)}, {literal(asked.zfill(5))}) LIMIT 1"
    )
    return (
        group if fetch(connection, groups).rows and not fetch(connection, companies).rows else None
    )


def profile(connection: duckdb.DuckDBPyConnection, asked: str, year: int | None) -> Report:
    if group := group_asked_for(connection, asked):
        return group_profile(connection, group, year)
    return company_profile(connection, find_company(connection, asked), year)
