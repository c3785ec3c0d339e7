"""A study from a form. The page runs the very text that it offers to keep."""

import json
import threading
from decimal import Decimal, InvalidOperation

from starlette.responses import Response

from pipelines.present.preview import position_in, run_on, show_studies
from pipelines.present.published import Published
from pipelines.present.report.exhibit import Section
from pipelines.present.report.queries import Queries
from pipelines.present.report.studies import study_parts
from pipelines.web.explorer.choices import filters
from pipelines.web.explorer.frame import download
from pipelines.web.explorer.visit import Visit, view
from transforms.admission.facts import Facts
from transforms.errors import Refusal
from transforms.studies.spec import load_study

_FILE = "what-if.toml"
# Each field of the form: its key in a study, its label, and the most that it may be.
_PERCENTAGES = {
    "limit": ("admission.limit_share", "Limit, % of adjusted surplus", 100),
    "tax_rate": ("shocks.tax_rate", "Tax rate, %", 90),
    "loss": ("shocks.loss_share_of_surplus", "Loss, % of surplus", 100),
}
_MOST_LISTED, _YEARS_KEPT = 200, 4
_positions: dict[tuple[object, ...], Facts] = {}
_positions_lock = threading.Lock()


def _fraction(text: str, label: str, most: int) -> float:
    try:
        if 0 <= (percent := Decimal(text.removesuffix("%"))) <= most:
            return float(percent / 100)
    except InvalidOperation:
        pass
    raise Refusal(f'{label}: "{text}" is not a number from 0 to {most}.')


def _study_text(visit: Visit, year: int) -> str:
    """Empty where nothing is changed."""
    changes = {
        "regime": visit.given("regime") or None,
        "charge_rule": visit.given("charge_rule") or None,
        "admission.horizon_years": visit.number("horizon"),
        **{
            key: _fraction(visit.given(name), label, most)
            for name, (key, label, most) in _PERCENTAGES.items()
            if visit.given(name)
        },
    }
    if all(value is None for value in changes.values()):
        return ""
    stated = {"title": "What if", "years": year, "where": visit.selection.condition, **changes}
    return "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in stated.items()
        if value is not None
    )


def _position(queries: Queries, published: Published) -> Facts:
    """Every what-if of a year starts from the same position, which takes longer than the study."""
    key = (published.home.root, *queries.publication.values(), queries.year)
    with _positions_lock:
        if key not in _positions:
            if len(_positions) >= _YEARS_KEPT:
                del _positions[next(iter(_positions))]
            _positions[key] = position_in(published, [queries.year])
        return _positions[key]


def _answer(visit: Visit, queries: Queries, text: str) -> Section:
    published = visit.published
    study = load_study(_FILE, text.encode(), published.rulebook)
    show_studies(published, [run_on(published, study, _position(queries, published))])
    parts = study_parts(queries, queries.row("studies"), _MOST_LISTED)
    return Section("answer", "The answer", "Against the rule in force, with no shock.").add(*parts)


@view
def what_if(visit: Visit) -> Response:
    queries, text, answer, message = visit.queries, "", None, ""
    try:
        if text := _study_text(visit, queries.year):
            answer = _answer(visit, queries, text)
    except Refusal as error:
        message = str(error).removeprefix(f"{_FILE}, ").removeprefix(f"{_FILE}: ")
    return visit.page(
        "what_if.html",
        "What if",
        400 if message else 200,
        options=filters(queries),
        year=str(queries.year),
        regimes=queries.rule_titles("regime"),
        charges=queries.rule_titles("charge"),
        percentages=_PERCENTAGES,
        text=text,
        answer=answer,
        message=message,
    )


@view
def study_file(visit: Visit) -> Response:
    if not (text := _study_text(visit, visit.queries.year)):
        raise Refusal("The study changes nothing. Choose a rule, a limit, a tax rate or a loss.")
    load_study(_FILE, text.encode(), visit.published.rulebook)
    return download(text.encode(), _FILE)
