"""What the Academy lacked: regimes side by side, causes, charges and studies."""

from pipelines.present.query import literal
from pipelines.present.report import charts
from pipelines.present.report.academy import BAND_ORDER, SECTOR_ORDER
from pipelines.present.report.exhibit import (
    Exhibit,
    Figure,
    Measure,
    Part,
    Row,
    Section,
    Source,
    count,
    needs,
    plural,
    share,
    text,
)
from pipelines.present.study_notes import study_notes

_NOTE_9 = needs(
    "gross_dta, valuation_allowance, dtl, filed_carryback and filed_realizable from Note 9, for single companies"
)
_FILERS, _ESTIMATED = count("filers", "Companies"), count("filers_estimated", "Estimated")
_RATIOS = (share("ratio_before", "TAC / ACL before"), share("ratio_after", "TAC / ACL after"))
_COUNTED = "as counted in the table"
_MOST_VARIANTS = 60
_LEVELS = "list_position(['none', 'company', 'regulatory', 'authorized', 'mandatory'], {})"


def regimes(source: Source) -> Section:
    section = Section(
        "regimes",
        "Regimes side by side",
        "The same companies' admitted DTA under each regime. One with a net DTL counts as 0.",
        _NOTE_9,
    )
    measures = [
        text("regime", "Regime"),
        Measure("admitted_dta", "Admitted DTA"),
        Measure("admitted_estimated", "Of it, estimated"),
        Measure("admitted_as_filed", "Of it, carried as filed"),
        Measure(
            "against_in_force",
            "Admitted, against in_force",
            sql="admitted_dta - max(admitted_dta) FILTER (regime = 'in_force') OVER ()",
        ),
        _FILERS,
        _ESTIMATED,
        count("filers_upper_bound", "From the balance sheet"),
        count("filers_insufficient", "No figure"),
    ]
    return section.add(
        source.exhibit(
            "Regimes",
            f"Admitted DTA by regime, {source.year}",
            measures,
            f"FROM admission_by_regime WHERE year = {source.year} AND sector = 'all' AND "
            "filers > filers_insufficient AND (admitted_dta = 0 OR admitted_dta > admitted_as_filed + 1) "
            "ORDER BY admitted_dta, regime",
            population=f"companies of all sectors, {_COUNTED}",
            estimated=_COUNTED,
            plots=[["admitted_dta"]],
            left_out=(
                "regimes with no figure for any DTA. A company with no figure is carried at what "
                "it filed, if anything"
            ),
        )
    )


def causes(source: Source) -> Section:
    section = Section(
        "causes",
        "Why the DTA is not admitted",
        "Under the rule in force. The Academy's data could not tell these apart.",
        _NOTE_9,
    )
    measures = [
        text("sector", "Sector"),
        Measure("valuation_allowance", "Valuation allowance"),
        Measure("nonadmitted_by_horizon", "Horizon"),
        Measure("nonadmitted_by_limit", "Surplus limit"),
        Measure("nonadmitted", "Non-admitted, without the allowance"),
        _FILERS,
        _ESTIMATED,
        count("left_out", "Left out"),
    ]
    return section.add(
        source.exhibit(
            "Causes",
            f"DTA that does not count, by cause, {source.year}",
            measures,
            f"FROM nonadmitted_by_cause WHERE year = {source.year} AND regime = 'in_force' "
            f"AND filers > 0 ORDER BY {SECTOR_ORDER}",
            population=f"companies, {_COUNTED}",
            left_out="those without enough of Note 9",
            estimated=_COUNTED,
            plots=[["valuation_allowance", "nonadmitted_by_horizon", "nonadmitted_by_limit"]],
        )
    )


def _graded(source: Source) -> Figure:
    terms = {
        it["parameter"]: it["value"] for it in source.rows("FROM rules WHERE rule = 'academy_2010'")
    }
    line = [
        {"ratio": terms[f"{it}_ratio"], "factor": terms[f"{it}_factor"]}
        for it in ("low", "middle", "high")
    ]
    where = (
        f"FROM rbc_impact WHERE year = {source.year} AND charge_rule = 'academy_2010' AND level = "
        "'company' AND dta_admitted > 0"
    )
    points = source.rows(
        f"SELECT avg(ex_dta_ratio) AS ratio, avg(factor) AS factor, count(*) AS companies {where} "
        "AND factor IS NOT NULL AND ex_dta_ratio <= 10 GROUP BY floor(ex_dta_ratio * 5) ORDER BY ratio"
    )
    below, beyond = (
        source.one(f"SELECT count(*) {where} AND {it}")
        for it in ("tac_removed > 0", "ex_dta_ratio > 10")
    )
    caption = (
        "The Academy's graded factor, and the companies that have a DTA, in steps of 20 points. Not drawn: "
        f"{below:,} below the line's start, whose DTA leaves TAC, and {beyond:,} above 1,000%."
    )
    return charts.graded([*line, {"ratio": 10, "factor": terms["high_factor"]}], points, caption)


def charges(source: Source) -> Section:
    section = Section(
        "charges",
        "RBC charges and action levels",
        "On the DTA as filed. academy_2010 adds the graded charge to ACL in full; "
        "academy_2010_c0 places it in C-0, where it counts half. Where a filing gives the "
        "charge that its ACL already holds, that is taken out first, so a lighter rule can raise the ratio.",
        needs("tac, acl and dta_admitted, for single companies"),
    )
    where = f"WHERE year = {source.year} AND sector = 'all'"
    effects = [
        Measure("charge", "Charge"),
        Measure("acl_added", "Added to ACL"),
        Measure("tac_removed", "Taken out of TAC"),
        *_RATIOS,
        _FILERS,
        _ESTIMATED,
        count("left_out", "Left out"),
    ]
    about = {
        "population": f"companies of all sectors, {_COUNTED}",
        "left_out": "those without a ratio, or without what the rule needs",
        "estimated": _COUNTED,
    }
    before, after = "action_level_before", "action_level_after"
    section.add(
        source.exhibit(
            "Charges",
            f"Each rule's total, {source.year}",
            [text("charge_rule", "Rule"), *effects],
            f"FROM charge_totals {where} AND filers > 0 ORDER BY charge_rule",
            **about,
        ),
        source.exhibit(
            "Charge by band",
            f"The Academy's charge by band, {source.year}",
            [text("band", "TAC / ACL"), *effects],
            f"FROM charge_by_band {where} AND charge_rule = 'academy_2010' AND filers > 0 ORDER BY {BAND_ORDER}",
            **about,
        ),
        source.exhibit(
            "Action levels",
            f"Moves between action levels, {source.year}",
            [
                text("charge_rule", "Rule"),
                text(before, "From"),
                text(after, "To"),
                _FILERS,
                count("trend_unknown", "Trend test unknown"),
            ],
            f"FROM action_level_moves {where} AND (charge_rule = 'academy_2010' OR {before} "
            f"<> {after})\nORDER BY charge_rule, {_LEVELS.format(before)}, "
            f"{_LEVELS.format(after)}",
            population=about["population"],
            left_out=f"{about['left_out']}; for the other rules, those that stay where they are",
            estimated="as counted in each rule's total",
        ),
    )
    return section.add(_graded(source) if section.parts else None)


def _heat_map(source: Source, where: str, year: int, exhibit: Exhibit) -> Figure | None:
    varied = [
        it["parameter"]
        for it in source.rows(
            f"SELECT parameter FROM study_variants {where} AND variant = 1 AND varied ORDER BY rowid"
        )
    ]
    if len(varied) < 2:
        return None

    def value_of(parameter: str) -> str:
        return f"any_value(text_value) FILTER (parameter = {literal(parameter)})"

    cells = source.rows(
        f"SELECT variant, {value_of(varied[1])} AS x, {value_of(varied[0])} AS y, "
        "any_value(surplus_change) AS value FROM study_variants JOIN study_summary USING "
        "(study, variant) "
        f"{where} AND year = {year} AND sector = 'all' AND band = 'all' AND surplus_change IS "
        "NOT NULL GROUP BY variant QUALIFY variant = min(variant) OVER (PARTITION BY x, y) "
        "ORDER BY variant"
    )
    if not 0 < len(cells) <= 2500:
        return None
    drawn = [
        it
        | {
            "text": exhibit.written(Measure("", ""), it["value"]),
            "value": it["value"] / exhibit.scale,
        }
        for it in cells
    ]
    caption = f"The change in surplus across the grid, {year}" + (
        ", at the first value of each other key." if varied[2:] else "."
    )
    across, down = (it.split(".")[-1].replace("_", " ") for it in (varied[1], varied[0]))
    return charts.heat_map(drawn, across, down, exhibit.amount_unit, caption)


def _study(source: Source, study: Row) -> list[Part | None]:
    where, grid = f"WHERE study = {literal(study['study'])}", study["variants"] > 1
    year = source.one(
        f"SELECT year FROM study_summary {where} ORDER BY year = {source.year} DESC, year DESC LIMIT 1"
    )
    if year is None:
        return [f"{study['title']}: this study selects none of the loaded companies."]
    measures = [
        text("label", "Variant") if grid else text("sector", "Sector"),
        Measure("surplus_change", "Change in surplus"),
        Measure("surplus_change_estimated", "Of it, estimated"),
        *_RATIOS,
        _FILERS,
        count("moved_down", "To a worse level"),
        count("moved_up", "To a better one"),
        count("not_computed", "Carried unchanged"),
    ]
    order = (
        f"AND sector = 'all' ORDER BY variant LIMIT {_MOST_VARIANTS}"
        if grid
        else f"ORDER BY {SECTOR_ORDER}"
    )
    more = study["variants"] - _MOST_VARIANTS
    exhibit = source.exhibit(
        "Study",
        f"{study['title']} (year end {year})",
        measures,
        f"FROM study_summary {where} AND year = {year} AND band = 'all' {order}",
        population=f"the study's companies, {_COUNTED}",
        estimated="as shown in the table",
        left_out="from the ratios, companies that have none"
        + (f"; {plural(more, 'further variant', 'further variants')}" if more > 0 else ""),
    )
    notes = study_notes(source.connection, study["study"], year)
    return [exhibit, *notes, _heat_map(source, where, year, exhibit)]


def studies(source: Source) -> Section:
    section = Section(
        "studies",
        "Studies",
        "Each study that the home keeps, against its baseline.",
        needs("a study that selects some companies: dtabridge study FILE.toml"),
    )
    return section.add(
        *(
            part
            for study in source.rows("FROM studies ORDER BY study")
            for part in _study(source, study)
        )
    )
