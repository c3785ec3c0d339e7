"""Run our suites beside the calculations, each as soon as the tables that it reads are there."""

from collections.abc import Collection, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from expectations.runner import needs, run_suite
from expectations.suite import Outcome, Suite
from expectations.suites import SUITES
from pipelines.worker import WORKER


class Validator:
    """Only the suites that `expect` names start early. Any other runs when its outcome is asked for."""

    def __init__(self) -> None:
        self._waiting: dict[str, Suite] = {}
        self._started: dict[str, Future[Outcome]] = {}
        # Assets wait for the blocking suites, so these do not queue behind the others.
        self._threads = {blocking: ThreadPoolExecutor(1) for blocking in (True, False)}

    def expect(self, names: Collection[str]) -> None:
        """Without the worker, Great Expectations would only take turns with this process."""
        self._waiting = {
            suite.key: suite for suite in SUITES if suite.key in names and WORKER.executor()
        }

    def start_ready(self, tables: Mapping[str, Any]) -> None:
        for key, suite in list(self._waiting.items()):
            if tables.keys() >= set(needs(suite)):
                given = {name: tables[name] for name in needs(self._waiting.pop(key))}
                self._started[key] = self._threads[suite.blocking].submit(
                    run_suite, suite, given, WORKER.call
                )

    def outcome(self, suite: Suite, tables: Mapping[str, Any]) -> Outcome:
        self._waiting.pop(suite.key, None)
        if started := self._started.get(suite.key):
            return started.result()
        return run_suite(suite, tables, WORKER.call)

    def stop(self) -> None:
        for thread in self._threads.values():
            thread.shutdown(wait=False, cancel_futures=True)
