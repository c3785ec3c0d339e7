"""What a reviewer checks: findings, changes, sources and the validation results."""

from pipelines.present.report.exhibit import Exhibit, Section
from pipelines.present.report.queries import Queries
from pipelines.present.words import plural

_FINDINGS = ("finding", "findings")


def open_findings(queries: Queries, page_rows: int) -> Exhibit:
    exhibit = queries.given(is_open=True).listing(
        "findings", "Findings", "Open findings", _FINDINGS, page_rows=page_rows
    )
    return exhibit.without("cocode", "dismissed_because").labelled(company="Filer")


def all_findings(queries: Queries, is_open: bool) -> Exhibit:
    """However many there are, for a list that comes in pages."""
    title = "Open findings" if is_open else "Notes, and dismissed findings"
    exhibit = queries.given(is_open=is_open).exhibit("findings", "Findings", title)
    exhibit = exhibit.without("cocode").labelled(company="Filer")
    return exhibit.without("dismissed_because") if is_open else exhibit


def findings(queries: Queries) -> Section:
    lead = "Differences to look into, the largest for its filer's surplus first."
    others = queries.given(is_open=False).listing(
        "findings", "Notes and dismissed findings", "Notes, and dismissed findings", _FINDINGS
    )
    counted = plural(others.row_count, "note or dismissed finding", "notes and dismissed findings")
    pointer = f"The Excel version has {counted}. A note is a filer's habit that changes no result."
    by_check = "Findings by check"
    return Section("findings", "Findings", lead).add(
        open_findings(queries, page_rows=6),
        pointer if others.rows else None,
        others.labelled(company="Filer"),
        queries.listing("findings_by_check", by_check, by_check, ("check", "checks")),
    )


def changes(queries: Queries) -> Section:
    lead = "In dollars, with ratios as fractions. The view changes lists them all, and so does dtabridge diff."
    by_view, title = "Changes by view", "Changes to the implied charge and to filings"
    return Section("changes", "Changes since the last publication", lead).add(
        queries.listing("changes_by_view", by_view, by_view, ("group", "groups")),
        queries.listing("changes", "Changes", title, ("change", "changes")),
    )


def provenance(queries: Queries) -> Section:
    lead = (
        "What this publication was made from. A file that was refused, or set aside whole, "
        "is not listed. Before you sign, check the rules that the workbook marks as secondary or unverified."
    )
    return Section("sources", "Files and rules", lead).add(
        queries.listing("files", "Files", "Files", ("file", "files"), page_rows=8),
        queries.listing("rules", "Rules", "Rules", ("rule", "rules")),
    )


def validation(queries: Queries) -> Section:
    lead = (
        "Every check of this publication, for all years and companies. "
        "A blocking one that fails stops a run, so none is here."
    )
    exhibit = queries.exhibit(
        "validation", "Validation", "Expectations", left_out="from each, rows that lack its values"
    )
    return Section("validation", "Validation", lead).add(exhibit)


def filers(queries: Queries) -> Exhibit:
    """The workbook's sheet of the year's companies, in dollars."""
    exhibit = queries.exhibit(
        "filers",
        "Filers",
        f"The companies of {queries.year}",
        left_out="groups, examples and industry rows",
        estimated="where the basis says so",
        page_rows=0,
    ).labelled(
        band="Band",
        admitted_to_surplus="Admitted / surplus",
        implied_charge="Implied charge, outside the covariance",
        binding_limit="Binding limit",
        action_level_before="Action level",
        action_level_after="With that charge",
    )
    exhibit.population, exhibit.scale = plural(exhibit.row_count), 1
    return exhibit
