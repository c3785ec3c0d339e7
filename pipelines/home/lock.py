"""A lock on a file, which the system frees if its holder is killed."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.home.sharing import sharing_group

if TYPE_CHECKING:
    from filelock import BaseFileLock


def lock_on(path: Path) -> "BaseFileLock":
    from filelock import FileLock

    if sharing_group(path.parent) is None:
        return FileLock(path, thread_local=False)
    # To take the lock, one must be able to write to its file.
    return FileLock(path, thread_local=False, mode=0o664)


def is_held(path: Path) -> bool:
    """One who may only read the home can ask this too."""
    if not path.exists():
        return False
    if sys.platform == "win32":
        from filelock import Timeout

        try:
            with lock_on(path).acquire(timeout=0):
                return False
        except (Timeout, PermissionError):
            # A reader cannot try the lock. But on Windows its file goes when it is released.
            return True
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
