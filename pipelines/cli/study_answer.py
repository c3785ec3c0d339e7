"""What `dtabridge study` prints."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.cli.console import complain
from pipelines.cli.printing import print_exhibit, print_result, synthetic_mark
from pipelines.home.files import write_whole
from pipelines.present.export import export
from pipelines.present.plain_workbook import xlsx_bytes
from pipelines.present.query import Result, fetch, literal
from pipelines.present.report.exhibit import Exhibit, Row
from pipelines.present.report.queries import Queries
from pipelines.present.report.studies import filers_of, for_a_page, of_study, settings_of, totals
from pipelines.present.report.study_notes import of_earlier_filers, study_notes
from transforms.errors import Refusal

_MOST_ROWS = 40


def _print_in_full(exhibit: Exhibit, view: str) -> None:
    """Print an exhibit in the report's unit, with the columns that a page has no room for."""
    exhibit.scale, exhibit.page_rows = for_a_page(exhibit).scale, _MOST_ROWS
    print_exhibit(exhibit)
    if exhibit.row_count > _MOST_ROWS:
        print(f"And {exhibit.row_count - _MOST_ROWS:,} more, in {view}.")


def _print_in_words(queries: Queries, study: Row) -> None:
    summed = totals(queries, study, "In sum")
    filers = filers_of(queries, study, few=_MOST_ROWS, page_rows=_MOST_ROWS)
    rows = summed.rows + (filers.rows if isinstance(filers, Exhibit) else [])
    print(study["title"] + synthetic_mark(any(row["synthetic"] for row in rows)))
    print(settings_of(queries, study).description)
    if summed.rows:
        _print_in_full(summed, "study_summary")
    if isinstance(filers, Exhibit):
        _print_in_full(filers, "study_results")
    else:
        print(f"\n{filers}")


def give_answer(
    connection: DuckDBPyConnection,
    name: str,
    kept: bool,
    form: str,
    output: Path | None,
    by_filer: bool,
) -> None:
    """CSV, JSON and Parquet hold one table: the summary, or with `by_filer` the results. A workbook has both."""
    (about,) = (study for study in Queries(connection).rows("studies") if study["study"] == name)
    if not about["filings"]:
        loaded = "SELECT min(year), max(year) FROM filings WHERE level = 'company'"
        ((first, last),) = fetch(connection, loaded).rows
        raise Refusal(
            f"The study {name} selects no filing. Check its years, sectors, cocodes and where."
            + f" Companies are loaded from {first} to {last}." * bool(first)
            + " It is kept, and runs again when filings change." * kept
        )
    queries = of_study(Queries(connection), about)
    description = settings_of(queries, about).description
    notes = [f"{text} {advice}".strip() for text, advice in study_notes(queries)]
    notes += of_earlier_filers(queries)
    if about["not_found"]:
        notes.append(f"{name}: no filing was found for {about['not_found']}.")
    where = f"WHERE study = {literal(name)}"
    tables = {"Summary": f"FROM study_summary {where}", "By filer": f"FROM study_results {where}"}
    query = tables["By filer" if by_filer else "Summary"]
    if output and output.suffix.lower() == ".xlsx":
        sheets = {sheet: fetch(connection, rows) for sheet, rows in tables.items()}
        write_whole(
            output,
            xlsx_bytes(
                sheets
                | {"Notes": Result([about["title"]], [(note,) for note in (description, *notes)])}
            ),
        )
    elif output:
        export(connection, query, output)
    elif form != "table":
        print_result(fetch(connection, query), form)
    else:
        _print_in_words(queries, about)
        rest = f"The views study_summary and study_results have the rest, under study = {literal(name)}."
        for note in (*notes, rest if kept else "This is a preview. Nothing was kept."):
            print(f"\n{note}")
        return
    for line in (*notes, *([f"Wrote {output}."] if output else [])):
        complain(line)
