"""The sections that follow the Academy's report: its bands, and appendices 1 and 2."""

from pipelines.present.query import literal
from pipelines.present.report import charts
from pipelines.present.report.exhibit import (
    LOADED,
    Exhibit,
    Formula,
    Measure,
    Section,
    Source,
    count,
    plural,
    share,
    text,
    total,
)
from pipelines.present.words import BASES, in_words

SECTOR_ORDER = (
    "list_position(['pc', 'life', 'health', 'fraternal', 'title', 'guaranty', 'all'], sector)"
)
BAND_ORDER = "try_cast(split_part(band, '_', 1) AS DOUBLE) NULLS FIRST"
MOST_POPULATIONS = 8


def bands(source: Source) -> Section:
    section = Section(
        "bands",
        "DTA by capitalization",
        "How much of its surplus a weak or a strong company has in its DTA. The mean counts "
        "each company alike; the weighted figure divides sums.",
        ("companies' surplus, TAC, ACL and both parts of the DTA"),
    )
    year = source.year
    reasons = source.rows(f"FROM band_exclusions WHERE year = {year} AND sector = 'all'")
    parts = {"admitted": "admitted", "nonadmitted": "non-admitted", "total": "total"}
    measures = [
        text("sector", "Sector"),
        text("band", "RBC ratio (ACL basis)"),
        count("companies", "Companies"),
        *(
            share(f"{way}_{part}", f"{way.title()}: {label}")
            for way in ("mean", "weighted")
            for part, label in parts.items()
        ),
    ]
    rows = f"FROM capitalization_bands WHERE year = {year} AND companies > 0"
    for sheet, title, sectors in (
        ("Bands", "all sectors", "= 'all'"),
        ("Bands by sector", "by sector", "<> 'all'"),
    ):
        exhibit = source.exhibit(
            sheet,
            f"DTA over surplus, {title}, {year}",
            measures,
            f"{rows} AND sector {sectors} ORDER BY {SECTOR_ORDER}, {BAND_ORDER}",
            left_out="; ".join(
                f"{plural(it['companies'])} ({in_words('check_name', it['left_out_reason'], {})})"
                for it in reasons
            ),
            plots=[["mean_admitted", "mean_nonadmitted"]],
            page_rows=None if sheet == "Bands" else 0,
        )
        exhibit.population = plural(exhibit.sum_of("companies"))
        section.add(exhibit)
    steps = source.rows(
        "SELECT least(greatest(floor(rbc_ratio * 2) / 2, 0), 20) AS start, start + 0.5 AS "
        "finish, count(*) AS companies "
        f"FROM company_ratios WHERE year = {year} AND rbc_ratio IS NOT NULL GROUP BY ALL ORDER BY start"
    )
    return section.add(charts.spread(steps) if section.parts else None)


_WORKSHEET = (
    text("applied_regime", "Regime"),
    Measure("gross_dta", "Total gross DTA"),
    Measure("valuation_allowance", "Valuation allowance"),
    Measure("adjusted_gross_dta", "Adjusted gross DTA"),
    Measure("carryback", "(a) Admitted against taxes paid"),
    count("horizon_years", "Horizon, in years"),
    Measure("realizable", "Realized within the horizon, beyond (a)"),
    Measure("adjusted_surplus", "Adjusted surplus"),
    share("limit_share", "Share of it allowed", places=0),
    Measure("surplus_limit", "Surplus limit"),
    Measure("future", "(b) The lesser of realized and the limit"),
    Measure(
        "dta_left", "DTA left after (a) and (b)", sql="adjusted_gross_dta - carryback - future"
    ),
    Measure("dtl", "Total DTL"),
    Measure("dtl_offset", "(c) Admitted against the DTL"),
    Measure("admitted_before_dtl", "Admitted, (a) + (b) + (c)"),
    Measure("net_admitted", "Net admitted DTA, after the DTL"),
    Measure("nonadmitted", "Non-admitted DTA, apart from the allowance"),
    Measure("filed_net", "Net DTA as filed"),
)


def sample_worksheet(source: Source) -> Section:
    section = Section(
        "appendix-1",
        "Appendix 1. A sample admission",
        "One filer under the rule in force. dtabridge explain gives this for any filer, with each source.",
        ("Note 9, with surplus, TAC and ACL"),
    )
    chosen = source.rows(
        "SELECT cocode, year, company, basis, assumptions FROM admission JOIN filings USING (cocode, year) "
        f"WHERE admission.regime = 'in_force' AND year <= {source.year} AND net_admitted IS "
        "NOT NULL AND horizon_years IS NOT NULL "
        "ORDER BY admission.level = 'example' DESC, year DESC, basis = 'schedule' DESC, "
        "nonadmitted > 0 DESC, net_admitted DESC, cocode LIMIT 1"
    )
    for filer in chosen:
        where = f"cocode = {literal(filer['cocode'])} AND year = {filer['year']}"
        name = f"{filer['company'] or filer['cocode']}, {filer['year']}"
        about = {
            "population": f"1 filer, code {filer['cocode']}, resting on: {BASES[filer['basis']]}",
            "estimated": filer["assumptions"] or "",
            "across": True,
        }
        years = [
            Measure("tax_year", "Tax year", "year"),
            Measure(
                "reversal_tax",
                "Tax on differences reversing",
                sql="reversal_tax_ordinary + reversal_tax_capital",
            ),
            Measure(
                "carried_back",
                "Carried back to taxes paid",
                sql="carryback_ordinary + carryback_capital",
            ),
            Measure("tax_without", "Tax without the reversals"),
            Measure("tax_with_all", "Tax with them"),
            Measure("tax_saved", "Difference in tax", sql="tax_without - tax_with_all"),
        ]
        steps = f"FROM admission WHERE {where} AND regime = 'in_force'"
        section.add(
            source.exhibit("App 1 Sample admission", name, _WORKSHEET, steps, **about),
            source.exhibit(
                "App 1 Reversals",
                f"{name}: reversals by year",
                years,
                f"FROM schedule_workings WHERE {where}\nAND (window_years, horizon_years) IN "
                f"(SELECT (window_years, horizon_years) {steps}) ORDER BY tax_year",
                page_rows=0,
                **about,
            ),
        )
    return section


def _over_cal(*terms: str) -> Formula:
    top = "+".join(["{}"] * len(terms))
    return Formula(f"({top})/(2*{{}})", (*terms, "acl"), lambda *it: sum(it[:-1]) / (2 * it[-1]))


_IMPACT = (
    text("sector", ""),
    Measure("tac_without_dta", "Adjusted capital without DTA"),
    Measure("dta_admitted", "Admitted DTA"),
    Measure("dta_nonadmitted", "Non-admitted DTA"),
    Measure("dta_total", "Total DTA", formulas=[total("dta_admitted", "dta_nonadmitted")]),
    Measure("acl", "ACL RBC"),
    share(
        "ratio_without_dta",
        "Ratio to company action level, without any DTA",
        _over_cal("tac_without_dta"),
        places=0,
    ),
    share(
        "ratio_reported",
        "Ratio with the limits on admission",
        _over_cal("tac_without_dta", "dta_admitted"),
        places=0,
    ),
    share(
        "ratio_full_dta",
        "Ratio with the total DTA",
        _over_cal("tac_without_dta", "dta_total"),
        places=0,
    ),
    share(
        "implied_charge",
        "Charge on the total DTA that equals the limits",
        Formula(
            "{}/({}*{})",
            ("dta_nonadmitted", "ratio_reported", "dta_total"),
            lambda a, b, c: a / (b * c),
        ),
    ),
    Measure("filers", "", "count", working=True),
    Measure("left_out", "", "count", working=True),
)


def population_name(population: str) -> str:
    return LOADED.get(population, population)


def _impact(source: Source, population: str, year: int) -> Exhibit:
    order = (
        "list_position(['life', 'health', 'pc', 'fraternal', 'title', 'guaranty', 'all'], sector)"
    )
    exhibit = source.exhibit(
        f"App 2 {population.capitalize() if population in LOADED else population}",
        f"{population_name(population)}, {year}",
        _IMPACT,
        f"FROM implied_charge WHERE population = {literal(population)} AND year = {year} AND "
        f"filers > 0\nORDER BY {order}",
        across=True,
        population="an industry row for each sector; the count behind it is not given",
    )
    if population in LOADED:
        exhibit.population = plural(exhibit.sum_of("filers", sector="all")) + (
            ", with a subsidiary's capital counted once. A sector does so only within itself, "
            "so All may be less than the sectors' sum"
            if population == "consolidated"
            else ", in a plain sum"
        )
        if left_out := exhibit.sum_of("left_out", sector="all"):
            exhibit.left_out = (
                f"{plural(left_out)} without TAC, a positive ACL or both parts of the DTA"
            )
    return exhibit


def impact_of_limits(source: Source) -> Section:
    section = Section(
        "appendix-2",
        "Appendix 2. The impact of the limits",
        "The RBC charge on the whole DTA that would lower the ratio as much as the limits "
        "do. As in the Academy's report, the ratios here are to the company action level (CAL), which is twice ACL. "
        "Elsewhere they are to ACL. The filed ACL already holds any charge then in force, so this is a little "
        "understated.",
        ("TAC, ACL and both parts of the DTA"),
    )
    latest = source.rows(
        f"SELECT population, max(year) AS year FROM implied_charge WHERE filers > 0 AND year <= {source.year} "
        f"GROUP BY population ORDER BY population = 'consolidated' DESC, population = 'companies' DESC, population "
        f"LIMIT {MOST_POPULATIONS}"
    )
    exhibits = [_impact(source, **row) for row in latest]
    if (
        latest
        and latest[0]["population"] == "consolidated"
        and latest[0]["year"] == latest[1]["year"]
    ):
        exhibits[1].page_rows = 0
    return section.add(*exhibits)
