"""One request, with the publication that answers it."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from pipelines.home.catalog import Catalog
from pipelines.home.folder import Home
from pipelines.present.published import Published, published
from pipelines.present.report.contents import Report
from pipelines.present.report.exhibit import Row
from pipelines.present.report.page import drawing, templates
from pipelines.present.report.queries import Queries, in_report_year
from transforms.errors import Refusal

POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'"
)
HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_TEMPLATES = Path(__file__).with_name("templates")


def company_address(row: Row) -> str | None:
    year = f"?year={row['year']}" if row.get("year") else ""
    return row.get("cocode") and f"/company/{quote(row['cocode'], safe='')}{year}"


def download(data: bytes, name: str) -> Response:
    """A browser saves it and never shows it, so a user's web page cannot run as one of ours."""
    saved = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(data, headers=HEADERS | saved, media_type="application/octet-stream")


def rendered(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    links = dict.fromkeys(("cocode", "company"), company_address)
    shared = {
        "path": request.url.path,
        "asked": request.query_params,
        "policy": POLICY,
        "links": links,
    }
    page = templates(_TEMPLATES).get_template(template).render(shared | values, draw=drawing())
    return HTMLResponse(page, status, HEADERS)


def whole_number(request: Request, name: str) -> int | None:
    if not (given := request.query_params.get(name, "").strip()):
        return None
    if not (given.isascii() and given.isdigit() and len(given) < 10):
        raise Refusal(f'The {name} is "{given}". Give a whole number.')
    return int(given)


@dataclass
class Visit:
    request: Request
    published: Published

    def given(self, name: str) -> str:
        return self.request.query_params.get(name, "").strip()

    def number(self, name: str) -> int | None:
        return whole_number(self.request, name)

    @property
    def queries(self) -> Queries:
        """At the year that was asked for, or else the report's."""
        year = self.number("year") or self.published.report_year
        return in_report_year(self.published.connection, year)

    def address(self, path: str = "", **changed: object) -> str:
        """Of this view, or of another path with the same choices."""
        choices = {
            name: value for name, value in {**self.request.query_params, **changed}.items() if value
        }
        return (path or quote(self.request.url.path)) + (
            f"?{urlencode(choices)}" if choices else ""
        )

    def file_address(self, path: str, **changed: object) -> str:
        """A download is of the publication that the page shows, even if another has come since."""
        return self.address(path, publication=self.published.number, **changed)

    def page(
        self, template: str, report: Report | str, status: int = 200, **values: Any
    ) -> Response:
        """`report` may be only a title."""
        if isinstance(report, str):
            publication = Queries(self.published.connection).publication
            report = Report(report, publication["synthetic"], publication)
        return rendered(self.request, template, status, report=report, visit=self, **values)


def _without_a_publication(request: Request, error: Refusal) -> Response:
    home: Home = request.app.state.home
    is_empty = not home.warehouse.exists() and not (
        home.archive.is_dir() and Catalog(home).publications()
    )
    title = "Nothing is published yet" if is_empty else "This publication cannot be shown"
    report = {"title": title, "synthetic": False, "made_by": "", "publication": None}
    return rendered(
        request,
        "message.html",
        200 if is_empty else 404,
        report=report,
        message=str(error),
        home=is_empty and home,
    )


def view(answer: Callable[[Visit], Response]) -> Callable[[Request], Response]:
    """The publication is opened for each request, so a new one shows at once and an old one can be deleted."""

    @wraps(answer)
    def endpoint(request: Request) -> Response:
        with ExitStack() as stack:
            try:
                opened = published(request.app.state.home, whole_number(request, "publication"))
                visit = Visit(request, stack.enter_context(opened))
            except Refusal as error:
                return _without_a_publication(request, error)
            try:
                return answer(visit)
            except Refusal as error:
                status = 404 if request.path_params else 400
                return visit.page(
                    "message.html", "That cannot be shown", status, message=str(error), home=None
                )

    return endpoint
