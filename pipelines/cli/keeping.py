"""The commands that keep a home running."""

from typing import Annotated

import typer

from pipelines.cli.arguments import FormatOption, HomeOption
from pipelines.cli.console import complain, showing_progress
from pipelines.home.folder import Home

_MOST_SHOWN = 40


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of Dagster's pages.")] = 3000,
    home: HomeOption = None,
) -> None:
    """Run Dagster's UI and daemon on 127.0.0.1, with the inbox and the schedule on."""
    from pipelines.web import server

    server.serve(Home.at(home), port, complain)


def status(home: HomeOption = None) -> None:
    """Show the last publication, filers by year, open findings, and how the last runs ended."""
    from pipelines.cli.status import print_status

    print_status(Home.at(home))


def rebuild(home: HomeOption = None) -> None:
    """Make the warehouse and the report again, from the archive alone."""
    from pipelines.assets.run import publishing
    from pipelines.cli.summary import print_summary
    from pipelines.ingest.intake import as_archived

    with showing_progress() as progress, publishing(Home.at(home), progress, "rebuild") as run:
        as_archived(run.proposal)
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

    old, new, moved = difference(Home.at(home), old, new)
    if form != "table":
        print_result(Result(moved.columns, moved.rows()), form)
        return
    count = (
        f"{moved.height:,} {'change' if moved.height == 1 else 'changes'}"
        if moved.height
        else "no figure moved"
    )
    print(
        f"From publication {old} to {new}: {count}."
        + " SYNTHETIC DATA." * bool(moved["synthetic"].any())
    )
    for (name,), rows in moved.group_by("table_name", maintain_order=True):
        shown = rows.drop("table_name", "synthetic").head(_MOST_SHOWN)
        more = f", of which these are the first {_MOST_SHOWN}; --format csv gives them all"
        print(f"\n{name}: {rows.height:,}{more * (rows.height > _MOST_SHOWN)}")
        print_result(Result(shown.columns, shown.rows()), form)
