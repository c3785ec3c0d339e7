"""The industry's page, its downloads, and the findings."""

from typing import Any

from starlette.responses import Response

from pipelines.present.report import audit
from pipelines.present.report.contents import overview
from pipelines.present.report.exhibit import Measure, Source, share, text
from pipelines.present.report.listing import amounts
from pipelines.present.report.saving import as_file, selected_report
from pipelines.present.subset import select
from pipelines.web.explorer.choices import filters, selection, sorted_list
from pipelines.web.explorer.visit import Visit, download, view
from transforms.errors import Refusal

_COMPANY = [
    text("cocode", "Code"),
    text("company", "Company"),
    Measure("year", "Year", "year", working=True),
    text("sector", "Sector"),
    text("state", "State"),
    *amounts(surplus="Surplus", dta_admitted="Admitted DTA", dta_nonadmitted="Non-admitted DTA"),
    share("admitted_to_surplus", "DTA / surplus"),
    share("rbc_ratio", "RBC ratio (ACL basis)", places=0),
]


@view
def industry(visit: Visit) -> Response:
    source, chosen = visit.source, selection(visit)
    form: dict[str, Any] = {"options": filters(source), "year": str(source.year)}
    try:
        select(visit.published, chosen, source.year, with_studies=False)
    except Refusal:
        message = f"No company with a filing for {source.year} fits these choices."
        return visit.page(
            "industry.html", "No company is selected", message=message, companies=None, **form
        )
    rows = (
        "FROM company_ratios JOIN (SELECT cocode, year, state FROM filings) USING (cocode, year) "
        f"WHERE year = {source.year}"
    )
    companies = sorted_list(
        visit,
        source,
        f"The companies of {source.year}",
        _COMPANY,
        rows,
        "admitted_to_surplus DESC NULLS LAST, cocode",
    )
    return visit.page(
        "industry.html", overview(source, chosen.words), message="", companies=companies, **form
    )


@view
def selection_as_file(visit: Visit) -> Response:
    suffix = visit.request.url.path[-5:]
    report = selected_report(visit.published, selection(visit), visit.number("year"))
    return download(as_file(report, suffix), f"report {report.year}{suffix}")


@view
def findings(visit: Visit) -> Response:
    others = visit.given("show") == "others"
    measures = [Measure("cocode", "Code", "text", working=True), *audit.FINDING]
    measures += [text("dismissed_because", "Dismissed because")] if others else []
    title, rows = (
        ("Notes, and dismissed findings", f"NOT ({audit.OPEN})")
        if others
        else ("Open findings", audit.OPEN)
    )
    listed = sorted_list(
        visit,
        Source(visit.published.connection, 0),
        title,
        measures,
        f"FROM findings WHERE {rows}",
        "rowid",
    )
    return visit.page("findings.html", "Findings", findings=listed, others=others)
