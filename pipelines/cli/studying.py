"""The command that runs a what-if."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from pipelines.cli.arguments import FormatOption, HomeOption, PublicationOption, require_suffix
from pipelines.cli.console import showing_progress
from pipelines.home.folder import Home
from transforms.errors import Refusal


def _value(text: str) -> Any:
    """As TOML reads it, and else as text, so that a name needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _stated(file: Path | None, settings: list[str]) -> dict[str, Any]:
    from transforms.rules.parsing import parse_toml
    from transforms.studies.spec import with_setting

    if file and not file.is_file():
        raise Refusal(f"{file}: there is no such file. Check the path.")
    values = parse_toml(str(file), file.read_bytes()) if file else {"title": "What if"}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals:
            raise typer.BadParameter(
                f'"{setting}" is not KEY=VALUE, as in shocks.tax_rate=0.15.', param_hint="--set"
            )
        values = with_setting(values, key.strip(), _value(text.strip()))
    return values


def study(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE.toml]", help="The study.")] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Give the answer, and keep nothing.")
    ] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Override the file, or stand in for it. This is always a preview.",
        ),
    ] = None,
    form: FormatOption = "table",
    output: Annotated[
        Path | None, typer.Option(help="Save to a .xlsx, .csv or .parquet file.")
    ] = None,
    by_filer: Annotated[
        bool,
        typer.Option(
            "--by-filer", help="In CSV, JSON or Parquet, give each filer in place of the sums."
        ),
    ] = False,
    publication: PublicationOption = None,
    home: HomeOption = None,
) -> None:
    """Run a what-if, or a grid of them.

    Unless it is a preview, the home keeps it and runs it again when filings change.
    """
    from pipelines.cli.study_answer import give_answer
    from pipelines.present.published import published

    require_suffix(output, ".xlsx", ".csv", ".parquet")
    if not file and not settings:
        raise typer.BadParameter("give a file, or --set as in --set shocks.tax_rate=0.15.")
    if file and not (preview or settings or publication):
        from pipelines.cli.running import publishing

        with showing_progress() as progress, publishing(Home.at(home), progress, "study") as run:
            name = run.add_study(file)
        with published(run.draft.home) as opened:
            give_answer(opened.connection, name, True, form, output, by_filer)
        return
    from pipelines.present.preview import preview as run_preview
    from transforms.studies.spec import study_of

    with published(Home.at(home), publication) as opened:
        asked = study_of(str(file or "preview"), _stated(file, settings or []), opened.rulebook)
        run_preview(opened, [asked])
        give_answer(opened.connection, asked.name, False, form, output, by_filer)
