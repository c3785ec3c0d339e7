"""Finding a company or a group, and its profile with the calculation."""

from starlette.responses import Response

from pipelines.present.report.profile import NoFiling, profile
from pipelines.present.report.queries import Queries
from pipelines.present.report.saving import as_file
from pipelines.present.report.search import companies_and_groups
from pipelines.present.worksheet import worksheet
from pipelines.present.worksheet.workbook import workbook
from pipelines.web.explorer.choices import page_of, year_options
from pipelines.web.explorer.frame import download
from pipelines.web.explorer.visit import Visit, view
from transforms.errors import Refusal


@view
def search(visit: Visit) -> Response:
    queries = Queries(visit.published.connection, selection=visit.selection)
    found = companies_and_groups(queries, visit.given("q"))
    return visit.page("search.html", "Find a company or a group", found=page_of(visit, found))


@view
def company(visit: Visit) -> Response:
    connection, asked = visit.published.connection, visit.request.path_params["code"]
    if (form := visit.given("download")) not in ("", "xlsx", "docx", "calculation"):
        raise Refusal(f'The download is "{form}". Give xlsx, docx or calculation.')
    try:
        found = profile(visit.published, asked, year := visit.selection.year)
    except NoFiling as error:
        years = [(str(year), f"{year} (no filing)"), *year_options(error.years)]
        return visit.page(
            "no_filing.html", f"No filing for {year}", 404, message=error, years=years
        )
    year, regime = found.report.year, visit.given("regime") or "in_force"
    name = asked.replace(":", " ")
    if form in ("xlsx", "docx"):
        return download(as_file(found.report, f".{form}"), f"{name} profile {year}.{form}")
    sheet = worksheet(connection, found.cocode, year, regime) if found.cocode else None
    if form:
        if not sheet:
            raise Refusal("A group has no calculation. Choose one of its companies.")
        return download(workbook(visit.published, sheet)[0], f"{name} calculation {year}.xlsx")
    return visit.page(
        "company.html",
        found.report,
        sheet=sheet,
        years=year_options(found.years),
        group=found.group_code,
        regimes=Queries(connection).rule_titles("regime"),
    )
