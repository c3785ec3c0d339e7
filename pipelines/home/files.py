"""Write, hash and remove files so that a kill or another program cannot leave half a job."""

import hashlib
import os
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path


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


def _replace(partial: Path, path: Path) -> None:
    """Windows refuses while another program reads the file, which seldom takes long."""
    for pause in (0.05, 0.2, 1) if os.name == "nt" else ():
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it is either as it was or complete, even after a kill."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(data)
        flush(partial)
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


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
