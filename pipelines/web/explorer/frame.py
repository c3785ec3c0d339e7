"""What every page of the explorer has: the selection in its links, and the bar at its top."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from pipelines.home.catalog import Catalog, Publication
from pipelines.home.folder import Home
from pipelines.ingest.inbox import open_rejections
from pipelines.ingest.options import checked_sector
from pipelines.present.report.exhibit import Row
from pipelines.present.report.page import drawing, templates
from pipelines.present.selection import Selection, checked_group, checked_state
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
TEMPLATES = Path(__file__).with_name("templates")
# The parts of an address that make its selection. Every link and form hands them on.
_SELECTING = ("publication", "year", "sector", "state", "group")


def download(data: bytes, name: str) -> Response:
    """A browser saves it and never shows it, so a user's web page cannot run as one of ours."""
    saved = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(data, headers=HEADERS | saved, media_type="application/octet-stream")


def _address(path: str, choices: dict[str, object]) -> str:
    given = {name: value for name, value in choices.items() if value}
    return path + (f"?{urlencode(given)}" if given else "")


@dataclass
class Frame:
    """One request, whether or not a publication can answer it."""

    request: Request

    @property
    def home(self) -> Home:
        home: Home = self.request.app.state.home
        return home

    def given(self, name: str) -> str:
        return self.request.query_params.get(name, "").strip()

    def number(self, name: str) -> int | None:
        if not (given := self.given(name)):
            return None
        if not (given.isascii() and given.isdigit() and len(given) < 10):
            raise Refusal(f'The {name} is "{given}". Give a whole number.')
        return int(given)

    def _checked(self, name: str, check: Callable[[str], str]) -> str | None:
        try:
            return check(self.given(name)) if self.given(name) else None
        except ValueError:
            raise Refusal(f'There is no {name} "{self.given(name)}".') from None

    @cached_property
    def selection(self) -> Selection:
        return Selection(
            self.number("publication"),
            self.number("year"),
            self._checked("sector", checked_sector),
            self._checked("state", checked_state),
            self._checked("group", checked_group),
        )

    @property
    def kept(self) -> dict[str, str]:
        return {name: self.given(name) for name in _SELECTING if self.given(name)}

    def link(self, path: str, **choices: object) -> str:
        """The address of another page, of the same selection."""
        return _address(path, {**self.kept, **choices})

    def address(self, path: str = "", **changed: object) -> str:
        """Of this page, or of another path with all the same choices."""
        return _address(
            path or quote(self.request.url.path), {**self.request.query_params, **changed}
        )

    def profile_address(
        self, code: str | None, year: int | None = None, last_year: int | None = None
    ) -> str | None:
        """In the selection's year, or in `last_year` for a filer that stopped before it.

        Where the selection has no year, it is in `year`, that of the row that links there.
        """
        path = code and f"/company/{quote(code, safe=':')}"
        asked = self.selection.year
        return path and self.link(path, year=min(asked, last_year or asked) if asked else year)

    def source_address(self, load_id: int | None, page: int | None) -> str | None:
        """Of an archived file. A PDF opens at the page."""
        if load_id is None:
            return None
        return self.link(f"/file/{load_id}") + (f"#page={page}" if page else "")

    def _file_address(self, row: Row) -> str | None:
        return self.source_address(row["load_id"], None)

    def _finding_source_address(self, row: Row) -> str | None:
        return self.source_address(row["source_load"], row["page"])

    def _group_address(self, row: Row) -> str | None:
        return self.profile_address(f"group:{row['group_code']}", row.get("year"))

    def _company_address(self, row: Row) -> str | None:
        return self.profile_address(row.get("cocode"), row.get("year"), row.get("last_year"))

    @cached_property
    def publications(self) -> list[Publication]:
        """All that the home has made, the latest last."""
        return Catalog(self.home).publications() if self.home.archive.is_dir() else []

    def html(self, template: str, **values: Any) -> str:
        links = {
            "cocode": self._company_address,
            "company": self._company_address,
            "group_code": self._group_address,
            "file": self._file_address,
            "source": self._finding_source_address,
        }
        shared = {
            "visit": self,
            "path": self.request.url.path,
            "asked": self.request.query_params,
            "policy": POLICY,
            "links": links,
            "rejected": len(open_rejections(self.home)),
            "dagster": self.request.app.state.dagster_url,
            "draw": drawing(),
        }
        return templates(TEMPLATES).get_template(template).render(shared | values)

    def plain_page(self, template: str, title: str, status: int = 200, **values: Any) -> Response:
        """A page that is of no publication."""
        report: Row = {"title": title, "warnings": [], "made_by": "", "publication": None}
        return HTMLResponse(self.html(template, report=report, **values), status, HEADERS)
