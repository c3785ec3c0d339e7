"""A report as a self-contained page."""

from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pipelines.present.report.charts import svg
from pipelines.present.report.company_lists import RANKING
from pipelines.present.report.contents import NOT_A_RANKING, Report
from pipelines.present.report.exhibit import Exhibit, Figure


def _is_short(exhibit: Exhibit) -> bool:
    """Whether its text is brief enough to stay on one line."""
    texts = (measure for measure in exhibit.measures if measure.kind == "text")
    longest = (max(len(exhibit.cell(text, row)) for row in exhibit.on_page) for text in texts)
    return sum(longest) <= 45 and not exhibit.across


@cache
def templates(*more: Path) -> jinja2.Environment:
    """Every value is escaped. The templates in `more` may use ours."""
    loader = jinja2.FileSystemLoader([*more, Path(__file__).with_name("templates")])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.tests["figure"] = lambda part: isinstance(part, Figure)
    environment.globals |= {
        "is_short": _is_short,
        "not_a_ranking": NOT_A_RANKING,
        "ranking": RANKING,
    }
    return environment


def drawing() -> Any:
    """Draws the charts of one page, which must each have a number of their own."""
    numbers = count()
    return lambda figure: Markup(svg(figure, next(numbers)))


def page(
    report: Report, name: str = "report.html", workbook: str = "", validation: str = ""
) -> bytes:
    """`workbook` and `validation` name those files, where they stand beside it."""
    beside = {"workbook": workbook, "validation": validation}
    return templates().get_template(name).render(beside, report=report, draw=drawing()).encode()


def write_pages(report: Report, folder: Path) -> None:
    for name in ("report.html", "validation.html"):
        (folder / name).write_bytes(page(report, name, "appendices.xlsx", "validation.html"))
