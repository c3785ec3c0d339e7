"""One request, with the publication that answers it."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import wraps
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from pipelines.present.published import Published, published
from pipelines.present.report.contents import Report
from pipelines.present.report.queries import Queries, in_report_year
from pipelines.web.explorer.frame import HEADERS, Frame
from transforms.errors import Refusal


@dataclass
class Visit(Frame):
    published: Published

    @property
    def queries(self) -> Queries:
        """Of the whole publication, at the year that was asked for, or else the report's."""
        year = self.selection.year or self.published.report_year
        return in_report_year(self.published.connection, year)

    def file_address(self, path: str, **changed: object) -> str:
        """A download is of the publication that the page shows, even if another has come since."""
        return self.address(path, publication=self.published.number, **changed)

    def titled(self, title: str) -> Report:
        """A report of this publication, with nothing in it yet."""
        queries = Queries(self.published.connection, later_number=self.published.later_number)
        return Report(title, queries.publication["synthetic"], queries.publication)

    def page(
        self, template: str, report: Report | str, status: int = 200, **values: Any
    ) -> Response:
        """`report` may be only a title."""
        report = self.titled(report) if isinstance(report, str) else report
        return HTMLResponse(self.html(template, report=report, **values), status, HEADERS)


def without_a_publication(frame: Frame, error: Refusal) -> Response:
    if not frame.publications and not frame.home.warehouse.exists():
        return frame.plain_page("empty.html", "Nothing is published yet")
    return frame.plain_page("message.html", "That cannot be shown", 404, message=str(error))


def view(answer: Callable[[Visit], Response]) -> Callable[[Request], Response]:
    """The publication is opened for each request, so a new one shows at once and an old one can be deleted."""

    @wraps(answer)
    def endpoint(request: Request) -> Response:
        frame = Frame(request)
        with ExitStack() as stack:
            try:
                opened = published(frame.home, frame.number("publication"))
                visit = Visit(request, stack.enter_context(opened))
            except Refusal as error:
                return without_a_publication(frame, error)
            try:
                return answer(visit)
            except Refusal as error:
                status = 404 if request.path_params else 400
                return visit.page(
                    "message.html", "That cannot be shown", status, message=str(error)
                )

    return endpoint
