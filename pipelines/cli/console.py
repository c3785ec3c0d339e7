"""The terminal: its streams, messages and progress. A user's text is never obeyed or taken for markup."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from typing import TYPE_CHECKING, Any, TextIO

from pipelines.home.progress import Progress

if TYPE_CHECKING:
    import rich.progress


# All but the tab and the line feed, and the marks that turn the rest of a line from right to left.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return _CONTROLS.sub("\ufffd", text)


class _Guarded:
    """A stream that passes on only printable text."""

    def __init__(self, stream: TextIO) -> None:
        self.unguarded = stream

    def write(self, text: str) -> int:
        return self.unguarded.write(printable(text))

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":
            # On Windows, Typer would write its usage errors there, past us.
            raise AttributeError(name)
        return getattr(self.unguarded, name)


def guard_streams() -> None:
    """From here on nothing prints a control character. A log is read in a terminal too."""
    # Under pythonw, as a scheduled task may be started, there are no streams.
    sys.stdout, sys.stderr = (
        stream and _Guarded(_unguarded(stream)) for stream in (sys.stdout, sys.stderr)
    )


def _unguarded(stream: TextIO | _Guarded) -> TextIO:
    return stream.unguarded if isinstance(stream, _Guarded) else stream


def data_stream() -> TextIO:
    """Where CSV and JSON go. A file or a program gets the user's data exactly."""
    return sys.stdout if sys.stdout.isatty() else _unguarded(sys.stdout)


def complain(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Lines(Progress):
    """For a log file: a line for each task, and one for each quarter of a long one."""

    def __init__(self) -> None:
        self._quarters: dict[str, int] = {}

    def say(self, message: str) -> None:
        complain(message)

    def advance(self, task: str, done: int, total: int) -> None:
        quarter = 4 * done // max(total, 1)
        if total > 1 and self._quarters.get(task) != quarter:
            self._quarters[task] = quarter
            complain(f"{task}: {done:,} of {total:,}")


class _Bars(Progress):
    def __init__(self, bars: "rich.progress.Progress") -> None:
        self._bars = bars
        self._tasks: dict[str, rich.progress.TaskID] = {}

    def say(self, message: str) -> None:
        self._bars.console.print(
            printable(message), markup=False, highlight=False, emoji=False, soft_wrap=True
        )

    def advance(self, task: str, done: int, total: int) -> None:
        if task not in self._tasks:
            self._tasks[task] = self._bars.add_task(task)
        self._bars.update(self._tasks[task], completed=done, total=total)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    import rich.console
    import rich.progress as bar

    columns = (bar.SpinnerColumn(), "{task.description}", bar.BarColumn(), bar.MofNCompleteColumn())
    # The bars are drawn with control characters. They take over standard error meanwhile.
    console = rich.console.Console(file=_unguarded(sys.stderr))
    with (
        bar.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars,
        redirect_stderr(_Guarded(sys.stderr)),
    ):
        yield _Bars(bars)
