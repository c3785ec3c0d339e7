"""The files behind the paths that a user names. A zip is read in place, and never unpacked."""

import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pipelines.ingest.limits import within_limit
from pipelines.ingest.reading import Unreadable
from transforms.errors import Refusal

# In a folder or a zip, other files are passed over. One that is named is always tried.
SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".xlsb",
    ".ods",
    ".parquet",
    ".pdf",
    ".zip",
)
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)
_DAMAGED = "the zip is damaged or packed in an unusual way. Unpack it, and load the folder."


@dataclass(frozen=True)
class Source:
    """`member` is the file's number within the zip at `path`."""

    name: str
    path: Path
    member: int | None = None
    named: bool = False

    def read(self) -> bytes:
        try:
            if self.member is None:
                within_limit("file", self.path.stat().st_size)
                return self.path.read_bytes()
            with zipfile.ZipFile(self.path) as packed:
                entry = packed.infolist()[self.member]
                within_limit("file", entry.file_size)
                if entry.flag_bits & 1:
                    raise Unreadable("it has a password. Unpack the zip, and load the folder.")
                with packed.open(entry) as file:
                    return file.read(entry.file_size)
        except _BAD_ZIP:
            raise Unreadable(_DAMAGED) from None
        except OSError as error:
            raise Unreadable(
                f"it cannot be opened: {error.strerror or error}. Close it in other programs."
            ) from None


@dataclass
class Found:
    sources: list[Source] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


def is_clutter(name: str) -> bool:
    """Hidden files, and what Excel, Windows and macOS leave beside real ones."""
    parts = PurePosixPath(name.replace("\\", "/")).parts
    hidden = any(it.startswith((".", "~$", "__MACOSX")) and it != ".." for it in parts)
    return hidden or not parts or parts[-1].lower() in ("thumbs.db", "desktop.ini")


def _add_zip(found: Found, name: str, path: Path) -> None:
    try:
        within_limit("file", path.stat().st_size)
        with zipfile.ZipFile(path) as packed:
            entries = packed.infolist()
        within_limit("members", len(entries))
        within_limit("unpacked", sum(it.file_size for it in entries))
    except (Unreadable, *_BAD_ZIP) as error:
        found.refused.append(
            (error if isinstance(error, Unreadable) else Unreadable(_DAMAGED)).describe(name)
        )
        return
    for number, entry in sorted(enumerate(entries), key=lambda it: it[1].filename):
        if not entry.filename.endswith("/") and not is_clutter(entry.filename):
            _add(found, Source(f"{name}/{entry.filename}", path, number))


def _add(found: Found, source: Source) -> None:
    suffix = PurePosixPath(source.name).suffix.lower()
    if suffix == ".zip" and source.member is None:
        _add_zip(found, source.name, source.path)
    elif source.named or suffix in SUFFIXES or not suffix:
        found.sources.append(source)
    else:
        found.passed_over.append(f"{source.name}: not a kind of file that dtabridge reads.")


def _expanded(path: Path) -> list[Path]:
    """Windows shells leave *.csv to the program."""
    if path.exists():
        return [path]
    if not (matching := sorted(path.parent.glob(path.name)) if set("*?") & set(path.name) else []):
        raise Refusal(f"{path}: there is no such file or folder. Check the path.")
    return matching


def _in_folder(folder: Path) -> Iterable[Path]:
    for path in sorted(folder.iterdir()):
        if is_clutter(path.name):
            continue
        if path.is_file():
            yield path
        # A home inside the folder holds our own output.
        elif (
            path.is_dir()
            and not path.is_symlink()
            and not (path / "archive" / "catalog.sqlite").exists()
        ):
            yield from _in_folder(path)


def find_sources(paths: Iterable[Path]) -> Found:
    found = Found()
    for path in (it for given in paths for it in _expanded(given)):
        before = len(found.sources) + len(found.refused)
        if path.is_dir():
            for file in _in_folder(path):
                _add(found, Source(file.relative_to(path).as_posix(), file))
        else:
            _add(found, Source(path.name, path, named=True))
        if len(found.sources) + len(found.refused) == before:
            found.refused.append(
                f"{path}: it holds no CSV, Excel, Parquet or PDF file. Check the path."
            )
    return found
