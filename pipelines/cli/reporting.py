"""The commands that make a document from a publication. They change nothing in the home."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.arguments import HomeOption, PublicationOption, require_suffix
from pipelines.cli.console import complain
from pipelines.home.files import write_whole
from pipelines.home.folder import Home
from pipelines.ingest.options import company_code
from transforms.errors import Refusal


def _edges(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(edge) for edge in text.split(",")]
    except ValueError:
        raise typer.BadParameter(
            "give multiples of ACL, as in 2,3,5,10.", param_hint="--bands"
        ) from None


def _outside(home: Home, folder: Path) -> None:
    ours = (home.report, home.publications, home.archive, home.inbox, home.staging)
    if any(folder.resolve().is_relative_to(place.resolve()) for place in ours):
        raise Refusal(f"{folder} is the home's own. Give another folder.")


def report(
    output: Annotated[
        Path,
        typer.Option(
            metavar="DIR",
            help="The folder for the page, the workbook, the Word document and CSV files.",
        ),
    ],
    year: Annotated[
        int | None, typer.Option(min=1990, max=2100, help="The year to report on.")
    ] = None,
    where: Annotated[
        str | None,
        typer.Option(
            metavar="SQL", help="A condition on that year's filings, such as \"state = 'MA'\"."
        ),
    ] = None,
    cocodes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A list of company codes.")
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Leave this company out. It may be given again."),
    ] = None,
    top: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Only the largest, by admitted assets.")
    ] = None,
    bands: Annotated[
        str | None, typer.Option(metavar="2,3,5,10", help="The bands' edges, as multiples of ACL.")
    ] = None,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Write the report, for all companies or for some."""
    from threading import Thread

    from pipelines.present.own_tables import listed_codes
    from pipelines.present.published import published
    from pipelines.present.report import warm_up
    from pipelines.present.report.saving import save_report, selected_report
    from pipelines.present.subset import Selection

    _outside(Home.at(home), output)
    excluded = [company_code(code) for given in exclude or () for code in given.split(",")]
    selection = Selection(
        where, listed_codes(cocodes) if cocodes else None, excluded, top, _edges(bands)
    )
    Thread(target=warm_up).start()
    with published(Home.at(home), publication) as opened:
        for path in save_report(opened, selected_report(opened, selection, year), output):
            print(path)


def profile(
    company: Annotated[
        str, typer.Argument(help="A company code, a part of the name, or a group code.")
    ],
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save to a .html, .xlsx or .docx file.")
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(
            help="By default, its latest year, or the one before if that is more complete."
        ),
    ] = None,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Describe one company or group on two pages."""
    from pipelines.cli.printing import print_report
    from pipelines.present.published import published
    from pipelines.present.report.profile import profile as profile_of
    from pipelines.present.report.saving import as_file

    require_suffix(output, ".html", ".xlsx", ".docx")
    with published(Home.at(home), publication) as opened:
        found = profile_of(opened, company, year).report
    if output:
        write_whole(output, as_file(found, output.suffix.lower()))
        complain(f"Wrote {output}: {found.title}.")
    else:
        print_report(found)


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Write every view as a Parquet file, with a Frictionless datapackage.json."""
    from pipelines.present.data_package import export_views
    from pipelines.present.query import reading

    _outside(Home.at(home), folder)
    with reading(Home.at(home), publication) as connection:
        complain(f"Wrote {export_views(connection, folder)} views to {folder}.")
