"""Write, rename, hash and remove files so that a kill or another program cannot leave half a job."""

import errno
import hashlib
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep

# Seconds. A virus scanner or a search index lets go of a file within about this time.
_PAUSES = (0.05, 0.1, 0.25, 0.5, 1, 1)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_digest(path: Path) -> str | None:
    """None where there is no such file. Any other failure says nothing of the file, and is raised."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None


def flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _may_be_held(error: OSError, source: Path, target: Path) -> bool:
    """Windows, and its shares elsewhere, deny access to a file that another program has open."""
    may_write = all(os.access(path.parent, os.W_OK) for path in (source, target))
    is_folder = target.is_dir() and not target.is_symlink()
    return error.errno in (errno.EACCES, errno.EBUSY) and may_write and not is_folder


def _held(path: Path) -> PermissionError:
    is_workbook = path.suffix.lower() == ".xlsx"
    program, what = ("Excel", "workbook") if is_workbook else ("another program", "file")
    cause = f"it cannot be replaced, probably because {program} has it open. Close the {what}"
    return PermissionError(errno.EACCES, cause, str(path))


def rename(source: Path, target: Path) -> None:
    """Put a file in the place of `target`, waiting a little for a program that holds either.

    Every rename goes through this. A file that stays held raises a `PermissionError`.
    """
    for pause in (0, *_PAUSES):
        if pause:
            sleep(pause)
        try:
            source.replace(target)
            return
        except OSError as error:
            if error.errno == errno.EXDEV:
                with _whole(target) as partial:
                    shutil.copyfile(source, partial)
                source.unlink()
                return
            if not _may_be_held(error, source, target):
                raise
    raise _held(target if target.exists() else source)


@contextmanager
def _whole(path: Path) -> Iterator[Path]:
    """Gives a temporary file, which then takes the place of `path`. An error names `path`."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        # Another user's run may have been killed, and left one that we cannot write to.
        partial.unlink(missing_ok=True)
        yield partial
        flush(partial)
        rename(partial, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it is either as it was or complete, even after a kill."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _whole(path) as partial:
        partial.write_bytes(data)


def set_writable(path: Path, writable: bool) -> None:
    mode = path.stat().st_mode
    path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def remove_folder(folder: Path) -> None:
    """As far as it can be removed. Windows deletes no file that is read-only or open."""
    if os.name == "nt":
        for path in folder.rglob("*"):
            with suppress(OSError):
                set_writable(path, True)
    shutil.rmtree(folder, ignore_errors=True)
