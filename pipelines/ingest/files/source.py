"""One file to read: on its own, or a member of a zip, which is read in place and never unpacked."""

import errno
import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pipelines.ingest.files.limits import within_limit
from pipelines.ingest.reading import Unreadable

BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)
DAMAGED = "the zip is damaged or packed in an unusual way. Unpack it, and load the folder."


class _Unheld(io.RawIOBase):
    """A file that is opened for each read, since Windows moves none that is held open."""

    def __init__(self, path: Path, size: int) -> None:
        self._path, self._size, self._position = path, size, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (position := (0, self._position, self._size)[whence] + offset) < 0:
            raise OSError(errno.EINVAL, "before the start of the file")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        with self._path.open("rb") as file:
            file.seek(self._position)
            data = file.read(size)
        self._position += len(data)
        return data


@lru_cache(maxsize=2)
def _listed(path: Path, size: int, _changed: tuple[int, int]) -> zipfile.ZipFile:
    return zipfile.ZipFile(_Unheld(path, size))


def zip_at(path: Path) -> zipfile.ZipFile:
    """Its list of members is read once, and again only if the file changes."""
    found = path.stat()
    return _listed(path, found.st_size, (found.st_mtime_ns, found.st_ctime_ns))


class ReadMe(NamedTuple):
    """A line of a README that speaks of a scale. `exponent` is the unit, if it plainly states one."""

    name: str
    line: str
    exponent: int | None


@dataclass(frozen=True)
class Source:
    """`member` is the file's number within the zip at `path`.

    A `named` file was not found in a folder or a zip, so it is tried whatever its ending.
    `option_files` go from the widest, such as its folder's, to its own.
    """

    name: str
    path: Path
    member: int | None = None
    named: bool = False
    option_files: tuple["Source", ...] = ()
    read_mes: tuple[ReadMe, ...] = ()

    def read(self) -> bytes:
        try:
            if self.member is None:
                within_limit("file", self.path.stat().st_size)
                return self.path.read_bytes()
            packed = zip_at(self.path)
            entry = packed.infolist()[self.member]
            within_limit("file", entry.file_size)
            if entry.flag_bits & 1:
                raise Unreadable("it has a password. Unpack the zip, and load the folder.")
            with packed.open(entry) as file:
                return file.read(entry.file_size)
        except (*BAD_ZIP, IndexError):
            raise Unreadable(DAMAGED) from None
        except FileNotFoundError:
            raise Unreadable("there is no such file. Check the path.") from None
        except OSError as error:
            if error.errno in (errno.ENOMEM, errno.EMFILE, errno.ENFILE):
                raise
            raise Unreadable(
                f"it cannot be opened: {error.strerror or error}. Close it in other programs."
            ) from None
