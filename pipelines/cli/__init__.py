"""The command line. Each command imports what it needs when it runs, to keep the others quick."""

import atexit
import gc
import io
import sys

import typer

from pipelines.cli import keeping, loading, querying
from pipelines.cli.console import complain
from pipelines.version import VERSION
from transforms.errors import Refusal

app = typer.Typer(
    help="Deferred tax assets and risk-based capital of US insurers, from statutory filings.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in (
    loading.demo,
    loading.run,
    loading.check,
    querying.sql,
    querying.explain,
    loading.study,
    loading.forget,
    loading.sample,
    keeping.serve,
    keeping.status,
    keeping.diff,
    keeping.rebuild,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dtabridge {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    # Imports make millions of objects that last to the end, and frames are freed without it.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Windows would otherwise write a redirected name such as Peña in a local code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="dtabridge")
    except Refusal as refusal:
        complain(str(refusal))
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        complain(
            f"{place}{error.strerror or error}.\nCheck the path, its permissions and the free "
            "space, and try again. What was published is unharmed."
        )
        sys.exit(1)
