"""The options that several commands share."""

import re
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


def _sector(text: str | None) -> str | None:
    if text is None:
        return None
    from pipelines.ingest.cells import expected, parse_choice
    from transforms.columns import columns

    if sector := parse_choice(text, columns()["sector"]):
        return sector
    raise typer.BadParameter(f'"{text}" is not {expected(columns()["sector"])}.')


def company_code(text: str | None) -> str | None:
    code = text and text.strip()
    return code.lstrip("0").zfill(5) if code and code.isdigit() else code


def _cocode(text: str | None) -> str | None:
    if text is not None and not re.fullmatch(r"[0-9]+|[A-Za-z][A-Za-z0-9_-]{0,29}", text.strip()):
        raise typer.BadParameter(f'"{text}" is not a company code, such as 61689.')
    return company_code(text)


Sector = Annotated[
    str | None, typer.Option(callback=_sector, help="The sector, where the file gives none.")
]
Cocode = Annotated[
    str | None,
    typer.Option(callback=_cocode, help="The company code, where the file gives none."),
]


def _encoding(name: str | None) -> str | None:
    try:
        "".encode(name or "utf-8")
    except LookupError:
        raise typer.BadParameter(
            f'"{name}" is not an encoding, such as cp1252 or mac-roman.'
        ) from None
    return name


Decimal = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The decimal mark of a text file, where it leaves that open."),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        callback=_encoding, help="The code page of a text file that is not Unicode or Windows-1252."
    ),
]
Mapping = Annotated[
    Path | None, typer.Option(help="A TOML file that names the columns or lines of another layout.")
]
SkipBad = Annotated[
    bool, typer.Option("--skip-bad", help="Set bad rows and files aside, and load the rest.")
]


def mapping_text(path: Path | None) -> str | None:
    if path is None:
        return None
    from pipelines.ingest.mapping import read_mapping

    return read_mapping(path)
