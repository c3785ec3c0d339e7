"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home", help="The folder for all state. Else DTABRIDGE_HOME, else ./dtabridge-home."
    ),
]
FormatOption = Annotated[
    Literal["table", "csv", "json"], typer.Option("--format", help="How to print.")
]
UnitsOption = Annotated[
    Literal["dollars", "thousands", "millions"] | None,
    typer.Option(help="The unit of amounts, where the file states none. Dollars by default."),
]
YearOption = Annotated[
    int | None, typer.Option(min=1990, max=2100, help="The year, where the file gives none.")
]


def _sector(text: str | None) -> str | None:
    if text is None:
        return None
    from pipelines.ingest.cells import expected, parse_choice
    from transforms.columns import columns

    if sector := parse_choice(text, columns()["sector"]):
        return sector
    raise typer.BadParameter(f'"{text}" is not {expected(columns()["sector"])}.')


def company_code(text: str | None) -> str | None:
    if text is not None and not text.strip():
        raise typer.BadParameter("a company code cannot be empty.")
    return text and (text.strip().zfill(5) if text.strip().isdigit() else text.strip())


SectorOption = Annotated[
    str | None, typer.Option(callback=_sector, help="The sector, where the file gives none.")
]
CocodeOption = Annotated[
    str | None,
    typer.Option(callback=company_code, help="The company code, where the file gives none."),
]
