"""Tables that list rows, of which there may be many."""

from collections.abc import Sequence

from pipelines.present.report.exhibit import Exhibit, Measure, Source, plural

_MOST_ROWS = 2000


def listing(
    source: Source,
    sheet: str,
    title: str,
    measures: Sequence[Measure],
    rest: str,
    noun: str,
    estimated: str = "",
    page_rows: int = 0,
) -> Exhibit:
    """By default it is only in the workbook."""
    exhibit = source.exhibit(
        sheet,
        title,
        measures,
        f"{rest} LIMIT {_MOST_ROWS}",
        estimated=estimated,
        page_rows=page_rows,
    )
    rows = len(exhibit.rows)
    if rows == _MOST_ROWS:
        rows = source.one(f"SELECT count(*) FROM (SELECT 1 {rest.rpartition('ORDER BY')[0]})")
    exhibit.population = plural(rows, noun, noun.replace("company", "companie") + "s")
    if rows > _MOST_ROWS:
        exhibit.left_out = f"all but the first {_MOST_ROWS:,}; dtabridge export writes every row"
    return exhibit


def amounts(**labels: str) -> list[Measure]:
    return [Measure(name, label) for name, label in labels.items()]
