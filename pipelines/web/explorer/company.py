"""Finding a company, its profile with the calculation, and the files that its inputs came from."""

from pathlib import PurePosixPath

from starlette.responses import Response

from pipelines.home.archive import Archive
from pipelines.home.progress import Progress
from pipelines.ingest.containers.packed import unpacked
from pipelines.ingest.formats import is_pdf
from pipelines.present.query import fetch
from pipelines.present.report.profile import profile
from pipelines.present.report.queries import Queries
from pipelines.present.report.saving import as_file
from pipelines.present.report.search import companies_like
from pipelines.present.worksheet import worksheet
from pipelines.present.worksheet.workbook import workbook
from pipelines.web.explorer.choices import year_options
from pipelines.web.explorer.visit import HEADERS, Visit, download, view
from transforms.columns import tables
from transforms.errors import Refusal

_MOST_FOUND = 20


@view
def search(visit: Visit) -> Response:
    found = companies_like(visit.published.connection, visit.given("q"), _MOST_FOUND + 1)
    return visit.page(
        "search.html",
        "Find a company",
        companies=found[:_MOST_FOUND],
        has_more=len(found) > _MOST_FOUND,
    )


@view
def company(visit: Visit) -> Response:
    connection, asked = visit.published.connection, visit.request.path_params["code"]
    if (form := visit.given("download")) not in ("", "xlsx", "docx", "calculation"):
        raise Refusal(f'The download is "{form}". Give xlsx, docx or calculation.')
    found = profile(visit.published, asked, visit.number("year"))
    year, regime = found.report.year, visit.given("regime") or "in_force"
    if form in ("xlsx", "docx"):
        return download(as_file(found.report, f".{form}"), f"{asked} profile {year}.{form}")
    sheet = worksheet(connection, found.cocode, year, regime) if found.cocode else None
    if form:
        if not sheet:
            raise Refusal("A group has no calculation. Choose one of its companies.")
        return download(workbook(visit.published, sheet)[0], f"{asked} calculation {year}.xlsx")
    return visit.page(
        "company.html",
        found.report,
        sheet=sheet,
        columns=tables()["filings"].columns,
        years=year_options(found.years),
        group=found.group_code,
        regimes=Queries(connection).rule_titles("regime"),
    )


@view
def archived_file(visit: Visit) -> Response:
    load_id = visit.request.path_params["load_id"]
    query = f"FROM loads WHERE load_id = {min(load_id, 10**9)}"
    found = fetch(visit.published.connection, query).dicts()
    if not found:
        raise Refusal(f"There is no load {load_id}. The view loads lists them.")
    data = Archive(visit.published.home, Progress()).read(found[0]["sha256"], found[0]["file"])
    if is_pdf(whole := unpacked(data)):
        return Response(whole, headers=HEADERS, media_type="application/pdf")
    return download(data, PurePosixPath(found[0]["file"]).name)
