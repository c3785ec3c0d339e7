"""The commands that load files or make them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli import arguments as given
from pipelines.cli.arguments import HomeOption
from pipelines.cli.console import complain, showing_progress
from pipelines.home.files import write_whole
from pipelines.home.folder import Home
from pipelines.ingest.options import ReadOptions
from pipelines.version import DATA
from transforms.errors import Refusal


def _run(
    home: Home,
    paths: list[Path],
    options: ReadOptions,
    studies: Sequence[Path] = (),
    report_year: int | None = None,
) -> None:
    from pipelines.cli.running import publishing
    from pipelines.cli.summary import print_summary

    with showing_progress() as progress, publishing(home, progress, "run") as run:
        run.draft.report_year = report_year or run.draft.report_year
        for path in studies:
            run.add_study(path)
        run.load(paths, options)
    print_summary(run)
    if rejected := run.draft.rejected:
        complain(f"Moved to {home.rejected}, each beside its reason: {', '.join(rejected)}.")
        raise typer.Exit(1)


def run(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders or zips. By default, those in the inbox."),
    ] = None,
    units: given.Units = None,
    year: given.Year = None,
    sector: given.Sector = None,
    cocode: given.Cocode = None,
    decimal: given.Decimal = None,
    encoding: given.Encoding = None,
    mapping: given.Mapping = None,
    skip_bad: given.SkipBad = False,
    report_year: Annotated[
        int | None,
        typer.Option(min=1990, max=2100, help="The year to report on. By default the latest."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Load files, then analyse, validate and publish."""
    options = ReadOptions(
        units, year, sector, cocode, decimal, encoding, given.mapping_text(mapping), skip_bad
    )
    _run(Home.at(home), paths or [], options, report_year=report_year)


def check(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or zips to read.")],
    form: given.FormatOption = "table",
    units: given.Units = None,
    year: given.Year = None,
    sector: given.Sector = None,
    cocode: given.Cocode = None,
    decimal: given.Decimal = None,
    encoding: given.Encoding = None,
    mapping: given.Mapping = None,
    skip_bad: given.SkipBad = False,
    home: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Read files without loading them: print what is understood and ignored, each unit, and every problem."""
    from pipelines.cli.checking import check_files
    from pipelines.home.catalog import Catalog
    from pipelines.home.settings import load_settings
    from pipelines.ingest.files.own_options import Options

    options = ReadOptions(
        units, year, sector, cocode, decimal, encoding, given.mapping_text(mapping), skip_bad
    )
    at = Home.at(home)
    loads = Catalog(at).loads() if at.archive.is_dir() else []
    if not check_files(paths, Options(options, at, load_settings(at)), loads, form):
        raise typer.Exit(1)


def forget(
    file: Annotated[
        list[str], typer.Argument(help="Loaded files or zips, their names, or their load_id.")
    ],
    home: HomeOption = None,
) -> None:
    """Undo a load, and publish without it. The file then stays out until you name it in a run."""
    from pipelines.cli.running import publishing
    from pipelines.cli.summary import print_summary
    from pipelines.ingest.intake import forgetting

    with showing_progress() as progress, publishing(Home.at(home), progress, "forget") as run:
        forgetting.forget(run.draft, file)
    print_summary(run)


def _write_sample(
    folder: Path, companies: int = 4500, years: range = range(2003, 2026), seed: int = 1
) -> list[Path]:
    from transforms.synthetic import synthetic_industry

    paths = []
    for name, frame in synthetic_industry(companies, years, seed).items():
        paths.append(folder / f"synthetic-{name}.csv")
        write_whole(paths[-1], frame.write_csv().encode())
    return paths


def demo(home: HomeOption = None) -> None:
    """Build two homes under the home: published/ from real figures, synthetic/ at full size."""
    top = Home.at(home).root
    studies = sorted((DATA / "examples" / "studies").glob("*.toml"))
    complain("The Academy's published figures and six real filings:")
    _run(Home.at(top / "published"), [DATA / "examples" / "published"], ReadOptions(), studies)
    complain("\nA synthetic industry of full size:")
    files = _write_sample(top / "synthetic-files")
    _run(Home.at(top / "synthetic"), files, ReadOptions(), studies)
    print(f'\nNext: dtabridge sql --home "{top / "published"}"')


def sample(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    companies: Annotated[int, typer.Option(min=1, max=100_000, help="Filers in a year.")] = 4500,
    years: Annotated[str, typer.Option(help="One year, or the first and the last.")] = "2003-2025",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same files.")] = 1,
) -> None:
    """Write a synthetic industry, as files that run loads."""
    found = re.fullmatch(r"(\d{4})(?:[-–](\d{4}))?", years.strip())
    first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    if not 2001 <= first <= last <= 2100:
        raise typer.BadParameter(
            "give years from 2001 to 2100, as in 2003-2025.", param_hint="--years"
        )
    complain(f"Inventing about {companies:,} filers a year, {first} to {last}.")
    for path in _write_sample(folder, companies, range(first, last + 1), seed):
        print(path)


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to make.")],
    home: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Write an empty workbook to type figures into, with help on each column."""
    from pipelines.present.template import template as workbook

    if file.suffix.lower() != ".xlsx":
        raise typer.BadParameter("give a name that ends in .xlsx.")
    if file.exists():
        raise Refusal(f"{file} is there already, and may hold your figures. Give another name.")
    write_whole(file, workbook())
    complain(f"Wrote {file}. Fill it in, then: dtabridge check {file}")
