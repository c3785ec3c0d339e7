"""Read many files, on all cores where that pays."""

import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from pipelines.home.progress import Progress
from pipelines.ingest.files.source import Source
from pipelines.ingest.formats import read_file
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from transforms.errors import Refusal

Job = tuple[Source, ReadOptions]
# Polars reads text on all cores already. These libraries use one, and a worker costs a second.
_SINGLE_CORE = (".pdf", ".xlsx", ".xlsm", ".xls", ".ods", ".htm", ".html")
_FEWEST_FOR_WORKERS = 4
# In a worker, the queue by which it tells the run of its progress.
_TO_THE_RUN: list[Any] = []
_NO_MEMORY = re.compile(
    r"(?i)out of memory|bad_alloc|(cannot|unable to|failed to) allocate|alloc.* failed"
    r"|(insufficient|not enough) memory|resource temporarily unavailable|failed to map segment"
)


def _machine_failed(error: BaseException | None) -> bool:
    """Whether a library gave up for lack of memory or threads, which says nothing of the file."""
    while error := error and error.__context__:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            return True
    return False


class _OfFile(Progress):
    def __init__(self, name: str, say: Callable[[str], None]) -> None:
        self._name, self._say = name, say

    def say(self, message: str) -> None:
        self._say(f"{self._name}: {message}")


def _read(job: Job, say: Callable[[str], None]) -> Reading | Unreadable:
    source, options = job
    try:
        return read_file(source.name, source.read(), options, _OfFile(source.name, say))
    except Unreadable as error:
        if _machine_failed(error):
            raise MemoryError(f"while reading {source.name}") from None
        return error


def end_with_parent() -> None:
    """For a worker process: do not outlive a run that is killed. Ctrl-C is the run's to answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start_worker(said: Any) -> None:
    end_with_parent()
    _TO_THE_RUN.append(said)


def _read_in_worker(job: Job) -> Reading | Unreadable:
    return _read(job, _TO_THE_RUN[0].put)


def _results(
    jobs: Sequence[Job], workers: int, progress: Progress
) -> Iterator[Reading | Unreadable]:
    slow = sum(source.name.lower().endswith(_SINGLE_CORE) for source, _ in jobs)
    if workers < 2 or slow < _FEWEST_FOR_WORKERS:
        yield from (_read(job, progress.say) for job in jobs)
        return
    context = multiprocessing.get_context("spawn")
    said = context.SimpleQueue()
    pool = ProcessPoolExecutor(min(workers, len(jobs)), context, _start_worker, (said,))
    try:
        for result in [pool.submit(_read_in_worker, job) for job in jobs]:
            is_done = False
            while not is_done:
                is_done = bool(wait([result], timeout=0.2).done)
                while not said.empty():
                    progress.say(said.get())
            yield result.result()
    finally:
        pool.shutdown(cancel_futures=True)


def read_many(
    jobs: Sequence[Job], progress: Progress, workers: int | None = None
) -> list[Reading | Unreadable]:
    """The result for each job, in order."""
    results: list[Reading | Unreadable] = []
    try:
        for result in _results(jobs, workers or min(os.cpu_count() or 1, 8), progress):
            results.append(result)
            progress.advance("Reading files", len(results), len(jobs))
    except BrokenProcessPool:
        name = jobs[len(results)][0].name
        raise Refusal(
            f"Reading stopped at {name} or a file soon after it, perhaps for lack of memory. "
            "Try them one by one with dtabridge check."
        ) from None
    return results
