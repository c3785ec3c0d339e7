"""What `dtabridge study` prints."""

from pipelines.cli.console import printable
from pipelines.cli.printing import print_table
from pipelines.home.folder import Home
from pipelines.present.figures import amount, percentage
from pipelines.present.query import Result, fetch, literal, reading
from pipelines.present.study_notes import study_notes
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
            it[by],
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
            *[it["label"]] * labelled,
            it["cocode"],
            it["company"] or "",
            str(it["year"]),
            f"{it['action_level_before'] or 'unknown'} > {it['action_level_after'] or 'unknown'}",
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


def print_answer(home: Home, name: str) -> None:
    where = f"WHERE study = {literal(name)}"
    with reading(home) as connection:
        (about,) = fetch(connection, f"FROM studies {where}").dicts()
        grid, few = about["variants"] > 1, about["variants"] * about["filings"] <= _MOST_ROWS
        scope = "band = 'all'" + " AND sector = 'all'" * grid
        summary = fetch(
            connection,
            f"FROM study_summary {where} AND {scope} ORDER BY variant, year, sector = 'all', sector",
        )
        crossing = "" if few else "AND action_level_before <> action_level_after"
        filers = fetch(
            connection,
            f"FROM study_results {where} {crossing} ORDER BY variant, ratio_after, cocode",
        )
        notes = study_notes(connection, name)
        absent = fetch(
            connection, "SELECT message FROM findings WHERE check_name = 'study_finds_its_filers'"
        )
    if not about["filings"]:
        raise Refusal(
            f"The study {name} selects no filing. Check its years, sectors and cocodes. "
            "It is kept, and runs again when filings change."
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
    for note in notes:
        print(printable(f"\n{note}"))
    for (message,) in (it for it in absent.rows if it[0].startswith(f"{name}:")):
        print(printable(message))
    print(
        printable(
            f"\nThe views study_summary and study_results have the rest, under study = {literal(name)}."
        )
    )
