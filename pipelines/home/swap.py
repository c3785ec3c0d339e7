"""Put a new warehouse and its report in place of the published ones, all at one instant."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from pipelines.home.files import flush, rename, set_writable
from pipelines.home.folder import PUBLISHED, WAREHOUSE, Home
from pipelines.home.sharing import share


def _replace_by_link(path: Path, target: Path, work: Path, *, symbolic: bool) -> None:
    link = work / "link"
    link.unlink(missing_ok=True)
    if symbolic:
        link.symlink_to(
            os.path.relpath(work.resolve() / target.relative_to(work), path.parent.resolve())
        )
    else:
        link.hardlink_to(target)
    rename(link, path)


def settle(home: Home) -> None:
    """End a swap, finished or not: each published name becomes a plain file again."""
    if not home.swap.exists():
        return
    for path in (home.root / name for name in PUBLISHED):
        if path.is_symlink() and path.exists():
            _replace_by_link(path, path.resolve(), home.swap, symbolic=False)
        elif path.is_symlink():
            path.unlink()
    shutil.rmtree(home.swap, ignore_errors=True)


def _can_link(home: Home) -> bool:
    """Windows cannot rename over a link to a folder, and some file systems have no links.

    Linux makes no link to a file of another user's that we may not write to.
    """
    work = home.swap
    old = (path for name in PUBLISHED if (path := home.root / name).exists())
    try:
        for number, path in enumerate([work / "new" / WAREHOUSE, *old]):
            (work / f"trial {number}").hardlink_to(path)
        (work / "current").symlink_to("old")
    except OSError:
        return False
    return os.name == "posix"


def _by_links(home: Home, names: Sequence[str]) -> None:
    """Each name first points, through one shared link, at its old file. Then that link turns."""
    work = home.swap
    for name in names:
        if (home.root / name).exists():
            (work / "old" / name).hardlink_to(home.root / name)
        _replace_by_link(home.root / name, work / "current" / name, work, symbolic=True)
    _replace_by_link(work / "current", work / "new", work, symbolic=True)


def _by_renames(home: Home, names: Sequence[str]) -> None:
    """The old report leaves first and the new one comes last, so it may be absent but never wrong."""
    old, new = home.swap / "old", home.swap / "new"
    reports, moved = [name for name in names if name != WAREHOUSE], []
    try:
        for name in (name for name in reports if (home.root / name).exists()):
            rename(home.root / name, old / name)
            moved.append(name)
        rename(new / WAREHOUSE, home.warehouse)
    except OSError:
        for name in moved:
            rename(old / name, home.root / name)
        raise
    for name in reports:
        rename(new / name, home.root / name)


def swap_in(home: Home, kept: Path) -> None:
    """Publish a copy of `kept`, so that a client that writes to the warehouse cannot alter that."""
    try:
        home.make_folder(home.report)
        home.make_folder(home.swap)
        for top in (home.swap / "old", home.swap / "new"):
            (top / home.report.name).mkdir(parents=True, exist_ok=True)
        for name in PUBLISHED:
            shutil.copy2(kept / name, home.swap / "new" / name)
            set_writable(home.swap / "new" / name, True)
            share([home.swap / "new" / name], home.root)
            flush(home.swap / "new" / name)
        (_by_links if _can_link(home) else _by_renames)(home, PUBLISHED)
    finally:
        settle(home)
