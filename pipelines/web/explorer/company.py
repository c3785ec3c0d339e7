"""Finding a company, its profile with the calculation, and the files that its inputs came from."""

from pathlib import PurePosixPath

from starlette.responses import Response

from pipelines.home.archive import Archive
from pipelines.home.progress import Progress
from pipelines.ingest.containers.packed import unpacked
from pipelines.ingest.formats import is_pdf
from pipelines.present.query import literal
from pipelines.present.report.exhibit import Source
from pipelines.present.report.profile import (
    company_profile,
    group_asked_for,
    group_profile,
    profile,
)
from pipelines.present.report.saving import as_file
from pipelines.present.selecting import companies_like, find_company
from pipelines.present.worksheet import worksheet
from pipelines.present.worksheet.workbook import workbook
from pipelines.web.explorer.visit import HEADERS, Visit, download, view
from transforms.columns import tables
from transforms.errors import Refusal

_MOST_FOUND = 20


@view
def search(visit: Visit) -> Response:
    found = companies_like(visit.published.connection, visit.given("q"), _MOST_FOUND + 1)
    companies = [{"cocode": cocode, "company": company} for cocode, company in found]
    return visit.page(
        "search.html",
        "Find a company",
        companies=companies[:_MOST_FOUND],
        has_more=len(found) > _MOST_FOUND,
    )


def _as_file(visit: Visit, asked: str, form: str) -> Response:
    connection = visit.published.connection
    if form not in ("xlsx", "docx", "calculation"):
        raise Refusal(f'The download is "{form}". Give xlsx, docx or calculation.')
    report = profile(connection, asked, visit.number("year"))
    if form != "calculation":
        return download(as_file(report, f".{form}"), f"{asked} profile {report.year}.{form}")
    sheet = worksheet(
        connection,
        find_company(connection, asked),
        report.year,
        visit.given("regime") or "in_force",
    )
    return download(workbook(visit.published, sheet)[0], f"{asked} calculation {report.year}.xlsx")


@view
def company(visit: Visit) -> Response:
    connection, asked = visit.published.connection, visit.request.path_params["code"]
    if form := visit.given("download"):
        return _as_file(visit, asked, form)
    source = Source(connection, 0)
    if group := group_asked_for(connection, asked):
        report, sheet = group_profile(connection, group, visit.number("year")), None
        rows = source.rows(
            f"SELECT year, NULL AS group_code FROM group_totals WHERE group_code = {literal(group)} ORDER BY year DESC"
        )
    else:
        cocode = find_company(connection, asked)
        report = company_profile(connection, cocode, visit.number("year"))
        sheet = worksheet(connection, cocode, report.year, visit.given("regime") or "in_force")
        rows = source.rows(
            f"SELECT year, group_code FROM filings WHERE cocode = {literal(cocode)} ORDER BY year DESC"
        )
    return visit.page(
        "company.html",
        report,
        sheet=sheet,
        columns=tables()["filings"].columns,
        years=[(str(row["year"]),) * 2 for row in rows],
        group=next(row["group_code"] for row in rows if row["year"] == report.year),
        regimes=source.rule_titles("regime"),
    )


@view
def archived_file(visit: Visit) -> Response:
    load_id = visit.request.path_params["load_id"]
    found = Source(visit.published.connection, 0).rows(
        f"FROM loads WHERE load_id = {min(load_id, 10**9)}"
    )
    if not found:
        raise Refusal(f"There is no load {load_id}. The view loads lists them.")
    data = Archive(visit.published.home, Progress()).read(found[0]["sha256"], found[0]["file"])
    if is_pdf(whole := unpacked(data)):
        return Response(whole, headers=HEADERS, media_type="application/pdf")
    return download(data, PurePosixPath(found[0]["file"]).name)
