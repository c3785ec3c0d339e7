"""A second process, which validates and draws while this one computes.

It imports Great Expectations while the run imports Dagster, and later draws the report's pages
while the run writes the workbook. Where it has not been started, the work is done here.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def same_imports() -> dict[str, str]:
    """The environment in which `python -P` imports what this process does, in any folder."""
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(str(Path(one).absolute()) for one in sys.path)
    }


class Worker(Executor):
    """Unlike a process pool, it is not waited for at exit, and does not run the main script again."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = ThreadPoolExecutor(1)

    def start(self) -> None:
        if "great_expectations" in sys.modules or (self._process and self._process.poll() is None):
            return
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        # In a group of its own, so that Ctrl-C reaches only the run.
        self._process = subprocess.Popen(
            command,
            stdin=pipe,
            stdout=pipe,
            env=same_imports(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        atexit.register(self._process.kill)

    def stop(self) -> None:
        if process := self._process:
            process.kill()
            self._thread.submit(lambda: None).result()
            process.wait()
            self._process = None

    def executor(self) -> Executor | None:
        return self if self._process else None

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        return self.submit(function, *arguments).result() if self._process else function(*arguments)

    def meanwhile(self, function: Callable[[], object]) -> None:
        """For work that only saves the worker time later."""
        if self._process:
            self.submit(function)

    def _ask(self, request: Any) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        try:
            pickle.dump(request, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise OSError(
                "The run's second process ended early, perhaps for lack of memory"
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def submit(
        self, fn: Callable[Arguments, Result], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        return self._thread.submit(self._ask, (fn, args, kwargs))


def _answer(function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
    try:
        return function(*args, **kwargs)
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


def _answer_requests() -> None:
    """Until the pipe closes, as it does when the run is killed."""
    from expectations.engine import batch_definition

    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    batch_definition()
    gc.freeze()
    gc.enable()
    gc.set_threshold(200_000)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    os._exit(0)


WORKER = Worker()

if __name__ == "__main__":
    _answer_requests()
