"""Appendices 3 to 5: each sector's history, with the Academy's row numbers, and the sources of its DTA."""

from dataclasses import replace

from pipelines.present.query import literal
from pipelines.present.report import charts
from pipelines.present.report.academy import MOST_POPULATIONS, population_name
from pipelines.present.report.exhibit import (
    Exhibit,
    Formula,
    Measure,
    Section,
    Source,
    count,
    quotient,
    share,
    total,
)
from pipelines.present.words import SECTORS
from transforms.history import RATIOS

_YEAR = Measure("year", "", "year")
_RATIO_LABELS = {
    "admitted_share": "Admitted DTA / total DTA",
    "nonadmitted_share": "Non-admitted DTA / total DTA",
    "admitted_to_assets": "Admitted DTA / admitted assets",
    "admitted_to_surplus": "Admitted DTA / surplus",
    "nonadmitted_to_surplus": "Non-admitted DTA / surplus",
    "total_to_surplus": "Total DTA / surplus",
}
_LINES = {
    it.name: it
    for it in (
        Measure("dta_admitted", "Admitted DTA"),
        Measure("dta_nonadmitted", "Non-admitted DTA"),
        Measure(
            "dta_total",
            "Total DTA",
            formulas=[
                total("dta_admitted", "dta_nonadmitted"),
                Formula(
                    "{}+{}-{}",
                    ("dta_admitted", "dta_nonadmitted", "dta_unpaired"),
                    lambda a, b, c: a + b - c,
                ),
            ],
        ),
        Measure("admitted_assets", "Net admitted assets"),
        Measure("net_dtl", "Deferred tax liability"),
        Measure("surplus", "Surplus"),
        Measure("unrealized_change", "Net change in unrealized gains, after tax"),
        Measure(
            "tax_on_unrealized",
            "Estimated tax on that change",
            formulas=[
                Formula(
                    "{0}*{1}/(1-{1})",
                    ("unrealized_change", "tax_rate"),
                    lambda a, t: a * t / (1 - t),
                )
            ],
        ),
        Measure("dta_change", "Change in total DTA"),
        *(
            share(name, label, quotient(*RATIOS[name]), quotient(f"{name}_top", f"{name}_bottom"))
            for name, label in _RATIO_LABELS.items()
        ),
    )
}
_DTA = ("dta_admitted", "dta_nonadmitted", "dta_total")
_TO_SURPLUS = ("surplus", "admitted_to_surplus", "nonadmitted_to_surplus", "total_to_surplus")
_TO_ASSETS = ("admitted_assets", "admitted_to_assets")
_APPENDICES = {
    "pc": (
        3,
        (
            *_DTA,
            "nonadmitted_share",
            *_TO_ASSETS,
            *_TO_SURPLUS,
            "unrealized_change",
            "tax_on_unrealized",
            "dta_change",
        ),
    ),
    "life": (
        4,
        (
            *_DTA,
            "admitted_share",
            *_TO_ASSETS,
            *_TO_SURPLUS,
            "unrealized_change",
            "dta_change",
            "tax_on_unrealized",
        ),
    ),
    "health": (5, (*_DTA, "admitted_share", "net_dtl", *_TO_SURPLUS)),
}
_SOURCES = {
    "pc": {
        "unearned_premium": "Unearned premium",
        "revenue_offset": "Revenue offset",
        "unearned_premium_dta": "DTA from it",
        "unearned_premium_filed": "That DTA as filed in Note 9C",
        "loss_reserves": "Loss reserves",
        "reserve_discount": "Tax discount",
        "loss_reserve_dta": "DTA from that",
        "loss_reserve_filed": "That DTA as filed in Note 9C",
    },
    "life": {
        "life_reserves": "Reserves, life",
        "health_reserves": "Reserves, accident and health",
        "total_reserves": "Reserves, total",
        "life_premium": "Premium, life",
        "annuity_premium": "Premium, annuity",
        "life_reserve_dta": "DTA from reserves",
        "life_reserve_filed": "That DTA as filed in Note 9C",
        "acquisition_cost_dta": "DTA from acquisition cost, of the loaded years",
        "acquisition_cost_filed": "That DTA as filed in Note 9C",
    },
}


_CONSOLIDATED = {
    "admitted_assets": "Net admitted assets, consolidated",
    "surplus": "Surplus, consolidated",
    "total_to_surplus": "Total DTA / surplus, consolidated",
}


def _consolidated(sector: str) -> list[Measure]:
    """The rows that differ once each subsidiary is counted once."""
    same = "own.population = 'consolidated' AND (own.sector, own.year) = (history.sector, history.year)"
    return [
        Measure(
            f"consolidated_{name}",
            label,
            _LINES[name].kind,
            sql=f"(SELECT {name} FROM industry_history AS own WHERE {same})",
        )
        for name, label in _CONSOLIDATED.items()
        if name in _APPENDICES[sector][1]
    ]


def _measures(sector: str, population: str, unpaired: bool, consolidated: bool) -> list[Measure]:
    names = _APPENDICES[sector][1]
    lines = [
        replace(_LINES[name], label=f"({number}) {_LINES[name].label}")
        for number, name in enumerate(names, 1)
    ]
    if unpaired:
        lines[2] = replace(lines[2], label="(3) Total DTA, of companies that give both parts")
    if sector == "life":
        lines = [replace(it, places=2) if it.name == "admitted_to_assets" else it for it in lines]
    workings = [
        Measure(
            f"{name}_{side}", f"{_RATIO_LABELS[name]}: {side}, of filers with both", working=True
        )
        for name in names
        if name in RATIOS
        for side in ("top", "bottom")
    ]
    counts = [
        count("filers", "Companies"),
        *[
            count("dta_admitted_filers", "of which in (1)"),
            count("dta_nonadmitted_filers", "of which in (2)"),
        ]
        * unpaired,
        count("dta_total_filers", "of which give both parts of the DTA"),
        *[
            Measure(
                "dta_unpaired",
                "DTA of the others, left out of (3)",
                sql="if(coalesce(dta_admitted, dta_nonadmitted) IS NULL, NULL, dta_unpaired)",
            )
        ]
        * unpaired,
        *[
            Measure("dta_change_matched", "Change in total DTA, same companies in both years"),
            count("dta_change_matched_filers", "Number of those companies"),
        ]
        * (sector != "health"),
    ]
    rate = Measure("tax_rate", "Tax rate", "percent", 0, working=True)
    if consolidated:
        lines += _consolidated(sector)
    return [_YEAR, *lines, *counts * (population == "companies"), rate, *workings]


def _sheet(sector: str, population: str, what: str) -> str:
    return f"App {_APPENDICES[sector][0]} {SECTORS[sector]} {what}" + (
        "" if population == "companies" else f", {population}"
    )


def _history(source: Source, sector: str, population: str) -> Exhibit:
    companies = population == "companies"
    rows = (
        f"FROM industry_history AS history WHERE population = {literal(population)} AND sector = '{sector}' "
        f"AND year <= {source.year}"
    )
    unpaired = companies and bool(
        source.one(
            f"SELECT bool_or(dta_admitted_filers + dta_nonadmitted_filers > 2 * dta_total_filers) {rows}"
        )
    )
    consolidated = companies and bool(
        source.one(
            "SELECT count(*) FROM industry_history WHERE population = 'consolidated' "
            f"AND sector = '{sector}' AND year <= {source.year}"
        )
    )
    return source.exhibit(
        _sheet(sector, population, "history"),
        f"{population_name(population)}, {SECTORS[sector]}",
        _measures(sector, population, unpaired, consolidated),
        f"{rows} AND coalesce(dta_admitted, dta_nonadmitted, surplus) IS NOT NULL ORDER BY year",
        across=True,
        page_rows=8,
        population="companies, counted in the last rows. The numbered rows are plain sums"
        if companies
        else "an industry row for each year; the count behind it is not given",
        left_out=(
            "from each figure, companies that lack one of its terms, so (3) and the rows made "
            "from it are of those that give both parts. Companies come and go over the years"
        )
        if companies
        else "",
        estimated="" if sector == "health" else "the tax on unrealized gains, at the year's rate",
        plots=[
            ["dta_admitted", "dta_nonadmitted"],
            *[["dta_change_matched" if companies else "dta_change", "tax_on_unrealized"]]
            * (sector != "health"),
        ],
    )


def _sources(source: Source, sector: str, population: str) -> Exhibit:
    who = (
        "level = 'company'"
        if population == "companies"
        else f"level = 'industry' AND company = {literal(population)}"
    )
    rows = f"FROM dta_sources WHERE {who} AND sector = '{sector}' AND year <= {source.year}"
    lines = _SOURCES["life" if sector == "life" else "pc"] | {
        "explained_dta": "DTA explained",
        "reported_dta": "DTA reported",
    }
    terms = {name: name for name in lines} | {"total_reserves": "life_reserves + health_reserves"}
    amounts = []
    for name, label in lines.items():
        # A row that fewer companies give than the table has is followed by their number.
        partial = f"SELECT year {rows} GROUP BY year HAVING count({terms[name]}) BETWEEN 1 AND count(*) - 1"
        if name.endswith("_filed") and not source.one(f"SELECT count({name}) {rows}"):
            continue
        amounts.append(Measure(name, label, sql=f"sum({terms[name]})"))
        if source.rows(partial):
            amounts.append(
                count(f"{name}_filers", "companies in that row", f"count({terms[name]})")
            )
    explained = (
        "sum(explained_dta) FILTER (explained_share IS NOT NULL) / sum(reported_dta) FILTER "
        "(explained_share IS NOT NULL)"
    )
    measures = [
        _YEAR,
        *amounts,
        share(
            "share_explained",
            "Share explained",
            quotient("explained_dta", "reported_dta"),
            sql=explained,
        ),
        *[count("filers", "Companies", "count(*)")] * (population == "companies"),
    ]
    return source.exhibit(
        _sheet(sector, population, "sources"),
        f"{population_name(population)}, {SECTORS[sector]}: sources of the DTA",
        measures,
        f"{rows} GROUP BY year ORDER BY year",
        across=True,
        page_rows=0 if population == "companies" else 8,
        population="companies, counted in the last row"
        if population == "companies"
        else "an industry row for each year",
        left_out="filers without reserves or premiums",
        estimated="every DTA but the filed and the reported ones, roughly",
    )


def history_section(source: Source, sector: str) -> Section:
    number = _APPENDICES[sector][0]
    section = Section(
        f"appendix-{number}",
        f"Appendix {number}. {SECTORS[sector]} insurers",
        "The rows are numbered as in the Academy's appendix.",
        (f"filings of {SECTORS[sector]} insurers"),
    )
    rule_changes = source.rows(
        "SELECT from_year AS year, any_value(title) AS rule FROM rules WHERE kind = 'regime' "
        "AND from_year IS NOT NULL AND file IS NULL GROUP BY ALL "
        "UNION ALL SELECT from_year, round(value * 100)::INT || '% tax rate' FROM rules "
        "WHERE parameter = 'deferred_rate' ORDER BY year"
    )
    # The longest series first. One that has no surplus says little, unless it is the only one.
    populations = source.rows(
        f"SELECT population FROM industry_history WHERE population <> 'consolidated' "
        f"AND sector = '{sector}' AND year <= "
        f"{source.year} AND coalesce(dta_admitted, surplus) IS NOT NULL "
        "GROUP BY population QUALIFY count(surplus) > 0 OR max(count(surplus)) OVER () = 0 "
        f"ORDER BY count(*) DESC, population LIMIT {MOST_POPULATIONS}"
    )
    for index, row in enumerate(populations):
        exhibit = _history(source, sector, row["population"])
        # The Academy set the change in its industry's DTA against the tax on gains. The workbook does so for companies.
        second = None if row["population"] == "companies" else charts.change_and_tax(exhibit)
        drawn = [] if index else [charts.history(exhibit, rule_changes), second]
        section.add(exhibit, *drawn, _sources(source, sector, row["population"]))
    return section
