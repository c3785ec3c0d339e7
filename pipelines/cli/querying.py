"""The commands that only read the warehouse."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.arguments import FormatOption, HomeOption, PublicationOption, checked
from pipelines.cli.console import complain
from pipelines.home.folder import Home
from pipelines.ingest.options import company_code

_VIEWS = """
SELECT table_name AS name, 'view' AS kind, comment AS gives FROM duckdb_tables()
UNION ALL SELECT view_name, 'view', comment FROM duckdb_views() WHERE NOT internal
ORDER BY name
"""


def sql(
    query: Annotated[
        str | None, typer.Argument(help="SQL, or the name of a view or a ready-made query.")
    ] = None,
    form: FormatOption = "table",
    output: Annotated[
        Path | None, typer.Option(help="Save to a .csv, .xlsx or .parquet file.")
    ] = None,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Query the warehouse, read-only. With no query, list the views and ready-made queries."""
    from pipelines.cli.printing import print_result
    from pipelines.present.export import SUFFIXES, export
    from pipelines.present.query import fetch, reading, ready_made, spelled_out

    if output and (output.suffix.lower() not in SUFFIXES or query is None):
        raise typer.BadParameter(
            f"it needs a query, and a name ending in {', '.join(SUFFIXES)}.", param_hint="--output"
        )
    with reading(Home.at(home), publication) as connection:
        if query is None:
            listing = fetch(connection, _VIEWS)
            for name, text in ready_made().items():
                listing.rows.append((name, "query", text.splitlines()[0].removeprefix("-- ")))
            print_result(listing, form)
            return
        query = spelled_out(query)
        if output:
            complain(f"Wrote {export(connection, query, output):,} rows to {output}.")
        else:
            print_result(fetch(connection, query), form)


def explain(
    cocode: Annotated[
        str, typer.Argument(callback=checked(company_code), help="The NAIC company code.")
    ],
    year: Annotated[int | None, typer.Option(help="By default, the filer's latest year.")] = None,
    regime: Annotated[str, typer.Option(help="The admission regime.")] = "in_force",
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Show one filer's calculation step by step, with the source of each input."""
    from pipelines.cli.printing import print_worksheet
    from pipelines.present.query import reading
    from pipelines.present.worksheet import worksheet

    with reading(Home.at(home), publication) as connection:
        print_worksheet(worksheet(connection, cocode, year, regime))
