"""The section on groups."""

from pipelines.present.report.exhibit import Section, Source, count, share, text
from pipelines.present.report.listing import amounts, listing

_REMARKS = (
    "concat_ws(' ', if(may_count_twice, 'Ownership is not known, so capital may count twice.', NULL), "
    "if(companies_lacking_a_term > 0, "
    "companies_lacking_a_term || ' of the companies lack a term, and are left out of its sum.', NULL), "
    "'Not in these totals: ' || not_loaded || '.')"
)


def groups(source: Source) -> Section:
    section = Section(
        "groups",
        "Groups",
        "An owner's surplus holds its subsidiaries', so a plain sum counts those twice. "
        "Each company shows only its own DTA.",
        ("a group code that two companies share"),
    )
    measures = [
        text("group_code", "Group"),
        text("largest_company", "Largest company"),
        count("companies", "Companies"),
        *amounts(
            surplus="Surplus",
            surplus_summed="Plain sum",
            dta_admitted="Admitted DTA",
            dta_nonadmitted="Non-admitted DTA",
        ),
        share("total_to_surplus", "Total DTA / surplus"),
    ]
    rows = f"FROM group_totals WHERE year = {source.year} AND companies + not_loaded_count > 1"
    if source.one(f"SELECT bool_or({_REMARKS} <> '') {rows}"):
        measures.append(text("remarks", "Remarks", _REMARKS))
    title = f"The largest groups, consolidated, {source.year}"
    order = "ORDER BY surplus DESC NULLS LAST, group_code"
    return section.add(
        listing(source, "Groups", title, measures, f"{rows} {order}", "group", page_rows=6)
    )
