"""What a run prints when it is done."""

from pipelines.cli.printing import print_exhibit
from pipelines.cli.running import Run
from pipelines.present.query import reading
from pipelines.present.report.academy import bands, impact_of_limits
from pipelines.present.report.queries import Queries, in_report_year


def _print_results(queries: Queries) -> None:
    """Print the report's appendix 2 and its bands, and then what needs a look at once."""
    for section in (impact_of_limits(queries), bands(queries)):
        print(f"\n{section.needs or section.title}")
        for exhibit in section.exhibits:
            exhibit.page_rows = None
            print_exhibit(exhibit, any(row["synthetic"] for row in exhibit.rows))
    for alarm in queries.given(most=5).values("unit_alarms"):
        print(f"\n{alarm}")
    for load in queries.given(view="loads").rows("change_remarks"):
        print(f"\n{load['figure_of']}: {load['remark']}. dtabridge diff shows what moved.")


def print_summary(run: Run) -> None:
    home = run.draft.home
    print("\n".join([*run.draft.tally, run.draft.attempt.outcome]))
    with reading(home) as connection:
        if run.built:
            _print_results(in_report_year(connection, run.draft.report_year))
        findings = Queries(connection).publication["findings"]
    print(f"\nReport     {home.report / 'report.html'}")
    print(f"Workbook   {home.report / 'appendices.xlsx'}")
    print(f"Warehouse  {home.warehouse}")
    if findings:
        print(f'Findings   {findings:,}; see dtabridge sql findings --home "{home.root}"')
