"""What the Academy lacked: regimes side by side, causes and charges."""

from typing import Any

from pipelines.present.report import charts
from pipelines.present.report.academy import BAND_ORDER, SECTOR_ORDER
from pipelines.present.report.exhibit import (
    Figure,
    Measure,
    Section,
    Source,
    count,
    share,
    text,
)

_NOTE_9 = "companies' Note 9"
_FILERS, _ESTIMATED = count("filers", "Companies"), count("filers_estimated", "Estimated")
RATIOS = (
    share("ratio_before", "RBC ratio before (ACL basis)"),
    share("ratio_after", "RBC ratio after"),
)
_COUNTED = "as counted in the table"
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
            "Admitted, against the rule in force",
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
            page_rows=0,
            left_out="those without enough of Note 9",
            estimated=_COUNTED,
            plots=[["valuation_allowance", "nonadmitted_by_horizon", "nonadmitted_by_limit"]],
        )
    )


def _graded(source: Source) -> Figure | None:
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
    if len(points) < 5:
        return None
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
        "On the DTA as filed. The Academy's graded charge is added to ACL in full; "
        "placed in C-0, it counts half. Where a filing gives the "
        "charge that its ACL already holds, that is taken out first, so a lighter rule can raise the ratio.",
        ("companies' TAC, ACL and admitted DTA"),
    )
    where = f"WHERE year = {source.year} AND sector = 'all'"
    effects = [
        Measure("charge", "Charge"),
        Measure("acl_added", "Added to ACL"),
        Measure("tac_removed", "Taken out of TAC"),
        *RATIOS,
        _FILERS,
        _ESTIMATED,
        count("left_out", "Left out"),
    ]
    about: dict[str, Any] = {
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
            [text("band", "RBC ratio"), *effects],
            f"FROM charge_by_band {where} AND charge_rule = 'academy_2010' AND filers > 0 ORDER BY {BAND_ORDER}",
            page_rows=0,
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
            page_rows=0,
            population=about["population"],
            left_out=f"{about['left_out']}; for the other rules, those that stay where they are",
            estimated="as counted in each rule's total",
        ),
    )
    return section.add(_graded(source) if section.parts else None)
