"""The commands that keep a home running."""

from typing import Annotated

import typer

from pipelines.cli.arguments import FormatOption, HomeOption, TextOrJson
from pipelines.cli.console import complain, showing_progress
from pipelines.home.folder import Home
from transforms.errors import Refusal

_MOST_SHOWN = 40


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of Dagster's pages.")] = 3000,
    home: HomeOption = None,
) -> None:
    """Run Dagster's UI, its daemon and the explorer on 127.0.0.1, with the inbox and the schedule on."""
    from pipelines.web import server

    server.serve(Home.at(home), port, complain)


def explore(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 3001,
    home: HomeOption = None,
) -> None:
    """Show the publication in a browser, on 127.0.0.1. It changes nothing."""
    import signal
    import time

    from pipelines.web.explorer.app import exploring
    from pipelines.web.local_only import listen

    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda caught, _: stops.append(caught))
    with exploring(Home.at(home), listen(port)) as address:
        print(f"Explorer  {address}\nCtrl-C stops it.", flush=True)
        while not stops:
            time.sleep(0.2)


def status(
    form: TextOrJson = "text",
    check: Annotated[
        bool,
        typer.Option("--check", help="Exit with 1 if the last run failed or a file was rejected."),
    ] = False,
    home: HomeOption = None,
) -> None:
    """Show the last publication, filers by year, open findings, and how the last runs ended."""
    from pipelines.cli.status import needs_attention, print_status

    print_status(Home.at(home), form)
    if check and needs_attention(Home.at(home)):
        raise typer.Exit(1)


def dismiss(
    finding_id: Annotated[
        str, typer.Argument(help="As the report and dtabridge sql findings give it.")
    ],
    why: Annotated[str, typer.Option(help="What the review found.")] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Open it again.")] = False,
    home: HomeOption = None,
) -> None:
    """Mark a finding as reviewed, and publish that. It comes back if its amounts change."""
    from pipelines.cli.running import publishing
    from pipelines.home.catalog import Catalog
    from pipelines.present.published import published
    from pipelines.present.query import fetch, literal

    if bool(why.strip()) == undo:
        raise typer.BadParameter("give either --why, with what the review found, or --undo.")
    finding_id = finding_id.strip().upper()
    with published(Home.at(home)) as opened:
        found = fetch(
            opened.connection, f"FROM findings WHERE finding_id = {literal(finding_id)}"
        ).rows
        if not (finding_id in Catalog(opened.home).dismissals() if undo else found):
            what = "is not dismissed" if undo else "is no finding of the last publication"
            raise Refusal(f"{finding_id} {what}. dtabridge sql findings lists them.")
    with showing_progress() as progress, publishing(Home.at(home), progress, "dismiss") as run:
        if undo:
            run.draft.dismissals.pop(finding_id, None)
        else:
            run.draft.dismissals[finding_id] = why.strip()
        if last := run.draft.previous:
            run.draft.report_year = last.report_year
    print(f"{finding_id} is {'open again' if undo else 'dismissed'}. {run.draft.attempt.outcome}")


def rebuild(home: HomeOption = None) -> None:
    """Make the warehouse and the report again, from the archive alone."""
    from pipelines.cli.running import publishing
    from pipelines.cli.summary import print_summary
    from pipelines.ingest.intake.archived import as_archived

    with showing_progress() as progress, publishing(Home.at(home), progress, "rebuild") as run:
        as_archived(run.draft)
    print_summary(run)


def diff(
    old: Annotated[
        int | None, typer.Argument(min=1, help="A publication. By default the one before NEW.")
    ] = None,
    new: Annotated[int | None, typer.Argument(min=1, help="By default the last.")] = None,
    form: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """Say which figures moved between two publications, and through which load."""
    from pipelines.cli.printing import print_result
    from pipelines.present.comparison import difference
    from pipelines.present.query import Result
    from pipelines.present.words import plural

    old, new, moved = difference(Home.at(home), old, new)
    if form != "table":
        print_result(Result(moved.columns, moved.rows()), form)
        return
    count = plural(moved.height, "change", "changes") if moved.height else "no figure moved"
    mark = " SYNTHETIC DATA." if moved["synthetic"].any() else ""
    print(f"From publication {old} to {new}: {count}.{mark}")
    for (name,), rows in moved.group_by("table_name", maintain_order=True):
        shown = rows.drop("table_name", "synthetic", "cocode", "year").head(_MOST_SHOWN)
        more = f", of which these are the first {_MOST_SHOWN}; --format csv gives them all"
        print(f"\n{name}: {rows.height:,}{more * (rows.height > _MOST_SHOWN)}")
        print_result(Result(shown.columns, shown.rows()), form)
