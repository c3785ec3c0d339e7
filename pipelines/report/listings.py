"""The closing sections: the valuation models, findings, changes and provenance."""

from collections.abc import Sequence

from pipelines.report.exhibit import (
    Exhibit,
    Measure,
    Section,
    Source,
    count,
    needs,
    plural,
    share,
    text,
)

_MOST_ROWS = 60


def _listing(
    source: Source,
    sheet: str,
    title: str,
    measures: Sequence[Measure],
    rest: str,
    noun: str,
    estimated: str = "nothing",
) -> Exhibit:
    """The first rows of a list that may be long."""
    exhibit = source.exhibit(
        sheet, title, measures, f"{rest} LIMIT {_MOST_ROWS}", estimated=estimated
    )
    rows = (
        len(exhibit.rows)
        if len(exhibit.rows) < _MOST_ROWS
        else source.one(f"SELECT count(*) FROM (SELECT 1 {rest.split('ORDER BY')[0]})")
    )
    exhibit.population = plural(rows, noun, f"{noun}s")
    exhibit.left_out = (
        f"all but the first {_MOST_ROWS}; drop the query's LIMIT for the rest"
        if rows > _MOST_ROWS
        else "none"
    )
    return exhibit


def _amounts(**labels: str) -> list[Measure]:
    return [Measure(name, label) for name, label in labels.items()]


def valuation(source: Source) -> Section:
    section = Section(
        "valuation",
        "What a DTA is worth",
        "The valuation models, at each block's valuation date.",
        needs(
            "a projection: block and year, with expected_cash_flow, policy_liability or asset_income"
        ),
    )
    block, modelled = text("block", "Block"), "these are projections"
    runoff = _amounts(
        book_reserve="Book reserve",
        dta="DTA",
        discounted_dta="Discounted",
        limited_dta="Within the limit",
        limit_margin="The limit's margin",
        required_capital="Required capital",
        economic_reserve="Economic reserve",
    )
    carve = _amounts(
        future_tax_provision="Provision",
        liability_before_carve_out="Liability before",
        carve_out="Carve-out",
        liability_after_carve_out="Liability after",
        loss_tax_asset="Asset on the loss",
        net_position="Net position",
    )
    cash = _amounts(
        asset_value="Assets",
        liability_value="Liabilities",
        cash_flow_surplus="Cash-flow surplus",
        pv_dividends="Value of dividends",
        cost_of_risk="Against the base",
    )
    worth = [
        text("regime", "Regime"),
        count("filers", "Companies", "count(*)"),
        *(
            Measure(name, label, sql=f"sum({name})")
            for name, label in (
                ("net_admitted", "Net admitted"),
                ("discounted_value", "Discounted value"),
                ("margin_held", "Margin held"),
            )
        ),
        count("estimated", "Estimated", "count_if('estimated' IN (basis, value_basis))"),
    ]
    return section.add(
        _listing(
            source,
            "Run-off",
            "Run-off",
            [block, count("limit_years", "Limit, years"), *runoff],
            "FROM runoff WHERE (block, year) IN (SELECT (block, min(year)) FROM runoff GROUP BY block) ORDER BY block",
            "block",
            modelled,
        ),
        _listing(
            source,
            "Carve-out",
            "The Canadian carve-out",
            [block, *carve],
            "FROM carve_out ORDER BY block",
            "block",
            modelled,
        ),
        _listing(
            source,
            "Cash-flow surplus",
            "Cash-flow surplus",
            [
                block,
                text("scenario", "Scenario"),
                *cash,
                text("statutory_shortfall", "Statutory shortfall"),
            ],
            "FROM cash_flow_surplus ORDER BY block, scenario",
            "scenario",
            modelled,
        ),
        source.exhibit(
            "Regimes and value",
            f"Each regime beside the discounted value, {source.year}",
            worth,
            f"FROM admission_vs_value WHERE year = {source.year} AND level = 'company' AND "
            "margin_held IS NOT NULL GROUP BY regime ORDER BY regime",
            population="companies, as counted in the table",
            left_out="those without both figures",
            estimated="as counted in the table",
        ),
    )


_FINDING = [
    text("cocode", "Code"),
    text("company", "Filer"),
    Measure("year", "Year", "year"),
    text("message", "Finding"),
]


def findings(source: Source) -> Section:
    section = Section(
        "findings",
        "Findings",
        "Differences to look into. They do not stop a publication.",
    )
    by_check = [
        text("check_name", "Check"),
        count("findings", "Findings", "count(*)"),
        count("filers", "Filers", "count(DISTINCT cocode)"),
    ]
    return section.add(
        _listing(
            source,
            "Findings by check",
            "Findings by check",
            by_check,
            "FROM findings GROUP BY check_name ORDER BY findings DESC, check_name",
            "check",
        ),
        _listing(
            source,
            "Findings",
            "The latest findings",
            _FINDING,
            "FROM findings ORDER BY year DESC NULLS FIRST, cocode, message",
            "finding",
        ),
    )


def changes(source: Source) -> Section:
    section = Section(
        "changes",
        "Changes since the last publication",
        "The view changes lists them all, and so does dtabridge diff.",
        "No figure moved."
        if source.one("SELECT publication_id FROM publication") > 1
        else "This is the first publication.",
    )
    measures = [
        text("table_name", "View"),
        text("figure_of", "Row"),
        text("column_name", "Figure", "coalesce(column_name, 'whole row')"),
        Measure("old_value", "Before", "number"),
        Measure("new_value", "Now", "number"),
        text("remark", "Remark"),
        text("through", "Through"),
    ]
    summary = [
        text("table_name", "View"),
        text("through", "Through"),
        count("changes", "Changes", "count(*)"),
    ]
    return section.add(
        _listing(
            source,
            "Changes by view",
            "Changes by view",
            summary,
            "FROM changes GROUP BY table_name, through ORDER BY min(rowid)",
            "group",
        ),
        _listing(
            source,
            "Changes",
            "Changes to the implied charge and to filings",
            measures,
            "FROM changes WHERE table_name IN ('implied_charge', 'filings') ORDER BY table_name DESC, rowid",
            "change",
        ),
    )


def provenance(source: Source) -> Section:
    section = Section(
        "sources",
        "Files, rules and version",
        "What this publication was made from. Check the rules that are marked before you sign.",
    )
    loads = [
        count("load_id", "Load"),
        text("file", "File"),
        text("sha256", "SHA-256", "sha256[:12]"),
        text("loaded", "Loaded, UTC", "strftime(loaded_at, '%Y-%m-%d %H:%M')"),
        count("rows_loaded", "Rows"),
        count("rows_set_aside", "Set aside"),
    ]
    rules = [
        text("rule", "Rule"),
        text("title", "Title", "any_value(title)"),
        text("marks", "Marked", "coalesce(string_agg(DISTINCT mark, ', ' ORDER BY mark), '')"),
        text("source", "File", "coalesce(any_value(file), 'built in')"),
    ]
    return section.add(
        _listing(
            source,
            "Files",
            "Files",
            loads,
            "FROM loads WHERE status = 'active' ORDER BY load_id DESC",
            "file",
        ),
        _listing(
            source, "Rules", "Rules", rules, "FROM rules GROUP BY rule ORDER BY min(rowid)", "rule"
        ),
    )


def validation(source: Source) -> Section:
    section = Section(
        "validation",
        "Validation",
        "Every Great Expectations check of this publication. A blocking one that fails stops a run, so none is here.",
    )
    outcome = "CASE WHEN passed THEN 'passed' WHEN NOT passed THEN 'FINDINGS' ELSE 'no data' END"
    measures = [
        text("table_name", "View"),
        text("description", "Expectation"),
        text("blocking", "Blocks"),
        count("rows_checked", "Rows checked"),
        count("rows_failed", "Rows failed"),
        text("outcome", "Outcome", outcome),
    ]
    exhibit = source.exhibit(
        "Validation",
        "Expectations",
        measures,
        "FROM validation ORDER BY passed NULLS LAST, table_name, check_name",
        left_out="from each, rows that lack its values",
    )
    exhibit.population = plural(len(exhibit.rows), "expectation", "expectations")
    return section.add(exhibit)


def filers(source: Source) -> Exhibit:
    measures = [
        text("cocode", "Code"),
        text("company", "Company"),
        text("sector", "Sector", "ratios.sector"),
        text("band", "Band", "ratios.band"),
        *_amounts(surplus="Surplus", tac="TAC", acl="ACL"),
        share("rbc_ratio", "TAC / ACL"),
        Measure("admitted", "Admitted DTA", sql="ratios.dta_admitted"),
        Measure("dta_nonadmitted", "Non-admitted DTA"),
        share("admitted_to_surplus", "Admitted / surplus"),
        share("implied_charge", "Implied charge"),
        Measure("net_admitted", "Recomputed net DTA"),
        text("basis", "Basis"),
        text("binding_limit", "Binding limit"),
        Measure("charge", "Academy's charge"),
        text("action_level_before", "Action level"),
        text("action_level_after", "With that charge"),
    ]
    exhibit = source.exhibit(
        "Filers",
        f"The companies of {source.year}",
        measures,
        "FROM company_ratios AS ratios JOIN admission USING (cocode, year) JOIN rbc_impact USING (cocode, year)\n"
        f"WHERE year = {source.year} AND regime = 'in_force' AND charge_rule = 'academy_2010' ORDER BY cocode",
        left_out="groups, examples and industry rows",
        estimated="where the basis says so",
    )
    exhibit.population, exhibit.scale = plural(len(exhibit.rows)), 1
    return exhibit
