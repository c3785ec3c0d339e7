"""Let a group share a home. What we write in a group-writable one, the whole group can write.

The home's own folder decides. Where its group may not write to it, no permission is touched.
"""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def sharing_group(folder: Path) -> int | None:
    """The group that may write to this folder, if we can give files to that group."""
    if sys.platform == "win32":
        return None  # There a file takes its permissions from its folder anyway.
    found = folder.stat()
    # In a sticky folder, such as /tmp, no one may replace another's file.
    if found.st_mode & (stat.S_IWGRP | stat.S_ISVTX) != stat.S_IWGRP:
        return None
    with suppress(AttributeError, OSError):
        # With an access list, the group's bits are a mask and say nothing of the group.
        if "system.posix_acl_access" in os.listxattr(folder):
            return None
    is_ours = os.geteuid() == 0 or found.st_gid in (os.getegid(), *os.getgroups())
    return found.st_gid if is_ours else None


def _give(path: Path, group: int) -> None:
    found = path.lstat()
    is_folder = stat.S_ISDIR(found.st_mode)
    # A link's other name may lie outside the home.
    is_plain_file = stat.S_ISREG(found.st_mode) and found.st_nlink == 1
    if sys.platform == "win32" or found.st_uid != os.geteuid() or not (is_folder or is_plain_file):
        return
    if found.st_gid != group:
        os.chown(path, -1, group, follow_symlinks=False)
    mode = stat.S_IMODE(found.st_mode)
    # With the setgid bit, whatever is made in a folder belongs to its group.
    wanted = mode | (mode & stat.S_IRWXU) >> 3 | stat.S_ISGID * is_folder
    if wanted != mode:
        path.chmod(wanted)


def share(paths: Iterable[Path], folder: Path) -> None:
    """If `folder` is shared, let its group do to these what we may. Only an owner can change a file."""
    if (group := sharing_group(folder)) is not None:
        for path in paths:
            # It may be gone, or on a file system that has no permissions.
            with suppress(OSError):
                _give(path, group)


@contextmanager
def umask_for(folder: Path) -> Iterator[None]:
    """If `folder` is shared, new files are the group's from the start, even those that a kill leaves."""
    if sharing_group(folder) is None:
        yield
        return
    before = os.umask(0o077)
    os.umask(before & ~stat.S_IRWXG)
    try:
        yield
    finally:
        os.umask(before)
