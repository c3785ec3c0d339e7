"""The section on what the DTA is made of, why it moved, and what it rests on."""

from dataclasses import replace
from typing import Any

from pipelines.present.query import literal
from pipelines.present.report import charts
from pipelines.present.report.exhibit import (
    Exhibit,
    Measure,
    Section,
    Source,
    count,
    plural,
    quotient,
    share,
    text,
)

_COMPONENTS = {
    "loss_reserve_discount": "Discounting of loss reserves",
    "unearned_premium": "Unearned premium",
    "policyholder_reserves": "Policyholder reserves",
    "investments": "Investments",
    "acquisition_costs": "Acquisition costs",
    "policyholder_dividends": "Policyholder dividends",
    "fixed_assets": "Fixed assets",
    "compensation": "Compensation",
    "pension": "Pension",
    "nonadmitted_receivables": "Non-admitted receivables",
    "operating_loss_carryforward": "Operating loss carry-forward",
    "tax_credit_carryforward": "Tax credit carry-forward",
    "capital_loss_carryforward": "Capital loss carry-forward",
    "real_estate": "Real estate",
    "deferred_premium": "Deferred premium",
    "other": "Other",
}
_OTHER_ITEMS = {
    "valuation_allowance": "Valuation allowance",
    "nonadmitted": "Non-admitted DTA",
    "left_over": "Left over, not explained",
}


def _in_words(column: str, words: dict[str, str], otherwise: str) -> str:
    cases = " ".join(f"WHEN {literal(name)} THEN {literal(label)}" for name, label in words.items())
    return f"CASE {column} {cases} ELSE {literal(otherwise)} END"


def _of_companies(view: str, year: int) -> str:
    return (
        f"FROM {view} SEMI JOIN (FROM filings WHERE level = 'company') USING (cocode, year) "
        f"WHERE year = {year}"
    )


def _counted(source: Source, rows: str, others: str) -> dict[str, Any]:
    companies = source.one(f"SELECT count(DISTINCT cocode) {rows}")
    loaded = source.one(
        f"SELECT count(*) FROM filings WHERE level = 'company' AND year = {source.year}"
    )
    return {
        "population": plural(companies),
        "left_out": f"{plural(loaded - companies)} {others}" if loaded > companies else "",
    }


def made_of(source: Source, rows: str) -> Exhibit:
    """`rows` is a query of components, from FROM on."""
    dta = "sum(if(side = 'asset', amount, 0))"
    return source.exhibit(
        "Components",
        f"What the gross DTA and the DTL are made of, {source.year}",
        [
            text("item", "Component", _in_words("component", _COMPONENTS, "Total")),
            Measure("dta", "Gross DTA", sql=dta),
            share("of_dta", "Share of it", sql=f"{dta} / nullif((SELECT {dta} {rows}), 0)"),
            Measure("dtl", "DTL", sql="sum(if(side = 'liability', amount, 0))"),
        ],
        f"{rows} GROUP BY ROLLUP (component) HAVING count(*) > 0 "
        "ORDER BY component IS NULL, component = 'other', dta DESC, dtl DESC",
    )


def _moved(source: Source) -> Exhibit:
    rows = _of_companies("dta_rollforward", source.year)
    line = "coalesce(component, item)"
    last = f"list_position({[*_OTHER_ITEMS]}, {line})"
    words = _in_words(line, _COMPONENTS | _OTHER_ITEMS, "Change in the net admitted DTA")
    return source.exhibit(
        "Roll-forward",
        f"Why the net admitted DTA moved in {source.year}",
        [
            text("cause", "Item", words),
            Measure("from_dta", "From the DTA", sql="sum(if(side = 'asset', change, 0))"),
            Measure("from_dtl", "From the DTL", sql="sum(if(side = 'liability', change, 0))"),
            Measure("effect", "Effect", sql="sum(change)"),
        ],
        f"{rows} GROUP BY ROLLUP ({line}) HAVING count(*) > 0 "
        f"ORDER BY {line} IS NULL, {last} NULLS FIRST, abs(effect) DESC, cause",
        **_counted(source, rows, "without components and a net DTA in both years"),
    )


def _rests_on(source: Source) -> Exhibit:
    def sums(what: str, part: str, base: str, whole: str) -> str:
        return (
            f"SELECT '{what}' AS what, sum({part}) AS part, '{base}' AS base, sum({whole}) AS whole, "
            "sum(dta_admitted) AS net, count(*) AS companies FROM dta_dependence "
            f"WHERE level = 'company' AND year = {source.year} AND {part} + {whole} IS NOT NULL"
        )

    planning = sums(
        "Tax planning", "on_tax_planning", "Admitted DTA before DTLs", "admitted_before_dtl"
    )
    carried = sums("Carry-forwards", "dta_carryforwards", "Gross DTA", "gross_dta")
    return source.exhibit(
        "Planning and carry-forwards",
        f"How much rests on tax planning and on carry-forwards, {source.year}",
        [
            text("what", "Rests on"),
            Measure("part", "Amount"),
            text("base", "Out of"),
            Measure("whole", "Which is"),
            share("part_share", "Share", quotient("part", "whole"), sql="part / nullif(whole, 0)"),
            Measure("net", "Their net admitted DTA"),
            count("companies", "Companies"),
        ],
        f"FROM ({planning}\nUNION ALL {carried}) WHERE companies > 0 ORDER BY what DESC",
        population="each row has its own companies, as counted in the table",
        left_out="those that do not give the amount and what it is out of",
    )


def composition(source: Source) -> Section:
    section = Section(
        "composition",
        "What the DTA is made of",
        "As filed in Note 9. A rise in a DTL, the allowance or the non-admitted DTA lowers the net admitted DTA.",
        ("Note 9C from a statement, or a table of components"),
    )
    rows = _of_companies("dta_components", source.year)
    parts = replace(made_of(source, rows), **_counted(source, rows, "without components"))
    return section.add(parts, charts.components(parts), _moved(source), _rests_on(source))
