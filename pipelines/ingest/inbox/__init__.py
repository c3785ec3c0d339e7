"""The files that wait in a home's inbox, and where they go from there."""

import os
import re
import shutil
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from pipelines.home.files import rename, write_whole
from pipelines.home.folder import Home
from pipelines.ingest.files.read_mes import is_read_me
from pipelines.ingest.files.sources import OPTIONS_SUFFIX, is_clutter, is_options, option_names

_REASON = ".reason.txt"
_FOLLOWED = "A file of this name has since been loaded.\n"
_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", ".download", ".filepart")
# Each file's path within the inbox, and its size and time, which change while it is written.
Waiting = dict[str, str]


def _own_state(path: Path) -> str | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return f"{found.st_mtime_ns:020d} {found.st_size}"


def _option_files(path: Path) -> list[Path]:
    return [one for one in map(path.with_name, option_names(path.name)) if one.is_file()]


def _state(path: Path) -> str | None:
    """A change to a file's options starts its wait again."""
    own = _own_state(path)
    return own and "; ".join([own, *(_own_state(one) or "" for one in _option_files(path))])


def _names(home: Home) -> list[str]:
    """Without lock files and unfinished downloads."""
    names = (
        one.relative_to(home.inbox).as_posix() for one in home.inbox.rglob("*") if one.is_file()
    )
    return [
        name for name in names if not is_clutter(name) and not name.lower().endswith(_UNFINISHED)
    ]


def waiting(home: Home) -> Waiting:
    """The files to load, oldest first. A README stays, and holds for whatever comes beside it."""
    names = (name for name in _names(home) if not is_options(name) and not is_read_me(name))
    states = ((state, name) for name in names if (state := _state(home.inbox / name)))
    return {name: state for state, name in sorted(states)}


def lone_options(home: Home) -> list[str]:
    """Options whose file or folder is not in the inbox: it may be still to come, or gone without them."""
    paths = home.inbox.rglob("*")
    owned = {path.with_name(name) for path in paths for name in option_names(path.name)}
    return sorted(
        name for name in _names(home) if is_options(name) and home.inbox / name not in owned
    )


def finished(home: Home) -> Waiting:
    """The waiting files, without those that Linux says a program here is still writing."""
    if not (files := waiting(home)) or sys.platform != "linux":
        return files
    import psutil

    held = (
        file
        for process in psutil.process_iter(["open_files"])
        for file in process.info["open_files"] or ()
    )
    written = {file.path for file in held if file.mode != "r"}
    return {
        name: state
        for name, state in files.items()
        if str((home.inbox / name).resolve()) not in written
    }


def unchanged(home: Home, files: Mapping[str, str]) -> Waiting:
    """Windows gives a file its full size before it is copied, but lets no one else open it."""
    still = {}
    for name, state in finished(home).items():
        with suppress(OSError), (home.inbox / name).open("rb"):
            if files.get(name) == state:
                still[name] = state
    return still


def settled(home: Home, seconds: float) -> Waiting:
    if not (files := waiting(home)):
        return {}
    time.sleep(seconds)
    return unchanged(home, files)


def _copy_what_holds_for_its_folders(home: Home, name: str, folder: Path) -> None:
    """Copy a file's READMEs and folder options along with it, so that it reads the same there.

    When q1/a.csv is rejected, q1/README.txt is copied to rejected/q1/. It also stays in the inbox.
    """
    for above in Path(name).parents:
        notes = [path for path in (home.inbox / above).iterdir() if is_read_me(path.name)]
        for path in (*notes, home.inbox / f"{above}{OPTIONS_SUFFIX}"):
            if path.is_file():
                write_whole(folder / path.relative_to(home.inbox), path.read_bytes())


def _move(home: Home, name: str, state: str, folder: Path, reason: str | None = None) -> None:
    """A file that was saved again meanwhile stays, and so does one that a program holds open."""
    source, first = home.inbox / name, folder / name
    if _state(source) != state:
        return
    numbered = (
        first.with_stem(f"{first.stem} ({number})") if number > 1 else first for number in count(1)
    )
    target = next(path for path in numbered if not os.path.lexists(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    _copy_what_holds_for_its_folders(home, name, folder)
    if reason:
        write_whole(target.with_name(target.name + _REASON), f"{reason}\n".encode())
    with suppress(PermissionError):
        rename(source, target)
        # Options go after their file, so that it is never in the inbox without them.
        for options in _option_files(source):
            if options.name == source.name + OPTIONS_SUFFIX:
                rename(options, target.with_name(target.name + OPTIONS_SUFFIX))
            else:
                # Those named without the ending may be another file's too.
                shutil.copyfile(options, target.with_name(option_names(target.name)[0]))
                if options.relative_to(home.inbox).as_posix() in lone_options(home):
                    options.unlink()


def move_to_loaded(home: Home, files: Mapping[str, str]) -> None:
    for name, state in files.items():
        _move(home, name, state, home.loaded)
    for path, reason in open_rejections(home).items():
        unnumbered = path.with_stem(re.sub(r" \(\d+\)$", "", path.stem))
        if any(
            spelling.relative_to(home.rejected).as_posix() in files
            for spelling in (path, unnumbered)
        ):
            write_whole(path.with_name(path.name + _REASON), (reason + _FOLLOWED).encode())


def reject(home: Home, name: str, state: str, reason: str) -> None:
    _move(home, name, state, home.rejected, reason)


def rejection_line(name: str, reason: str) -> str:
    """The file's name and the first line of its reason, which may name the file already."""
    cause = reason.partition("\n")[0]
    return cause if cause.startswith(name) else f"{name}: {cause}"


def open_rejections(home: Home) -> dict[Path, str]:
    """Each rejected file that no corrected one has followed, with its reason. Newest first."""
    notes = sorted(
        home.rejected.rglob(f"*{_REASON}"), key=lambda note: note.stat().st_mtime, reverse=True
    )
    found = {
        note.with_name(note.name.removesuffix(_REASON)): note.read_text("utf-8", "replace")
        for note in notes
    }
    return {
        path: reason for path, reason in found.items() if path.exists() and _FOLLOWED not in reason
    }
