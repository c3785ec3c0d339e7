"""Whether the chart engine can start, and what is said where it cannot.

It reserves 64 GB of address space, though it uses little memory. If that is refused, as under
`ulimit -v`, it ends the whole process. So we must know beforehand.
"""

import sys
from functools import cache

# What it reserves, and some for other threads to take while it starts.
_NEEDED = 68 * 2**30
LEFT_OUT = (
    "A chart is left out here. This was made under a limit on address space (ulimit -v) "
    "that is too low for the chart engine. No figure is affected."
)


@cache
def engine_has_room() -> bool:
    """Asked once, since an engine that has started counts towards the limit."""
    if sys.platform == "win32":
        return True
    import resource

    import psutil

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return limit == resource.RLIM_INFINITY or psutil.Process().memory_info().vms + _NEEDED <= limit


@cache
def say_charts_are_left_out() -> None:
    """Once in a process."""
    print(
        "Warning: the charts are left out, because ulimit -v allows too little address space for "
        "the chart engine. No figure is affected. To have them, use dtabridge report --output DIR "
        "under a limit of 100 GB, or none. The engine uses little of that as memory.",
        file=sys.stderr,
        flush=True,
    )
