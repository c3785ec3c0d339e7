"""The industry's page, its downloads, and the findings."""

from typing import Any

from starlette.responses import Response

from pipelines.present.report.contents import overview
from pipelines.present.report.queries import Queries
from pipelines.present.report.saving import as_file, selected_report
from pipelines.present.subset import select
from pipelines.web.explorer.choices import filters, selection, sorted_list
from pipelines.web.explorer.visit import Visit, download, view
from transforms.errors import Refusal


@view
def industry(visit: Visit) -> Response:
    queries, chosen = visit.queries, selection(visit)
    form: dict[str, Any] = {"options": filters(queries), "year": str(queries.year)}
    try:
        select(visit.published, chosen, queries.year, with_studies=False)
    except Refusal:
        message = f"No company with a filing for {queries.year} fits these choices."
        return visit.page(
            "industry.html", "No company is selected", message=message, companies=None, **form
        )
    whole = queries.exhibit("explorer_companies", "Companies", f"The companies of {queries.year}")
    companies = sorted_list(
        visit, whole.without("year").labelled(admitted_to_surplus="DTA / surplus")
    )
    return visit.page(
        "industry.html", overview(queries, chosen.words), message="", companies=companies, **form
    )


@view
def selection_as_file(visit: Visit) -> Response:
    suffix = visit.request.url.path[-5:]
    report = selected_report(visit.published, selection(visit), visit.number("year"))
    return download(as_file(report, suffix), f"report {report.year}{suffix}")


@view
def findings(visit: Visit) -> Response:
    others = visit.given("show") == "others"
    title = "Notes, and dismissed findings" if others else "Open findings"
    queries = Queries(visit.published.connection).given(is_open=not others)
    whole = (
        queries.exhibit("findings", "Findings", title).labelled(company="Filer").without("cocode")
    )
    listed = sorted_list(visit, whole if others else whole.without("dismissed_because"))
    return visit.page("findings.html", "Findings", findings=listed, others=others)
