"""How the last few runs of a home ended. Only the holder of the home's lock writes it."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass

from pipelines.home.folder import Home

_KEPT = 20


@dataclass
class Attempt:
    """An attempt that has no outcome is still going, or was killed."""

    started_at: str
    started_by: str
    outcome: str = ""
    failed: bool = False

    def told(self, unfinished: str = "FAILED. It was interrupted before it ended.") -> str:
        outcome = "FAILED. " * self.failed + "\n    ".join(self.outcome.splitlines()[:8])
        return f"{self.started_at[:16]}, by {self.started_by}: {outcome or unfinished}"


def attempts(home: Home) -> list[Attempt]:
    try:
        return [Attempt(**entry) for entry in json.loads(home.run_log.read_bytes())]
    except (OSError, ValueError, TypeError):
        return []


def record(home: Home, log: list[Attempt]) -> None:
    # A full disk must not hide the error that is being recorded.
    with suppress(OSError):
        home.write(home.run_log, json.dumps(list(map(asdict, log[-_KEPT:])), indent=1).encode())
