"""The report, its workbook and the validation results: as they were published, or for a selection."""

from datetime import datetime

from markupsafe import escape
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from pipelines.home.catalog import Publication
from pipelines.home.folder import REPORTS
from pipelines.home.publications import report_file
from pipelines.present.report.contents import earlier_warning, gather
from pipelines.present.report.saving import as_file
from pipelines.present.selecting import select
from pipelines.web.explorer.frame import HEADERS, Frame, download
from pipelines.web.explorer.visit import Visit, view, without_a_publication
from transforms.errors import Refusal


@view
def of_the_selection(visit: Visit) -> Response:
    report = gather(select(visit.published, visit.selection, in_full=True))
    suffix = visit.request.url.path.partition(".")[2] or "html"
    if suffix == "html":
        return visit.page("whole_report.html", report)
    name = f"report {report.year} {visit.selection.words}".strip()
    return download(as_file(report, f".{suffix}"), f"{name}.{suffix}")


def _with_the_bar(frame: Frame, publication: Publication, page: str) -> str:
    """A published page stands alone in its folder. Here it gets the bar, and its links the selection."""
    number, latest = publication.publication_id, frame.publications[-1].publication_id
    made = {
        "publication_id": number,
        "published_at": datetime.fromisoformat(publication.published_at),
        "later_number": latest if latest > number else None,
    }
    bar = frame.html("bar.html", publication=made, warning=earlier_warning(made))
    for name in REPORTS:
        page = page.replace(f'href="{name}"', f'href="{escape(frame.link(f"/{name}"))}"')
    return page.replace("<body>", f"<body>\n{bar}", 1)


def _as_published(frame: Frame, name: str) -> Response:
    made = {one.publication_id: one for one in frame.publications}
    number = frame.number("publication") or max(made, default=0)
    if number not in made or not (data := report_file(frame.home, made[number], name)):
        raise Refusal(f"The home keeps no {name} of publication {number}.")
    if not name.endswith(".html"):
        return download(data, name)
    return HTMLResponse(_with_the_bar(frame, made[number], data.decode()), headers=HEADERS)


def report(request: Request) -> Response:
    """Dagster's runs link to these too, since a browser follows no link from a page to a file."""
    frame, name = Frame(request), request.url.path.removeprefix("/") or REPORTS[0]
    # The checks are of the whole publication, whatever is selected.
    if frame.kept.keys() - {"publication"} and name != "validation.html":
        return of_the_selection(request)
    try:
        return _as_published(frame, name)
    except Refusal as error:
        return without_a_publication(frame, error)
