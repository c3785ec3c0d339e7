"""What a reviewer checks: findings, changes, sources and the validation results."""

from pipelines.present.report.exhibit import (
    Measure,
    Section,
    Source,
    count,
    plural,
    text,
)
from pipelines.present.report.listing import listing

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
        listing(
            source,
            "Findings by check",
            "Findings by check",
            by_check,
            "FROM findings GROUP BY check_name ORDER BY findings DESC, check_name",
            "check",
        ),
        listing(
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
        "In dollars, with ratios as fractions. The view changes lists them all, and so does dtabridge diff.",
        "No figure moved."
        if source.one("SELECT publication_id FROM publication") > 1
        else "This is the first publication.",
    )
    if not_compared := source.one("SELECT remark FROM changes WHERE table_name = 'publication'"):
        return section.add(not_compared)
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
            "FROM changes WHERE table_name IN ('implied_charge', 'filings') ORDER BY table_name DESC, rowid",
            "change",
        ),
    )


def provenance(source: Source) -> Section:
    section = Section(
        "sources",
        "Files, rules and version",
        "What this publication was made from. A file that was refused, or set aside whole, "
        "is not listed. Check the rules that are marked before you sign.",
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
        listing(
            source,
            "Files",
            "Files",
            loads,
            "FROM loads WHERE status = 'active' ORDER BY load_id DESC",
            "file",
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
