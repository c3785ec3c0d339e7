"""Tables that list rows, of which there may be many."""

from collections.abc import Sequence

from pipelines.present.report.exhibit import (
    Exhibit,
    Measure,
    Source,
    plural,
)


def listing(
    source: Source,
    sheet: str,
    title: str,
    measures: Sequence[Measure],
    rest: str,
    noun: str,
    estimated: str = "nothing",
    most: int = 60,
) -> Exhibit:
    """The first rows of a list that may be long."""
    exhibit = source.exhibit(sheet, title, measures, f"{rest} LIMIT {most}", estimated=estimated)
    rows = (
        len(exhibit.rows)
        if len(exhibit.rows) < most
        else source.one(f"SELECT count(*) FROM (SELECT 1 {rest.split('ORDER BY')[0]})")
    )
    exhibit.population = plural(rows, noun, f"{noun}s")
    exhibit.left_out = (
        f"all but the first {most}; drop the query's LIMIT for the rest" if rows > most else "none"
    )
    return exhibit


def amounts(**labels: str) -> list[Measure]:
    return [Measure(name, label) for name, label in labels.items()]
