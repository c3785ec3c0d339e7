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
from pipelines.present.report.profile_sentences import (
    later_years,
    of_a_company,
    of_a_group,
    rests_on,
)
from pipelines.present.selecting import find_company
from pipelines.present.words import SECTORS
from transforms.errors import Refusal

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
# A group's sums may be of different companies, so its view has the ratios ready.
_GROUP_RATIOS = {name: (label, name) for name, (label, _) in _RATIOS.items()}
Ratios = dict[str, tuple[str, str]]


def _history(source: Source, rows: str, ratios: Ratios, *more: Measure) -> Exhibit:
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
            for name, (label, sql) in ratios.items()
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


def _peers(source: Source, peers: str, own: str, who: str, ratios: Ratios) -> Exhibit:
    """`peers` is the query of all of them, from FROM on, and `own` the test for this one."""
    parts = (
        f"SELECT '{label}' AS measure, max(value) FILTER ({own}) AS own, quantile_cont(value, "
        "0.25) AS low, median(value) AS middle, "
        f"quantile_cont(value, 0.75) AS high, max(place) FILTER ({own}) AS place, count(*) AS peers "
        f"FROM (SELECT *, {sql} AS value, rank() OVER (ORDER BY {sql} DESC NULLS LAST) AS "
        f"place {peers}) WHERE value IS NOT NULL"
        for label, sql in ratios.values()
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
    history, sector = (
        _history(source, f"FROM filings WHERE {own}", _RATIOS),
        SECTORS[filing["sector"]],
    )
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
        [
            *of_a_company(source, own, filing),
            *rests_on(source, own),
            *later_years(source, f"FROM filings WHERE {own}"),
        ],
    )
    sections = _sections(
        source, history, own, _peers(source, peers, own, f"{sector} insurers", _RATIOS)
    )
    return Report(
        name_of(filing),
        filing["synthetic"],
        source.rows("FROM publication")[0],
        headline,
        sections,
        year=source.year,
    )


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
        _GROUP_RATIOS,
        count("companies", "Companies loaded"),
        count("companies_lacking_a_term", "of which lack a figure"),
    )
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
    peers = _peers(
        source, f"FROM group_totals WHERE year = {source.year}", own, "groups", _GROUP_RATIOS
    )
    whose = f"the {plural(total['companies'])} loaded, consolidated, at year-end {source.year}"
    return Report(
        f"Group {code}, which includes {total['largest_company']}",
        total["synthetic"],
        source.rows("FROM publication")[0],
        Headline(
            whose,
            _figures(history.rows[-1]),
            [
                *of_a_group(total),
                *rests_on(source, members),
                *later_years(source, f"FROM group_totals WHERE {own}"),
            ],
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
