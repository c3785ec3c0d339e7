"""The files behind the paths that a user names. A zip is read in place, and never unpacked."""

import errno
import os
import re
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from pipelines.ingest.files.limits import within_limit
from pipelines.ingest.files.names import telling_folders
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.scales import speaks_of_scale
from transforms.errors import Refusal
from transforms.word_lists import word_lists

_NAMES = {key: tuple(names) for key, names in word_lists(__file__).items()}
_README = re.compile(
    r"(?i)(read[ _-]?me|licen[sc]e|notice|changelog|about|notes?)(\.(txt|md|rst))?|(read[ _-]?me.*)\.(txt|md)"
)

OPTIONS_SUFFIX = ".options.toml"
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)
_DAMAGED = "the zip is damaged or packed in an unusual way. Unpack it, and load the folder."


@dataclass(frozen=True)
class Source:
    """`member` is the file's number within the zip at `path`. `option_files` go from the widest,
    such as its folder's, to its own. `read_me` is the name of a README that goes with it, and a line
    of it that speaks of a scale."""

    name: str
    path: Path
    member: int | None = None
    named: bool = False
    option_files: tuple["Source", ...] = ()
    read_me: tuple[str, str] | None = None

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
        except FileNotFoundError:
            raise Unreadable("there is no such file. Check the path.") from None
        except OSError as error:
            if error.errno in (errno.ENOMEM, errno.EMFILE, errno.ENFILE):
                raise
            raise Unreadable(
                f"it cannot be opened: {error.strerror or error}. Close it in other programs."
            ) from None


@dataclass
class Found:
    sources: list[Source] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    read_mes: list[Source] = field(default_factory=list)


def may_be_no_table(name: str) -> bool:
    return name.lower().endswith(_NAMES["perhaps_tables"]) and not re.search(
        r"\.(csv|tsv|txt)\.\w+$", name.lower()
    )


def is_clutter(name: str) -> bool:
    """Hidden files, and what Excel, Windows and macOS leave beside real ones."""
    parts = PurePosixPath(name.replace("\\", "/")).parts
    hidden = any(part.startswith(_NAMES["clutter_starts"]) and part != ".." for part in parts)
    return hidden or not parts or parts[-1].lower() in ("thumbs.db", "desktop.ini")


def is_options(name: str) -> bool:
    return name.lower().endswith(OPTIONS_SUFFIX)


def option_names(name: str) -> list[str]:
    """The options of a.csv are in a.csv.options.toml. Windows hides endings, so a.options.toml counts too."""
    stem = name.removesuffix(PurePosixPath(name).suffix)
    return [one + OPTIONS_SUFFIX for one in dict.fromkeys((stem, name))]


def _options_beside(path: Path) -> tuple[Source, ...]:
    """Those of each folder above the path, and then its own."""
    path = path.absolute()
    folders = [
        folder.with_name(folder.name + OPTIONS_SUFFIX) for folder in path.parents if folder.name
    ]
    files = [*reversed(folders), *map(path.with_name, option_names(path.name))]
    return tuple(Source(file.name, file) for file in files if os.path.isfile(file))  # noqa: PTH113


def _require_owners(found: Found, options: Iterable[str], sources: list[Source]) -> None:
    """Options that reach no file were probably meant for one that would now be misread."""
    used = {PurePosixPath(file.name).name for source in sources for file in source.option_files}
    for name in (name for name in options if PurePosixPath(name).name not in used):
        owner = PurePosixPath(name).name[: -len(OPTIONS_SUFFIX)]
        found.refused.append(
            f"{name}: there is no {owner} beside it. Rename it for its file, or remove it."
        )


def _add_zip(found: Found, packed_file: Source) -> None:
    name, path = packed_file.name, packed_file.path
    try:
        within_limit("file", path.stat().st_size)
        with zipfile.ZipFile(path) as packed:
            entries = packed.infolist()
        within_limit("members", len(entries))
        within_limit("unpacked", sum(entry.file_size for entry in entries))
    except (Unreadable, *_BAD_ZIP) as error:
        found.refused.append(
            (error if isinstance(error, Unreadable) else Unreadable(_DAMAGED)).describe(name)
        )
        return
    members = {
        entry.filename: Source(f"{name}/{entry.filename}", path, number)
        for number, entry in enumerate(entries)
    }
    before = len(found.sources)
    for number, entry in sorted(enumerate(entries), key=lambda pair: pair[1].filename):
        inner = entry.filename
        if not inner.endswith("/") and not is_clutter(inner) and not is_options(inner):
            own = (members[one] for one in option_names(inner) if one in members)
            option_files = (*packed_file.option_files, *own)
            _add(found, Source(f"{name}/{inner}", path, number, option_files=option_files))
    options = (
        one.name for inner, one in members.items() if is_options(inner) and not is_clutter(inner)
    )
    _require_owners(found, options, found.sources[before:])


def _add(found: Found, source: Source) -> None:
    suffix = PurePosixPath(source.name).suffix.lower()
    if source.member is None:
        source = replace(source, option_files=_options_beside(source.path))
    if suffix == ".zip" and source.member is None:
        _add_zip(found, source)
    elif not source.named and _README.fullmatch(PurePosixPath(source.name).name):
        found.read_mes.append(source)
        found.passed_over.append(f"{source.name}: a note on the other files.")
    elif source.named or suffix in (*_NAMES["tables"], *_NAMES["perhaps_tables"], ""):
        found.sources.append(source)
    else:
        found.passed_over.append(f"{source.name}: not a kind of file that dtabridge reads.")


def _attach_read_mes(found: Found, start: int) -> None:
    """A README holds for the files in its folder and below."""
    while found.read_mes:
        read_me = found.read_mes.pop()
        folder = read_me.name.rpartition("/")[0]
        try:
            data = read_me.read()[:100_000]
        except Unreadable as error:
            found.refused.append(error.describe(read_me.name))
            continue
        lines = data.replace(b"\0", b"").decode(errors="replace").splitlines()
        if line := next((line.strip() for line in lines if speaks_of_scale(line)), None):
            found.sources[start:] = [
                replace(one, read_me=(read_me.name, line)) if one.name.startswith(folder) else one
                for one in found.sources[start:]
            ]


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
    found, options = Found(), []
    for path in (one for given in paths for one in _expanded(given)):
        if is_options(path.name) and path.is_file():
            options.append(path.name)
            continue
        start, before = len(found.sources), len(found.sources) + len(found.refused)
        if path.is_dir():
            for file in _in_folder(path):
                name = telling_folders(path) + file.relative_to(path).as_posix()
                if is_options(name):
                    options.append(name)
                else:
                    _add(found, Source(name, file))
        else:
            _add(found, Source(telling_folders(path.parent) + path.name, path, named=True))
        _attach_read_mes(found, start)
        if len(found.sources) + len(found.refused) == before:
            found.refused.append(
                f"{path}: it holds no CSV, Excel, Parquet or PDF file. Check the path."
            )
    _require_owners(found, options, found.sources)
    return found
