"""The section on the valuation models."""

from pipelines.present.report.exhibit import (
    Measure,
    Section,
    Source,
    count,
    text,
)
from pipelines.present.report.listing import amounts, listing


def valuation(source: Source) -> Section:
    section = Section(
        "valuation",
        "What a DTA is worth",
        "The valuation models, at each block's valuation date.",
        ("a projection of a block of business"),
    )
    block, modelled = text("block", "Block"), "these are projections"
    runoff = amounts(
        book_reserve="Book reserve",
        dta="DTA",
        discounted_dta="Discounted",
        limited_dta="Within the limit",
        limit_margin="The limit's margin",
        required_capital="Required capital",
        economic_reserve="Economic reserve",
    )
    carve = amounts(
        future_tax_provision="Provision",
        liability_before_carve_out="Liability before",
        carve_out="Carve-out",
        liability_after_carve_out="Liability after",
        loss_tax_asset="Asset on the loss",
        net_position="Net position",
    )
    cash = amounts(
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
        listing(
            source,
            "Run-off",
            "Run-off",
            [block, count("limit_years", "Limit, years"), *runoff],
            "FROM runoff WHERE (block, year) IN (SELECT (block, min(year)) FROM runoff GROUP BY block) ORDER BY block",
            "block",
            modelled,
            10,
        ),
        listing(
            source,
            "Carve-out",
            "The Canadian carve-out",
            [block, *carve],
            "FROM carve_out ORDER BY block",
            "block",
            modelled,
            10,
        ),
        listing(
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
            10,
        ),
        source.exhibit(
            "Regimes and value",
            f"Each regime beside the discounted value, {source.year}",
            worth,
            f"FROM admission_vs_value WHERE year = {source.year} AND level = 'company' AND "
            "margin_held IS NOT NULL GROUP BY regime ORDER BY regime",
            population="companies, as counted in the table",
            page_rows=0,
            left_out="those without both figures",
            estimated="as counted in the table",
        ),
    )
