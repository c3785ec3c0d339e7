"""The options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer

from pipelines.ingest.options import checked_cocode, checked_encoding, checked_sector

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home", help="The folder for all state. Else DTABRIDGE_HOME, else ./dtabridge-home."
    ),
]
FormatOption = Annotated[
    Literal["table", "csv", "json"], typer.Option("--format", help="How to print.")
]
TextOrJson = Annotated[
    Literal["table", "text", "json"], typer.Option("--format", help="How to print.")
]
Company = Annotated[
    str, typer.Argument(metavar="COMPANY", help="A company code, or a part of the name.")
]
PublicationOption = Annotated[
    int | None,
    typer.Option("--publication", min=1, help="An earlier one, as dtabridge status lists them."),
]
Units = Annotated[
    Literal["dollars", "thousands", "millions"] | None,
    typer.Option(help="The unit of amounts, where the file states none. Dollars by default."),
]
Year = Annotated[
    int | None, typer.Option(min=1990, max=2100, help="The year, where the file gives none.")
]


def checked(check: Callable[[str], str]) -> Callable[[str | None], str | None]:
    """A callback that shows a `ValueError` as a mistake in the call."""

    def callback(text: str | None) -> str | None:
        try:
            return None if text is None else check(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return callback


Sector = Annotated[
    str | None,
    typer.Option(callback=checked(checked_sector), help="The sector, where the file gives none."),
]
Cocode = Annotated[
    str | None,
    typer.Option(
        callback=checked(checked_cocode), help="The company code, where the file gives none."
    ),
]


Decimal = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The decimal mark of a text file, where it leaves that open."),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        callback=checked(checked_encoding),
        help="The code page of a text file that is not Unicode or Windows-1252.",
    ),
]
Mapping = Annotated[
    Path | None, typer.Option(help="A TOML file that names the columns or lines of another layout.")
]
SkipBad = Annotated[
    bool, typer.Option("--skip-bad", help="Set bad rows and files aside, and load the rest.")
]


def with_user_folder(argument: str) -> str:
    """Spell out the ~ of ~/out.csv, which Windows shells leave to us. ~$book.xlsx stays as it is."""
    if argument == "~" or argument.startswith(("~/", f"~{os.sep}")):
        return f"{Path.home()}{argument[1:]}"
    return argument


def mapping_text(path: Path | None) -> str | None:
    if path is None:
        return None
    from pipelines.ingest.tables.mapping import read_mapping

    return read_mapping(path)


def require_suffix(output: Path | None, *suffixes: str) -> None:
    if output and output.suffix.lower() not in suffixes:
        raise typer.BadParameter(
            f"give a name that ends in {', '.join(suffixes)}.", param_hint="--output"
        )
