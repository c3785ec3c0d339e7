"""What `dtabridge study` prints."""

from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.cli.console import complain, printable
from pipelines.cli.printing import print_result, print_table
from pipelines.home.files import write_whole
from pipelines.present.export import export, xlsx_bytes
from pipelines.present.figures import amount, percentage
from pipelines.present.query import Result, fetch, literal
from pipelines.present.study_notes import study_notes
from pipelines.present.words import LEVELS, in_words, variant_words
from transforms.errors import Refusal

_MOST_ROWS = 40


def _more(result: Result, view: str) -> None:
    if len(result.rows) > _MOST_ROWS:
        print(f"And {len(result.rows) - _MOST_ROWS:,} more, in {view}.")


def _print_summary(summary: Result, by: str) -> None:
    counts = (
        "filers",
        "moved_down",
        "moved_up",
        "trend_unknown",
        "filers_estimated",
        "not_computed",
    )
    rows = [
        [
            in_words(by, it[by], {}),
            str(it["year"]),
            amount(it["surplus_change"]),
            amount(it["surplus_change_estimated"]),
            percentage(it["ratio_before"]),
            percentage(it["ratio_after"]),
            *(f"{it[name]:,}" for name in counts),
        ]
        for it in summary.dicts()[:_MOST_ROWS]
    ]
    headers = [
        "variant" if by == "label" else by,
        "year",
        "surplus change",
        "of it estimated",
        "TAC/ACL before",
        "after",
        "filers",
        "to worse level",
        "to better",
        "trend unknown",
        "estimated",
        "carried",
    ]
    print_table(headers, rows, [False] + [True] * 11, "In sum, in dollars")
    _more(summary, "study_summary")


def _print_filers(filers: Result, title: str, labelled: bool) -> None:
    rows = [
        [
            *[variant_words(it["label"])] * labelled,
            it["cocode"],
            it["company"] or "",
            str(it["year"]),
            " > ".join(
                dict.fromkeys(
                    LEVELS.get(it[f"action_level_{side}"], "unknown")
                    for side in ("before", "after")
                )
            ),
            amount(it["dta_before"]),
            amount(it["dta_after"]),
            amount(it["surplus_change"]),
            percentage(it["ratio_before"]),
            percentage(it["ratio_after"]),
            "carried" if it["carried"] else "estimate" if it["estimated"] else "",
        ]
        for it in filers.dicts()[:_MOST_ROWS]
    ]
    headers = [
        *["variant"] * labelled,
        "cocode",
        "company",
        "year",
        "action level",
        "DTA before",
        "after",
        "surplus change",
        "TAC/ACL before",
        "after",
        "",
    ]
    print_table(headers, rows, [False] * (4 + labelled) + [True] * 5 + [False], title)
    _more(filers, "study_results")


def _print_in_words(connection: DuckDBPyConnection, about: dict[str, Any], where: str) -> None:
    grid, few = about["variants"] > 1, about["variants"] * about["filings"] <= _MOST_ROWS
    scope = "band = 'all'" + " AND sector = 'all'" * grid
    summary = fetch(
        connection,
        f"FROM study_summary {where} AND {scope} ORDER BY variant, year, sector = 'all', sector",
    )
    crossing = "" if few else "AND action_level_before <> action_level_after"
    filers = fetch(
        connection, f"FROM study_results {where} {crossing} ORDER BY variant, ratio_after, cocode"
    )
    synthetic = any(
        it["synthetic"] for it in (*summary.dicts()[:_MOST_ROWS], *filers.dicts()[:_MOST_ROWS])
    )
    print(printable(about["title"]) + " (SYNTHETIC DATA)" * synthetic)
    if summary.rows:
        _print_summary(summary, "label" if grid else "sector")
    if filers.rows:
        _print_filers(filers, "By filer" if few else "Who crosses an action level", grid)
    elif not about["has_details"]:
        print("\nThis study keeps summaries only. To see who moves, run one variant alone.")
    else:
        print("\nNo filer crosses an action level.")


def give_answer(
    connection: DuckDBPyConnection,
    name: str,
    kept: bool,
    form: str,
    output: Path | None,
    by_filer: bool,
) -> None:
    """CSV, JSON and Parquet hold one table: the summary, or with `by_filer` the results. A workbook has both."""
    where = f"WHERE study = {literal(name)}"
    (about,) = fetch(connection, f"FROM studies {where}").dicts()
    if not about["filings"]:
        loaded = "SELECT min(year), max(year) FROM filings WHERE level = 'company'"
        ((first, last),) = fetch(connection, loaded).rows
        raise Refusal(
            f"The study {name} selects no filing. Check its years, sectors, cocodes and where."
            + f" Companies are loaded from {first} to {last}." * bool(first)
            + " It is kept, and runs again when filings change." * kept
        )
    notes = study_notes(connection, name)
    if about["not_found"]:
        notes.append(f"{name}: no filing was found for {about['not_found']}.")
    tables = {"Summary": f"FROM study_summary {where}", "By filer": f"FROM study_results {where}"}
    query = tables["By filer" if by_filer else "Summary"]
    if output and output.suffix.lower() == ".xlsx":
        sheets = {sheet: fetch(connection, rows) for sheet, rows in tables.items()}
        write_whole(
            output,
            xlsx_bytes(sheets | {"Notes": Result([about["title"]], [(note,) for note in notes])}),
        )
    elif output:
        export(connection, query, output)
    elif form != "table":
        print_result(fetch(connection, query), form)
    else:
        _print_in_words(connection, about, where)
        rest = f"The views study_summary and study_results have the rest, under study = {literal(name)}."
        print(
            printable(
                "".join(
                    f"\n{note}\n"
                    for note in (*notes, rest if kept else "This is a preview. Nothing was kept.")
                )
            ),
            end="",
        )
        return
    for line in (*notes, *([f"Wrote {output}."] if output else [])):
        complain(line)
