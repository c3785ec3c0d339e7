"""What a run prints when it is done."""

from pipelines.cli.console import printable
from pipelines.cli.printing import print_table
from pipelines.cli.running import Run
from pipelines.home.folder import Home
from pipelines.present.figures import percentage
from pipelines.present.query import Result, fetch, reading, ready_made
from pipelines.present.words import band_words

_ALARMS = """
(SELECT message FROM findings WHERE message LIKE 'CHECK THE UNITS%' AND dismissed_because IS NULL
ORDER BY cocode NULLS FIRST LIMIT 5)
UNION ALL SELECT figure_of || ': ' || remark || '. dtabridge diff shows what moved.'
FROM changes WHERE table_name = 'loads'
"""


def _marked(title: str, result: Result) -> str:
    return f"{title} (SYNTHETIC DATA)" if any(it["synthetic"] for it in result.dicts()) else title


def _print_implied_charge(result: Result) -> None:
    if not result.rows:
        print("\nNo implied charge: it needs tac, acl, dta_admitted and dta_nonadmitted.")
        return
    rows = [
        [
            it["population"],
            it["sector"],
            str(it["year"]),
            f"{it['filers']:,}",
            *(
                percentage(it[f"ratio_{name}"], 0)
                for name in ("without_dta", "reported", "full_dta")
            ),
            percentage(it["implied_charge"], 2),
        ]
        for it in result.dicts()
    ]
    headers = ["population", "sector", "year", "filers", "no DTA", "reported", "full DTA", "charge"]
    title = _marked(
        "Implied RBC charge (appendix 2), with ratios to the company action level, or twice ACL",
        result,
    )
    print_table(headers, rows, [False] * 2 + [True] * 6, title)


def _print_bands(result: Result) -> None:
    if not result.rows:
        print(
            "\nNo capitalization bands: they need companies with surplus, tac, acl and both DTA columns."
        )
        return
    measures = ("mean_admitted", "mean_total", "weighted_admitted", "weighted_total")
    banded = {it["sector"] for it in result.dicts() if it["companies"]}
    rows = [
        [
            it["sector"],
            band_words(it["band"]),
            f"{it['companies']:,}",
            *(percentage(it[m]) for m in measures),
        ]
        for it in result.dicts()
        if it["sector"] in banded
    ]
    headers = [
        "sector",
        "TAC / ACL",
        "companies",
        "mean adm.",
        "mean total",
        "wtd. adm.",
        "wtd. total",
    ]
    title = f"DTA over surplus by capitalization band, {result.dicts()[0]['year']}"
    print_table(headers, rows, [False] * 2 + [True] * 5, _marked(title, result))


def _print_tables(home: Home, report_year: int | None) -> None:
    queries = ready_made()
    with reading(home) as connection:
        for view in ("implied_charge", "capitalization_bands") if report_year else ():
            connection.execute(
                f"CREATE TEMP TABLE {view} AS FROM {view} WHERE year <= {report_year}"
            )
        _print_implied_charge(fetch(connection, queries["implied_charge_latest"]))
        _print_bands(fetch(connection, queries["bands_latest"]))


def print_summary(run: Run) -> None:
    home = run.draft.home
    print(printable("\n".join([*run.draft.tally, run.draft.attempt.outcome])))
    if run.built:
        _print_tables(home, run.draft.report_year)
    with reading(home) as connection:
        ((findings,),) = fetch(
            connection, "SELECT count(*) FROM findings WHERE dismissed_because IS NULL"
        ).rows
        for (alarm,) in fetch(connection, _ALARMS).rows if run.built else ():
            print(printable(f"\n{alarm}"))
    print(f"\nReport     {home.report / 'report.html'}")
    print(f"Workbook   {home.report / 'appendices.xlsx'}")
    print(f"Warehouse  {home.warehouse}")
    if findings:
        print(f'Findings   {findings:,}; see dtabridge sql findings --home "{home.root}"')
