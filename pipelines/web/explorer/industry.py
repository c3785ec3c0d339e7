"""The industry's page, and the findings."""

from collections.abc import Callable
from functools import wraps

from starlette.responses import Response

from pipelines.present.report.audit import all_findings
from pipelines.present.report.company_lists import company_table
from pipelines.present.report.contents import overview
from pipelines.present.report.queries import Queries
from pipelines.present.selecting import select
from pipelines.web.explorer.choices import Options, filters, sorted_list
from pipelines.web.explorer.visit import Visit, view
from transforms.errors import Refusal


def _of_the_selection(
    answer: Callable[[Visit, Queries, dict[str, Options]], Response],
) -> Callable[[Visit], Response]:
    """Where no company fits the selection, the page says so under its form."""

    @wraps(answer)
    def selected(visit: Visit) -> Response:
        whole = visit.queries
        options = filters(whole)
        try:
            queries = select(visit.published, visit.selection)
        except Refusal as error:
            return visit.page(
                "none.html",
                "No company is selected",
                message=error,
                options=options,
                year=str(whole.year),
            )
        return answer(visit, queries, options)

    return selected


@view
@_of_the_selection
def industry(visit: Visit, queries: Queries, options: dict[str, Options]) -> Response:
    whole = company_table(queries, f"The companies of {queries.year}", most=None)
    companies = sorted_list(visit, whole.without("loss_to_company_action_level"))
    return visit.page(
        "industry.html",
        overview(queries),
        companies=companies,
        options=options,
        year=str(queries.year),
    )


@view
@_of_the_selection
def findings(visit: Visit, queries: Queries, options: dict[str, Options]) -> Response:
    others, year = visit.given("show") == "others", queries.selection.year
    return visit.page(
        "findings.html",
        f"Findings, up to {year}" if year else "Findings",
        findings=sorted_list(visit, all_findings(queries, is_open=not others)),
        others=others,
        options=options,
        year=str(year or queries.latest_year),
    )
