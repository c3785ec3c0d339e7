"""The commands that only read the warehouse."""

import sys
from dataclasses import asdict
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines.cli.arguments import (
    Company,
    FormatOption,
    HomeOption,
    PublicationOption,
    TextOrJson,
    require_suffix,
)
from pipelines.cli.console import complain
from pipelines.home.files import write_whole
from pipelines.home.folder import Home
from transforms.errors import Refusal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def _query_text(query: str) -> str:
    """As it was typed, or from standard input, or from a file."""
    if query == "-":
        return _decoded("Standard input", sys.stdin.buffer.read())
    if not query.lower().endswith(".sql") or "\n" in query:
        return query
    if not Path(query).is_file():
        raise Refusal(f"{query}: there is no such file. Check the path.")
    return _decoded(query, Path(query).read_bytes())


def _decoded(source: str, data: bytes) -> str:
    """UTF-8, or UTF-16 as PowerShell writes it. A guess at another encoding could match no row."""
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8"
    try:
        return data.decode(encoding).lstrip("\ufeff").replace("\r\n", "\n").strip()
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        raise Refusal(
            f"{source}, line {line}: the text is not {encoding.upper()}. Save the query as UTF-8."
        ) from None


def _join(connection: "DuckDBPyConnection", given: str) -> None:
    from pipelines.present.own_tables import own_table
    from pipelines.present.query import views

    name, _, file = given.partition("=")
    if not name.isidentifier() or not file or name.lower() in views(connection):
        raise typer.BadParameter(
            f'"{given}" is not NAME=FILE, with a plain name that no view has.', param_hint="--with"
        )
    connection.register(name, own_table(Path(file)).to_arrow())


def _require_known(name: str, known: list[str]) -> None:
    if name.lower() not in known:
        meant = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, n=1))
        raise Refusal(
            f"There is no view or ready-made query called {name}.{meant} dtabridge sql, with no query, lists them."
        )


def sql(
    query: Annotated[
        str | None,
        typer.Argument(
            help="SQL, the name of a view or a ready-made query, FILE.sql, or - for standard input."
        ),
    ] = None,
    form: FormatOption = "table",
    output: Annotated[
        Path | None, typer.Option(help="Save to a .csv, .xlsx or .parquet file.")
    ] = None,
    own: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="NAME=FILE", help="A table of your own, to join."),
    ] = None,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Query the warehouse, read-only. With no query, list the views."""
    from pipelines.cli.printing import print_result
    from pipelines.present.export import SUFFIXES, export
    from pipelines.present.query import (
        Result,
        as_shown,
        contents,
        reading,
        ready_made,
        spelled_out,
        views,
    )

    if output and (output.suffix.lower() not in SUFFIXES or query is None):
        raise typer.BadParameter(
            f"it needs a query, and a name ending in {', '.join(SUFFIXES)}.", param_hint="--output"
        )
    with reading(Home.at(home), publication) as connection:
        if query is None:
            listed = contents(connection)
            queries = ready_made().keys() - {view.name for view in listed if view.layer == "own"}
            listing = [
                (view.name, "query" if view.name in queries else "view", view.meaning, view.layer)
                for view in listed
            ]
            print_result(Result(["name", "kind", "gives", "layer"], listing), form)
            return
        query = _query_text(query)
        for given in own or ():
            _join(connection, given)
        if query.isidentifier() and not own:
            _require_known(query, [*views(connection), *ready_made()])
        query = spelled_out(connection, query)
        if output:
            complain(f"Wrote {export(connection, query, output):,} rows to {output}.")
        else:
            print_result(as_shown(connection, query), form)


def explain(
    cocode: Company,
    year: Annotated[int | None, typer.Option(help="By default, the filer's latest year.")] = None,
    regime: Annotated[str, typer.Option(help="The admission regime.")] = "in_force",
    form: TextOrJson = "text",
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xlsx", help="Save it as Note 9A, with live formulas."),
    ] = None,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Show one filer's calculation step by step, with the source of each input."""
    from pipelines.cli.printing import print_json, print_worksheet
    from pipelines.present.query import reading
    from pipelines.present.report.search import find_company
    from pipelines.present.worksheet import worksheet

    require_suffix(output, ".xlsx")
    with reading(Home.at(home), publication) as connection:
        sheet = worksheet(connection, find_company(connection, cocode), year, regime)
        if output:
            from pipelines.present.published import as_published
            from pipelines.present.worksheet.workbook import workbook

            data, is_live = workbook(as_published(Home.at(home), connection), sheet)
            write_whole(output, data)
            complain(
                f"Wrote {output}."
                + " It has values only: this result does not come from the steps of Note 9A."
                * (not is_live)
            )
        elif form == "json":
            print_json(
                sheet.result | {"heading": sheet.heading, "parts": [*map(asdict, sheet.parts)]}
            )
        else:
            print_worksheet(sheet)
