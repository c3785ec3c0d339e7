"""Appendices 3 to 5: each sector's history, with the Academy's row numbers, and the sources of its DTA."""

from collections.abc import Sequence
from dataclasses import replace

from pipelines.present.report.exhibit import Exhibit, Figure, Row, Section
from pipelines.present.report.like_for_like import like_for_like, spans_2010
from pipelines.present.report.measures import MEASURES, TOTAL_DTA, Formula, Measure, quotient
from pipelines.present.report.queries import Queries
from pipelines.present.words import LOADED, SECTORS
from transforms.core.allowance import FIRST_YEAR_APART
from transforms.history import RATIOS

APPENDICES = {"pc": 3, "life": 4, "health": 5}
_DTA = ("dta_admitted", "dta_nonadmitted", "dta_total")
_TO_SURPLUS = ("surplus", "admitted_to_surplus", "nonadmitted_to_surplus", "total_to_surplus")
_BALANCES = ("admitted_assets", "admitted_to_assets", *_TO_SURPLUS, "unrealized_change")
_NUMBERED = {
    "pc": (*_DTA, "nonadmitted_share", *_BALANCES, "tax_on_unrealized", "dta_change"),
    "life": (*_DTA, "admitted_share", *_BALANCES, "dta_change", "tax_on_unrealized"),
    "health": (*_DTA, "admitted_share", "net_dtl", *_TO_SURPLUS),
}
_FORMULAS = {
    "dta_total": [
        TOTAL_DTA,
        Formula("{}+{}-{}", (*TOTAL_DTA.terms, "dta_unpaired"), lambda a, b, c: a + b - c),
    ],
    "tax_on_unrealized": [
        Formula("{0}*{1}/(1-{1})", ("unrealized_change", "tax_rate"), lambda a, t: a * t / (1 - t))
    ],
    "consolidated_total_to_surplus": [
        quotient("dta_total", "consolidated_surplus"),
        quotient("total_to_surplus_top", "consolidated_bottom"),
    ],
} | {
    name: [quotient(*terms), quotient(f"{name}_top", f"{name}_bottom")]
    for name, terms in RATIOS.items()
}
_PREMIUM = ("unearned_premium", "revenue_offset", "unearned_premium_dta", "unearned_premium_filed")
_LOSSES = ("loss_reserves", "reserve_discount", "loss_reserve_dta", "loss_reserve_filed")
_LIFE = ("life_reserves", "health_reserves", "total_reserves", "life_premium", "annuity_premium")
_LIFE_DTA = (
    "life_reserve_dta",
    "life_reserve_filed",
    "acquisition_cost_dta",
    "acquisition_cost_filed",
)
_YEAR = Measure("year", "", "year")
_CONSOLIDATED_BOTTOM = Measure("consolidated_bottom", "Surplus, consolidated, of filers with both")


def _named(queries: Queries, sector: str, population: str, what: str) -> tuple[str, str]:
    """The names of an appendix's sheet, and of its population."""
    sheet = f"App {APPENDICES[sector]} {SECTORS[sector]} {what}"
    title = f"{LOADED.get(population, population)}, {SECTORS[sector]}"
    title += queries.selection.place_words
    if queries.selection.follows_companies:
        title += f", following those chosen in {queries.year}"
    return (sheet if population == "companies" else f"{sheet}, {population}"), title


def _numbered(sector: str) -> list[Measure]:
    lines = []
    for number, name in enumerate(_NUMBERED[sector], 1):
        line = replace(MEASURES[name], label=f"({number}) {MEASURES[name].label}")
        is_small = (sector, name) == ("life", "admitted_to_assets")
        lines.append(replace(line, kind="fine_percent") if is_small else line)
    return lines


def _of_companies(exhibit: Exhibit, sector: str) -> Exhibit:
    """With the rows and notes that only a sum of companies has."""
    names = []
    if any(row["is_consolidated"] for row in exhibit.rows):
        consolidated = (f"consolidated_{name}" for name in _NUMBERED[sector])
        names += [name for name in consolidated if name in MEASURES]
    if any(
        row["dta_admitted_filers"] + row["dta_nonadmitted_filers"] > 2 * row["dta_total_filers"]
        for row in exhibit.rows
    ):
        exhibit = exhibit.labelled(dta_total="(3) Total DTA, of companies that give both parts")
        names += ["filers", *(f"{part}_filers" for part in _DTA), "dta_unpaired"]
    else:
        names += ["filers", "dta_total_filers"]
    if sector != "health":
        names += ["dta_change_matched", "dta_change_matched_filers"]
    return replace(
        exhibit,
        measures=[*exhibit.measures, *(MEASURES[name] for name in names)],
        population="each year's companies. The numbered rows are plain sums",
        left_out="from each figure, companies that lack one of its terms",
    )


def _history(queries: Queries, sector: str, population: str) -> Exhibit:
    sums = [
        Measure(f"{name}_{side}", f"{MEASURES[name].label}: {side}, of filers with both")
        for name in _NUMBERED[sector]
        if name in RATIOS
        for side in ("top", "bottom")
    ]
    exhibit = queries.exhibit(
        "history",
        *_named(queries, sector, population, "history"),
        across=True,
        appendix=APPENDICES[sector],
        page_rows=8,
        formulas=_FORMULAS,
        workings=[MEASURES["tax_rate"], *sums, _CONSOLIDATED_BOTTOM],
        population="an industry row for each year; the count behind it is not given",
        plots=[["dta_admitted", "dta_nonadmitted"]],
    )
    exhibit.measures = [_YEAR, *_numbered(sector)]
    if sector != "health":
        change = "dta_change_matched" if population == "companies" else "dta_change"
        exhibit.plots = [*exhibit.plots, [change, "tax_on_unrealized"]]
        exhibit.estimated = "the tax on unrealized gains, at the year's rate"
    return _of_companies(exhibit, sector) if population == "companies" else exhibit


def _sources(queries: Queries, sector: str, population: str) -> Exhibit:
    own = (*_LIFE, *_LIFE_DTA) if sector == "life" else (*_PREMIUM, *_LOSSES)
    amounts = (*own, "explained_dta", "reported_dta")
    sheet, title = _named(queries, sector, population, "sources")
    exhibit = queries.given(amounts=amounts).exhibit(
        "dta_sources",
        sheet,
        f"{title}: sources of the DTA",
        across=True,
        appendix=APPENDICES[sector],
        page_rows=8,
        formulas={"share_explained": [quotient("explained_dta", "reported_dta")]},
        population="an industry row for each year",
        left_out="filers without reserves or premiums",
        estimated="every DTA but the filed and the reported ones, roughly",
    )
    exhibit.measures = [_YEAR]
    for name in amounts:
        giving = f"{name}_filers"
        if not name.endswith("_filed") or any(row[giving] for row in exhibit.rows):
            exhibit.measures.append(MEASURES[name])
        if any(0 < row[giving] < row["filers"] for row in exhibit.rows):
            exhibit.measures.append(Measure(giving, "companies in that row", "count"))
    exhibit.measures.append(MEASURES["share_explained"])
    if population == "companies":
        exhibit.measures.append(MEASURES["filers"])
        exhibit.population, exhibit.page_rows = "each year's companies", 0
    return exhibit


def _years_with(exhibit: Exhibit, *names: str) -> int:
    return sum(all(row[name] is not None for name in names) for row in exhibit.rows)


def history_chart(exhibit: Exhibit, rule_changes: Sequence[Row] = ()) -> Figure | None:
    if _years_with(exhibit, "dta_admitted") < 2:
        return None
    caption = (
        "Admitted and non-admitted DTA. A dashed line marks the first year end under a new rule."
    )
    if with_allowance := spans_2010(row["year"] for row in exhibit.rows):
        caption += (
            " From 2010 the allowance stands apart. Until then the non-admitted DTA holds it."
        )
    partial = [row for row in exhibit.rows if row["dta_total"] is None or row.get("dta_unpaired")]
    if partial:
        caption += " In a partial year a part is unknown for some or all, so its bar is short."
    return Figure(caption, "history", (exhibit, rule_changes, partial, with_allowance))


def _change_chart(exhibit: Exhibit) -> Figure | None:
    if _years_with(exhibit, "dta_change", "tax_on_unrealized") < 2:
        return None
    caption = (
        "The change in the DTA, against the tax on unrealized gains. Losses add to the DTA, so "
        "the two tend to be opposite."
    )
    return Figure(caption, "change_and_tax", (exhibit,))


def history_section(queries: Queries, sector: str) -> Section:
    section = Section(
        f"appendix-{APPENDICES[sector]}",
        f"Appendix {APPENDICES[sector]}. {SECTORS[sector]} insurers",
        "The rows are numbered as in the Academy's appendix.",
        f"filings of {SECTORS[sector]} insurers",
    )
    populations = queries.given(sector=sector).values("history_populations")
    of_each = [queries.given(sector=sector, population=population) for population in populations]
    histories = [_history(own, sector, own.parameters["population"]) for own in of_each]
    is_across_2010 = spans_2010(row["year"] for history in histories for row in history.rows)
    for index, (population, own, history) in enumerate(
        zip(populations, of_each, histories, strict=True)
    ):
        if is_across_2010 and history.rows[-1]["year"] >= FIRST_YEAR_APART:
            history = like_for_like(history)
        section.add(history)
        if index == 0:
            section.add(history_chart(history, queries.rows("rule_changes")))
            # The Academy drew this for its industry. For companies, the workbook does.
            if population != "companies" and sector != "health":
                section.add(_change_chart(history))
        section.add(_sources(own, sector, population))
    return section
