"""A report as a self-contained page."""

from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path

import jinja2
from markupsafe import Markup

from pipelines.present.report.chart_room import LEFT_OUT, say_charts_are_left_out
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
        "chart_left_out": LEFT_OUT,
        "is_short": _is_short,
        "not_a_ranking": NOT_A_RANKING,
        "ranking": RANKING,
    }
    return environment


def drawing(
    on_left_out: Callable[[], None] = say_charts_are_left_out,
) -> Callable[[Figure], Markup | None]:
    """Draws the charts of one page, which must each have a number of their own."""
    numbers = count()

    def draw(figure: Figure) -> Markup | None:
        if drawn := svg(figure, next(numbers)):
            return Markup(drawn)
        on_left_out()
        return None

    return draw


def page(
    report: Report,
    name: str = "report.html",
    workbook: str = "",
    validation: str = "",
    on_left_out: Callable[[], None] = say_charts_are_left_out,
) -> bytes:
    """`workbook` and `validation` name those files, where they stand beside it."""
    given = {"workbook": workbook, "validation": validation, "draw": drawing(on_left_out)}
    return templates().get_template(name).render(given, report=report).encode()


def published_pages(report: Report) -> tuple[dict[str, bytes], int]:
    """Each page by its name, and the number of charts left out.

    It writes and says nothing, since it may be in the run's second process.
    """
    left_out: list[bool] = []
    pages = {
        name: page(
            report, name, "appendices.xlsx", "validation.html", lambda: left_out.append(True)
        )
        for name in ("report.html", "validation.html")
    }
    return pages, len(left_out)
