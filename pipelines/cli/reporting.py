"""The commands that make a document from a publication. They change nothing in the home."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.arguments import HomeOption, PublicationOption, checked, require_suffix
from pipelines.cli.console import complain
from pipelines.home.files import write_whole
from pipelines.home.folder import Home
from pipelines.ingest.options import checked_sector, company_code
from pipelines.present.selection import Selection, checked_group, checked_state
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
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The folder for the page, the workbook, the Word document and CSV files. "
            "Without it, the main tables are printed.",
        ),
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1990, max=2100, help="The year to report on.")
    ] = None,
    sector: Annotated[
        str | None,
        typer.Option(
            callback=checked(checked_sector), help="Only each year's companies of this sector."
        ),
    ] = None,
    state: Annotated[
        str | None,
        typer.Option(
            callback=checked(checked_state), help="Only each year's companies of this state."
        ),
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            callback=checked(checked_group),
            help="Only each year's companies of this group.",
        ),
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

    from pipelines.cli.printing import print_report
    from pipelines.present.own_tables import listed_codes
    from pipelines.present.published import published
    from pipelines.present.report import warm_up
    from pipelines.present.report.contents import gather, overview
    from pipelines.present.report.saving import save_report
    from pipelines.present.selecting import select
    from pipelines.present.subset import with_bands

    selection = Selection(
        publication,
        year,
        sector,
        state,
        group,
        where,
        listed_codes(cocodes) if cocodes else None,
        top,
        [company_code(code) for given in exclude or () for code in given.split(",")],
    )
    edges = _edges(bands)
    if output:
        _outside(Home.at(home), output)
        Thread(target=warm_up).start()
    with published(Home.at(home), publication) as opened:
        queries = select(opened, selection, in_full=bool(output))
        if edges is not None:
            with_bands(opened, edges)
        if output:
            print(*save_report(opened, gather(queries), output), sep="\n")
        else:
            print_report(overview(queries))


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
