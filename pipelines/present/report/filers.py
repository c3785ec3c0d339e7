"""The workbook's sheet of the year's companies."""

from pipelines.present.report.exhibit import (
    Exhibit,
    Measure,
    Source,
    plural,
    share,
    text,
)
from pipelines.present.report.listing import amounts


def filers(source: Source) -> Exhibit:
    measures = [
        text("cocode", "Code"),
        text("company", "Company"),
        text("sector", "Sector", "ratios.sector"),
        text("band", "Band", "ratios.band"),
        *amounts(surplus="Surplus", tac="TAC", acl="ACL"),
        share("rbc_ratio", "RBC ratio (ACL basis)"),
        Measure("admitted", "Admitted DTA", sql="ratios.dta_admitted"),
        Measure("dta_nonadmitted", "Non-admitted DTA"),
        share("admitted_to_surplus", "Admitted / surplus"),
        share("implied_charge", "Implied charge"),
        Measure("net_admitted", "Recomputed net DTA"),
        text("basis", "Basis"),
        text("binding_limit", "Binding limit"),
        Measure("charge", "Academy's charge"),
        Measure("tac_removed", "and its cut in TAC"),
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
        page_rows=0,
    )
    exhibit.population, exhibit.scale = plural(len(exhibit.rows)), 1
    return exhibit
