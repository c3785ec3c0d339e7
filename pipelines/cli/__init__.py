"""The command line. Each command imports what it needs when it runs, to keep the others quick."""

import atexit
import gc
import io
import signal
import sys
from typing import NoReturn

import typer

from pipelines.cli import keeping, loading, querying, reporting, studying
from pipelines.cli.arguments import with_user_folder
from pipelines.cli.console import complain, guard_streams
from pipelines.version import VERSION
from transforms.errors import Refusal

_INTERRUPTED = 130

app = typer.Typer(
    help="Deferred tax assets and risk-based capital of US insurers, from statutory filings.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # The boxed help shows a type after every flag, even after those that take no value.
    rich_markup_mode=None,
)
for _command in (
    loading.demo,
    loading.run,
    loading.check,
    querying.sql,
    querying.explain,
    reporting.profile,
    reporting.report,
    studying.study,
    reporting.export,
    keeping.dismiss,
    loading.forget,
    loading.template,
    loading.sample,
    keeping.explore,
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


def _was_interrupted(error: BaseException | None) -> bool:
    """Libraries turn Ctrl-C into errors of their own."""
    seen = set()
    while error and id(error) not in seen:
        if "Interrupt" in type(error).__name__ or str(error) == "Query interrupted":
            return True
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return False


def _stop_interrupted() -> NoReturn:
    from pipelines.worker import WORKER

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    WORKER.stop()
    complain("Interrupted. What was published is unharmed.")
    sys.exit(_INTERRUPTED)


def _in_plain_words(error: BaseException) -> str | None:
    """None for a fault of ours, whose traceback is worth having."""
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, MemoryError):
        return (
            f"The machine ran out of memory {error}".rstrip() + ". Close other programs, or load "
            "less at once, and try again. No file was judged by it, and what was published is unharmed."
        )
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return (
            f"{place}{error.strerror or error}.\nCheck the path, its permissions and the free "
            "space, and try again. What was published is unharmed."
        )
    return None


def main() -> None:
    # Imports make millions of objects that last to the end, and frames are freed without it.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Windows would otherwise write a redirected name such as Peña in a local code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    guard_streams()
    try:
        # On Windows, Typer would take "f [2023].csv" for a pattern, and %PATH% in SQL for a variable.
        app([*map(with_user_folder, sys.argv[1:])], "dtabridge", windows_expand_args=False)
    except SystemExit as stop:
        # Typer turns Ctrl-C into this code, and says nothing.
        if stop.code == _INTERRUPTED:
            _stop_interrupted()
        raise
    except BaseException as error:
        if _was_interrupted(error):
            _stop_interrupted()
        if (message := _in_plain_words(error)) is None:
            raise
        complain(message)
        sys.exit(1)
