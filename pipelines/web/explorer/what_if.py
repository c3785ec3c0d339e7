"""The what-if's page and its files. The page runs the very text that it offers to keep."""

import threading
from typing import Any

from starlette.responses import Response

from pipelines.present.plain_workbook import xlsx_bytes
from pipelines.present.preview import position_in, run_on, show_studies
from pipelines.present.published import Published
from pipelines.present.query import Result
from pipelines.present.report.contents import SYNTHETIC
from pipelines.present.report.exhibit import Exhibit, Row
from pipelines.present.report.measures import PERCENT_PLACES, Measure
from pipelines.present.report.queries import Queries
from pipelines.present.report.studies import FEW_FILERS, for_a_page, of_study, totals, worded
from pipelines.present.report.study_notes import study_notes
from pipelines.present.study_words import AS_FILED
from pipelines.web.explorer import what_if_form
from pipelines.web.explorer.choices import filters, sorted_list
from pipelines.web.explorer.frame import download
from pipelines.web.explorer.visit import Visit, view
from pipelines.web.explorer.what_if_form import Entries, offered, read_entries
from pipelines.web.explorer.what_if_study import WhatIf
from transforms.admission.facts import Facts
from transforms.errors import Refusal
from transforms.studies.spec import load_study

_YEARS_KEPT = 4
_COMPARED = f"Compared with {AS_FILED}."
_positions: dict[tuple[object, ...], Facts] = {}
_positions_lock = threading.Lock()


def _position(queries: Queries, published: Published) -> Facts:
    """Every what-if of a year starts from the same position, which takes longer than the study."""
    key = (published.home.root, *queries.publication.values(), queries.year)
    with _positions_lock:
        if key not in _positions:
            if len(_positions) >= _YEARS_KEPT:
                del _positions[next(iter(_positions))]
            _positions[key] = position_in(published, [queries.year])
        return _positions[key]


def _what_if(visit: Visit, entries: Entries) -> WhatIf | None:
    """None where nothing is changed, or an entry is in doubt."""
    if entries.problems or not entries.settings:
        return None
    queries, selection = visit.queries, visit.selection
    if not queries.year:
        raise Refusal("No company's figures are loaded, so there is nothing to work out.")
    return WhatIf(
        entries.settings, queries.year, selection.words, selection.condition, queries.titles
    )


def _worked_out(visit: Visit, asked: WhatIf) -> tuple[Queries, Row]:
    """The queries on its results, and its row of the view `studies`."""
    published, queries = visit.published, visit.queries
    study = load_study(f"{asked.name}.toml", asked.text.encode(), published.rulebook)
    show_studies(published, [run_on(published, study, _position(queries, published))])
    if not (about := queries.row("studies"))["filings"]:
        raise Refusal(f"No company with a filing for {asked.year} fits these choices.")
    return of_study(queries, about, asked.year), about


def _companies(queries: Queries, about: Row, few: int) -> Exhibit:
    """All of `few` companies, and of more those that cross an action level."""
    exhibit = queries.given(few=few).exhibit("study_filers", "Companies", "Each company")
    if exhibit.rows and not exhibit.rows[0]["is_of_a_few"]:
        exhibit.title = "Who crosses an action level"
    return worded(queries, about, exhibit)


def _answer(visit: Visit, asked: WhatIf) -> dict[str, Any]:
    queries, about = _worked_out(visit, asked)
    count = about["filings"]
    listed = _companies(queries, about, count if visit.given("show") == "all" else FEW_FILERS)
    return {
        "compared": _COMPARED,
        "totals": for_a_page(totals(queries, about, "In sum")),
        "notes": [note.text for note in study_notes(queries)],
        "companies": listed.rows and sorted_list(visit, for_a_page(listed).without("sector")),
        "has_many": count > FEW_FILERS,
    }


def _page(visit: Visit, entries: Entries, message: str = "", **answered: Any) -> Response:
    asked = answered.get("study")
    return visit.page(
        "what_if.html",
        f"What if: {asked.title}" if asked else "What if",
        400 if message or entries.problems else 200,
        options=filters(visit.queries),
        year=str(visit.queries.year),
        form=what_if_form,
        rules=offered(visit.published.rulebook),
        problems=entries.problems,
        message=message,
        **{"study": None} | answered,
    )


@view
def what_if(visit: Visit) -> Response:
    entries = read_entries(visit.given, visit.published.rulebook)
    try:
        asked = _what_if(visit, entries)
        answer = _answer(visit, asked) if asked else {}
    except Refusal as error:
        return _page(visit, entries, str(error))
    return _page(visit, entries, study=asked, **answer)


def _sheet(exhibit: Exhibit) -> Result:
    """Under the page's headings and in its words, with amounts in dollars and nothing rounded."""

    def heading(measure: Measure) -> str:
        unit = ", %" if measure.kind in PERCENT_PLACES else ", $" * (measure.kind == "amount")
        return measure.label + unit

    def cell(measure: Measure, row: Row) -> Any:
        if (value := row[measure.name]) is not None and measure.kind == "text":
            return exhibit.cell(measure, row)
        return 100 * value if value and measure.kind in PERCENT_PLACES else value

    rows = [tuple(cell(measure, row) for measure in exhibit.measures) for row in exhibit.rows]
    return Result([*map(heading, exhibit.measures)], rows)


def _workbook(visit: Visit, asked: WhatIf) -> bytes:
    queries, about = _worked_out(visit, asked)
    lines = [
        *([SYNTHETIC] if queries.publication["synthetic"] else []),
        _COMPARED,
        f"From publication {visit.published.number}. An empty cell is unknown, not zero.",
        *(note.text for note in study_notes(queries)),
    ]
    return xlsx_bytes(
        {
            "About": Result([asked.title], [(line,) for line in lines]),
            "In sum": _sheet(totals(queries, about, "In sum")),
            "Companies": _sheet(_companies(queries, about, about["filings"])),
        }
    )


@view
def what_if_as_file(visit: Visit) -> Response:
    """The study to keep, or its answer for Excel."""
    entries = read_entries(visit.given, visit.published.rulebook)
    if not (asked := _what_if(visit, entries)):
        nothing = "Nothing is changed. Choose a rule or a charge, or fill in a number."
        return _page(visit, entries, "" if entries.problems else nothing)
    if visit.request.url.path.endswith(".xlsx"):
        return download(_workbook(visit, asked), f"{asked.name}.xlsx")
    return download(asked.text.encode(), f"{asked.name}.toml")
