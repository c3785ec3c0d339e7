"""The sections that follow the Academy's report: its bands, and appendices 1 and 2."""

from typing import Any

from pipelines.present.report.exhibit import Exhibit, Figure, Section
from pipelines.present.report.like_for_like import like_for_like, spans_2010
from pipelines.present.report.measures import TOTAL_DTA, Formula
from pipelines.present.report.queries import Queries
from pipelines.present.words import BASES, LOADED, SECTORS, in_words, name_of, plural
from transforms.core.allowance import FIRST_YEAR_APART


def bands(queries: Queries) -> Section:
    section = Section(
        "bands",
        "DTA by capitalization",
        "How much of its surplus a weak or a strong company has in its DTA. The mean counts "
        "each company alike; the weighted figure divides sums.",
        "companies' surplus, TAC, ACL and both parts of the DTA",
    )
    lacking = "; ".join(
        f"{plural(row['companies'])} ({in_words('check_name', row['left_out_reason'], {})})"
        for row in queries.rows("band_exclusions")
    )
    sector = queries.selection.sector
    together = SECTORS[sector] if sector else "all sectors"
    for by_sector in (False, True):
        exhibit = queries.given(by_sector=by_sector).exhibit(
            "bands",
            "Bands by sector" if by_sector else "Bands",
            f"DTA over surplus, {'by sector' if by_sector else together}, {queries.year}",
            year=queries.year,
            left_out=lacking,
            counts_lacking=bool(lacking),
            plots=[["mean_admitted", "mean_nonadmitted"]],
            page_rows=0 if by_sector else None,
        )
        exhibit.population = plural(sum(row["companies"] for row in exhibit.rows))
        section.add(exhibit if by_sector else exhibit.without("sector"))
    if section.parts and len(steps := queries.rows("ratio_spread")) >= 5:
        caption = "The spread of RBC ratios, with 200% and 300% marked. The end bars hold all beyond them."
        section.add(Figure(caption, "spread", (steps,)))
    return section


def sample_worksheet(queries: Queries) -> Section:
    section = Section(
        "appendix-1",
        "Appendix 1. A sample admission",
        "One filer under the rule in force. dtabridge explain gives this for any filer, with each source.",
        "Note 9, with surplus, TAC and ACL",
    )
    if not (filer := queries.row("sample_filer")):
        return section
    own = queries.given(filer["year"], cocode=filer["cocode"])
    name = f"{name_of(filer)}, {filer['year']}"
    about: dict[str, Any] = {
        "population": f"1 filer, code {filer['cocode']}, resting on: {BASES[filer['basis']]}",
        "estimated": filer["assumptions"] or "",
        "across": True,
        "appendix": 1,
    }
    by_year = f"{name}: reversals by year"
    return section.add(
        own.exhibit("sample_admission", "App 1 Sample admission", name, **about),
        own.exhibit("sample_reversals", "App 1 Reversals", by_year, page_rows=0, **about),
    )


def _over_cal(*terms: str) -> Formula:
    top = "+".join(["{}"] * len(terms))
    return Formula(
        f"({top})/(2*{{}})", (*terms, "acl"), lambda *amounts: sum(amounts[:-1]) / (2 * amounts[-1])
    )


_CHARGE_TERMS = ("dta_nonadmitted", "ratio_reported", "dta_total")
_IMPACT_FORMULAS = {
    "dta_total": [TOTAL_DTA],
    "ratio_without_dta": [_over_cal("tac_without_dta")],
    "ratio_reported": [_over_cal("tac_without_dta", "dta_admitted")],
    "ratio_full_dta": [_over_cal("tac_without_dta", "dta_total")],
    "implied_charge": [Formula("{}/({}*{})", _CHARGE_TERMS, lambda a, b, c: a / (b * c))],
    "implied_charge_with_allowance": [
        Formula(
            "{0}/({1}*({2}+{0}))",
            ("dta_nonadmitted_with_allowance", "ratio_reported", "dta_admitted"),
            lambda nonadmitted, ratio, admitted: nonadmitted / (ratio * (admitted + nonadmitted)),
        )
    ],
}


def _impact(queries: Queries, population: str, year: int) -> Exhibit:
    exhibit = queries.given(year, population=population).exhibit(
        "impact",
        f"App 2 {population.capitalize() if population in LOADED else population}",
        f"{LOADED.get(population, population)}, {year}",
        across=True,
        appendix=2,
        formulas=_IMPACT_FORMULAS,
        population="an industry row for each sector; the count behind it is not given",
    )
    if population in LOADED:
        total = exhibit.rows[-1]
        exhibit.year = year
        exhibit.population = plural(total["filers"]) + (
            ", with a subsidiary's capital counted once. A sector does so only within itself, "
            "so All may be less than the sectors' sum"
            if population == "consolidated"
            else ", in a plain sum"
        )
        if total["left_out"]:
            exhibit.counts_lacking = True
            exhibit.left_out = (
                f"{plural(total['left_out'])} without TAC, a positive ACL or both parts of the DTA"
            )
    apart = ("dta_nonadmitted_with_allowance", "implied_charge_with_allowance")
    return exhibit.without("filers", "left_out", "filers_without_allowance", *apart).labelled(
        sector="", acl="ACL RBC"
    )


def impact_of_limits(queries: Queries) -> Section:
    section = Section(
        "appendix-2",
        "Appendix 2. The impact of the limits",
        "The implied charge on the whole DTA would lower the RBC ratio as much as the limits do. "
        "It sits outside the covariance, where half of it reaches ACL. It is a little understated, since "
        "the filed ACL already holds any charge then in force. As in the Academy's report, the ratios "
        "here are to the company action level, which is twice ACL. Elsewhere they are to ACL.",
        "TAC, ACL and both parts of the DTA",
    )
    years = {row["population"]: row["year"] for row in queries.rows("impact_populations")}
    for population, year in years.items():
        exhibit = _impact(queries, population, year)
        if spans_2010(years.values()) and year >= FIRST_YEAR_APART:
            exhibit = like_for_like(exhibit)
        if population == "companies" and years.get("consolidated") == year:
            exhibit.page_rows = 0
        section.add(exhibit)
    return section
