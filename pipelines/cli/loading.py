"""The commands that load files or make them."""

import re
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.arguments import CocodeOption, HomeOption, SectorOption, UnitsOption, YearOption
from pipelines.cli.console import complain, showing_progress
from pipelines.home import Home
from pipelines.ingest.options import ReadOptions
from pipelines.version import DATA


def _run(home: Home, paths: list[Path], options: ReadOptions) -> None:
    from pipelines.cli.summary import print_summary
    from pipelines.run import run as run_pipeline

    with showing_progress() as progress:
        run_pipeline(home, paths, options, progress)
    print_summary(home)


def run(
    paths: Annotated[list[Path] | None, typer.Argument(help="Files or folders to load.")] = None,
    units: UnitsOption = None,
    year: YearOption = None,
    sector: SectorOption = None,
    cocode: CocodeOption = None,
    home: HomeOption = None,
) -> None:
    """Load files, then analyse, validate and publish."""
    _run(Home.at(home), paths or [], ReadOptions(units, year, sector, cocode))


def demo(home: HomeOption = None) -> None:
    """Build two homes under the home: published/ from real figures, synthetic/ at full size."""
    from pipelines.sample import write_sample

    top = Home.at(home).root
    complain("The Academy's published figures and six real filings:")
    _run(Home.at(top / "published"), [DATA / "examples" / "published"], ReadOptions())
    complain("\nA synthetic industry of full size:")
    files = write_sample(top / "synthetic-files")
    _run(Home.at(top / "synthetic"), files, ReadOptions())
    print(f'\nNext: dtabridge sql --home "{top / "published"}"')


def sample(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    companies: Annotated[int, typer.Option(min=1, max=100_000, help="Filers in a year.")] = 4500,
    years: Annotated[str, typer.Option(help="One year, or the first and the last.")] = "2003-2025",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same files.")] = 1,
) -> None:
    """Write a synthetic industry, as files that run loads."""
    from pipelines.sample import write_sample

    found = re.fullmatch(r"(\d{4})(?:[-–](\d{4}))?", years.strip())
    first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    if not 2001 <= first <= last <= 2100:
        raise typer.BadParameter(
            "give years from 2001 to 2100, as in 2003-2025.", param_hint="--years"
        )
    complain(f"Inventing about {companies:,} filers a year, {first} to {last}.")
    for path in write_sample(folder, companies, range(first, last + 1), seed):
        print(path)
