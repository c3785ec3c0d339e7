"""What the home holds: its publications, and the files that it loaded or rejected."""

from pathlib import PurePosixPath

from starlette.requests import Request
from starlette.responses import Response

from pipelines.home.archive import Archive
from pipelines.home.folder import WAREHOUSE
from pipelines.home.progress import Progress
from pipelines.home.run_log import attempts
from pipelines.ingest.containers.packed import unpacked
from pipelines.ingest.formats import is_pdf
from pipelines.ingest.inbox import open_rejections
from pipelines.present.query import fetch
from pipelines.present.report.queries import Queries
from pipelines.web.explorer.choices import sorted_list
from pipelines.web.explorer.frame import HEADERS, Frame, download
from pipelines.web.explorer.visit import Visit, view
from transforms.errors import Refusal


def publications(request: Request) -> Response:
    frame = Frame(request)
    kept = [
        publication
        for publication in reversed(frame.publications)
        if (frame.home.publication(publication.publication_id) / WAREHOUSE).exists()
    ]
    return frame.plain_page("publications.html", "Publications", kept=kept)


def rejected_files(request: Request) -> Response:
    """They are in no publication, and a home whose every file was rejected has none."""
    frame = Frame(request)
    reasons = {
        path.relative_to(frame.home.rejected).as_posix(): reason
        for path, reason in open_rejections(frame.home).items()
    }
    failed = [attempt for attempt in attempts(frame.home)[-1:] if attempt.failed]
    return frame.plain_page("rejected.html", "Rejected files", reasons=reasons, failed=failed)


@view
def loaded_files(visit: Visit) -> Response:
    queries, shows_rows = Queries(visit.published.connection), visit.given("show") == "rows"
    files = queries.exhibit("files", "Files", "The files that were loaded")
    rows = queries.exhibit("rows_set_aside", "Rows", "The rows that were set aside")
    return visit.page(
        "files.html",
        "Files",
        listed=sorted_list(visit, rows if shows_rows else files),
        shows_rows=shows_rows,
        set_aside=rows.row_count,
        last_run_failed=any(attempt.failed for attempt in attempts(visit.home)[-1:]),
    )


@view
def archived_file(visit: Visit) -> Response:
    load_id = visit.request.path_params["load_id"]
    query = f"FROM loads WHERE load_id = {min(load_id, 10**9)}"
    found = fetch(visit.published.connection, query).dicts()
    if not found:
        raise Refusal(f"This publication has no load {load_id}. The page Files lists its loads.")
    data = Archive(visit.home, Progress()).read(found[0]["sha256"], found[0]["file"])
    if is_pdf(whole := unpacked(data)):
        return Response(whole, headers=HEADERS, media_type="application/pdf")
    return download(data, PurePosixPath(found[0]["file"]).name)
