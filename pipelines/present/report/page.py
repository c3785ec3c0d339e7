"""The report as self-contained pages."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import jinja2
import polars as pl
from great_tables import GT
from markupsafe import Markup

from pipelines.present.report.charts import svg
from pipelines.present.report.contents import NOT_A_RANKING, SYNTHETIC, Report
from pipelines.present.report.exhibit import Exhibit, Figure

# More years than this do not fit a printed page, so a long history is shown in parts.
_YEARS_ACROSS = 8


def _table(headers: list[str], rows: list[list[str]], left: list[int], name: str) -> Markup:
    """Great Tables escapes each cell. Its styles give way to the page's, which are there once."""
    names = [f"c{index}" for index in range(len(headers))]
    table = GT(pl.DataFrame(rows, names, orient="row"), id=name).cols_label(
        dict(zip(names, headers, strict=True))
    )
    html = table.cols_align("right").cols_align("left", [names[it] for it in left]).as_raw_html()
    return Markup(html[html.index("<table") : html.rindex("</table>")] + "</table>")


def _tables(exhibit: Exhibit) -> Iterator[Markup]:
    shown = exhibit.shown
    if not exhibit.across:
        rows = [[exhibit.written(it, row[it.name]) for it in shown] for row in exhibit.rows]
        left = [index for index, it in enumerate(shown) if it.kind == "text"]
        yield _table([it.label for it in shown], rows, left, exhibit.anchor)
        return
    for start in range(0, len(exhibit.rows), _YEARS_ACROSS):
        part = exhibit.rows[start : start + _YEARS_ACROSS]
        headers, *rows = (
            [it.label, *(exhibit.written(it, row[it.name]) for row in part)] for it in shown
        )
        yield _table(headers, rows, [0], f"{exhibit.anchor}-{start}")


def _is_short(exhibit: Exhibit) -> bool:
    """Whether its text is brief enough to stay on one line."""
    texts = [it for it in exhibit.shown if it.kind == "text"]
    longest = (max(len(exhibit.written(it, row[it.name])) for row in exhibit.rows) for it in texts)
    return sum(longest) <= 45 and not exhibit.across


def write_pages(report: Report, folder: Path) -> None:
    templates = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=templates, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.tests["figure"] = lambda part: isinstance(part, Figure)
    numbers = count()
    environment.filters["svg"] = lambda figure: Markup(svg(figure, next(numbers)))
    for name in ("report.html", "validation.html"):
        page = environment.get_template(name).render(
            report=report,
            tables=_tables,
            is_short=_is_short,
            banner=SYNTHETIC,
            not_a_ranking=NOT_A_RANKING,
        )
        (folder / name).write_text(page, "utf-8")
