"""What a reviewer checks: findings, changes, sources and the validation results."""

from pipelines.present.report.exhibit import (
    Measure,
    Section,
    Source,
    count,
    plural,
    share,
    text,
)
from pipelines.present.report.listing import listing

FINDING = [
    text("finding_id", "Id"),
    text("company", "Filer", "coalesce(company, cocode)"),
    Measure("year", "Year", "year"),
    Measure("amount", "Amount"),
    share("share_of_surplus", "Of surplus", places=2),
    text("message", "Finding"),
]
OPEN = "severity = 'warning' AND dismissed_because IS NULL"


def findings(source: Source) -> Section:
    section = Section(
        "findings",
        "Findings",
        "Differences to look into, the largest for its filer's surplus first.",
    )
    by_check = [
        text("check_name", "Check"),
        count("findings", "Findings", "count(*)"),
        count("filers", "Filers", "count(DISTINCT cocode)"),
    ]
    others = [text("cocode", "Code"), *FINDING, text("dismissed_because", "Dismissed because")]
    listed = listing(
        source,
        "Findings",
        "Open findings",
        FINDING,
        f"FROM findings WHERE {OPEN} ORDER BY rowid",
        "finding",
        page_rows=6,
    )
    rest = listing(
        source,
        "Notes and dismissed findings",
        "Notes, and dismissed findings",
        others,
        f"FROM findings WHERE NOT ({OPEN}) ORDER BY rowid",
        "finding",
    )
    return section.add(
        listed,
        "The workbook has "
        f"{plural(len(rest.rows), 'note or dismissed finding', 'notes and dismissed findings')}. "
        "A note is a filer's habit that changes no result." * bool(rest.rows),
        rest,
        listing(
            source,
            "Findings by check",
            "Findings by check",
            by_check,
            "FROM findings GROUP BY check_name ORDER BY findings DESC, check_name",
            "check",
        ),
    )


def changes(source: Source) -> Section:
    section = Section(
        "changes",
        "Changes since the last publication",
        "In dollars, with ratios as fractions. The view changes lists them all, and so does dtabridge diff.",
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
        listing(
            source,
            "Changes by view",
            "Changes by view",
            summary,
            "FROM changes GROUP BY table_name, through ORDER BY min(rowid)",
            "group",
        ),
        listing(
            source,
            "Changes",
            "Changes to the implied charge and to filings",
            measures,
            "FROM changes WHERE table_name IN ('loads', 'implied_charge', 'filings') ORDER BY table_name DESC, rowid",
            "change",
        ),
    )


def provenance(source: Source) -> Section:
    section = Section(
        "sources",
        "Files and rules",
        "What this publication was made from. A file that was refused, or set aside whole, "
        "is not listed. Before you sign, check the rules that the workbook marks as secondary or unverified.",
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
        text("marks", "Marked", "coalesce(string_agg(DISTINCT mark, ', ' ORDER BY mark), '')"),
        text("source", "File", "coalesce(any_value(file), 'built in')"),
    ]
    return section.add(
        listing(
            source,
            "Files",
            "Files",
            loads,
            "FROM loads WHERE status = 'active' ORDER BY load_id DESC",
            "file",
            page_rows=8,
        ),
        listing(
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
