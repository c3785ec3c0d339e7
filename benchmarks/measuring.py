"""Time rivals side by side, in turn, so that a busy moment hits them alike."""

import time
from collections.abc import Callable


def best_seconds(*rivals: Callable[[], object], rounds: int = 5) -> list[float]:
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def report(what: str, ratio: float, target: float, detail: str, *, at_least: bool = False) -> None:
    met = ratio >= target if at_least else ratio <= target
    bound = "at least" if at_least else "at most"
    print(
        f"{what}: {ratio:.2f} ({bound} {target:g}: {'met' if met else 'MISSED'}; {detail})",
        flush=True,
    )
