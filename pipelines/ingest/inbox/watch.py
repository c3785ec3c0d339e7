"""Decide, from one look at the inbox to the next, which files a run should take."""

from dataclasses import dataclass

from pipelines.ingest.inbox import Waiting

# A failure may be one file's doing. After this many tries together, each goes alone.
_TRIES_TOGETHER = 2
_FIRST_PAUSE, _LONGEST_PAUSE = 20, 3600


@dataclass
class Watched:
    """Times are in seconds. A file leaves the inbox when it is loaded or rejected, so one that
    is still there after a try is one whose run failed."""

    state: str
    due: float
    tries: int = 0


def look(
    before: dict[str, Watched], files: Waiting, now: float, settle: float
) -> dict[str, Watched]:
    """A file that is new or has changed starts its wait again."""
    return {
        name: before[name]
        if name in before and before[name].state == state
        else Watched(state, now + settle)
        for name, state in files.items()
    }


def take_due(watched: dict[str, Watched], now: float) -> Waiting:
    """The files for the next run. Each is marked as tried."""
    due = [name for name, file in watched.items() if file.due < now]
    together = [name for name in due if watched[name].tries < _TRIES_TOGETHER]
    chosen = together or sorted(due, key=lambda name: watched[name].tries)[:1]
    for file in (watched[name] for name in chosen):
        file.due, file.tries = (
            now + min(_FIRST_PAUSE * 2**file.tries, _LONGEST_PAUSE),
            file.tries + 1,
        )
    return {name: watched[name].state for name in chosen}
