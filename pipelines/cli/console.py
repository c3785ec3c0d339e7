"""Messages and progress, on standard error. A user's text is never taken for markup."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pipelines.home.progress import Progress

if TYPE_CHECKING:
    import rich.progress


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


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
    with bar.Progress(*columns, console=rich.console.Console(stderr=True), transient=True) as bars:
        yield _Bars(bars)
