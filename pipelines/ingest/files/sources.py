"""The files behind the paths that a user names."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from pipelines.ingest.files.limits import within_limit
from pipelines.ingest.files.names import storable, telling_folders
from pipelines.ingest.files.read_mes import ReadMes, is_read_me, what_it_says
from pipelines.ingest.files.source import BAD_ZIP, DAMAGED, ReadMe, Source, zip_at
from pipelines.ingest.reading import Unreadable
from transforms.errors import Refusal
from transforms.word_lists import word_lists

_NAMES = {key: tuple(names) for key, names in word_lists(__file__).items()}
OPTIONS_SUFFIX = ".options.toml"


@dataclass
class Found:
    sources: list[Source] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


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
    return tuple(Source(storable(file.name), file) for file in files if os.path.isfile(file))  # noqa: PTH113


def _require_owners(found: Found, options: Iterable[str], sources: list[Source]) -> None:
    """Options that reach no file were probably meant for one that would now be misread."""
    used = {PurePosixPath(file.name).name for source in sources for file in source.option_files}
    for name in (name for name in options if PurePosixPath(name).name not in used):
        owner = PurePosixPath(name).name[: -len(OPTIONS_SUFFIX)]
        found.refused.append(
            f"{name}: there is no {owner} beside it. Rename it for its file, or remove it."
        )


def _add_members(found: Found, packed: Source) -> None:
    """Raises `Unreadable` where the zip or one of its READMEs cannot be read."""
    try:
        within_limit("file", packed.path.stat().st_size)
        entries = zip_at(packed.path).infolist()
    except BAD_ZIP:
        raise Unreadable(DAMAGED) from None
    within_limit("members", len(entries))
    within_limit("unpacked", sum(entry.file_size for entry in entries))
    listed = sorted(
        (entry.filename, number)
        for number, entry in enumerate(entries)
        if not entry.is_dir() and not is_clutter(entry.filename)
    )
    members = [(name, Source(f"{packed.name}/{name}", packed.path, at)) for name, at in listed]
    options = {name: member for name, member in members if is_options(name)}
    said: dict[PurePosixPath, tuple[ReadMe, ...]] = {}
    for name, member in (pair for pair in members if is_read_me(pair[0])):
        folder = PurePosixPath(name).parent
        said[folder] = said.get(folder, ()) + what_it_says(member)
    before = len(found.sources)
    for name, member in (pair for pair in members if pair[0] not in options):
        folders = PurePosixPath(name).parents
        of_folders = (f"{folder}{OPTIONS_SUFFIX}" for folder in reversed(folders))
        own = (options[one] for one in (*of_folders, *option_names(name)) if one in options)
        read_mes = (
            *(line for folder in folders for line in said.get(folder, ())),
            *packed.read_mes,
        )
        _add(found, replace(member, option_files=(*packed.option_files, *own), read_mes=read_mes))
    _require_owners(found, (one.name for one in options.values()), found.sources[before:])


def _add(found: Found, source: Source) -> None:
    suffix = PurePosixPath(source.name).suffix.lower()
    if suffix == ".zip" and source.member is None:
        _add_members(found, source)
    elif not source.named and is_read_me(source.name):
        found.passed_over.append(f"{source.name}: a note on the other files.")
    elif source.named or suffix in (*_NAMES["tables"], *_NAMES["perhaps_tables"], ""):
        found.sources.append(source)
    else:
        found.passed_over.append(f"{source.name}: not a kind of file that dtabridge reads.")


def _expanded(path: Path) -> list[Path]:
    """Windows shells leave *.csv to the program. Brackets are part of a name, and no pattern."""
    if os.path.lexists(path):
        return [path]
    pattern = Path(str(path).replace("[", "[[]"))
    matching = []
    if set("*?") & set(str(path)):
        anchor = Path(path.anchor)
        matching = sorted(anchor.glob(str(pattern.relative_to(anchor))))
    if not (kept := [one for one in matching if not is_clutter(one.name)]):
        raise Refusal(f"{path}: there is no such file or folder. Check the path.")
    return kept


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


def find_sources(paths: Iterable[Path], inbox: Path | None = None) -> Found:
    """The files of an `inbox` are given one by one, and are read as if that folder had been named."""
    found, options, read_mes = Found(), [], ReadMes()
    for path in (one for given in paths for one in _expanded(given)):
        top = inbox or (path if path.is_dir() else path.parent)
        above, before = telling_folders(top), len(found.sources) + len(found.refused)
        for file in _in_folder(path) if path.is_dir() else [path]:
            name = storable(above + file.relative_to(top).as_posix())
            if is_options(name):
                options.append(name)
                continue
            try:
                source = Source(
                    name,
                    file,
                    named=file == path,
                    option_files=_options_beside(file),
                    read_mes=read_mes.around(file, top),
                )
                _add(found, source)
            except Unreadable as error:
                found.refused.append(error.describe(name))
        if len(found.sources) + len(found.refused) == before and not is_options(path.name):
            found.refused.append(
                f"{path}: it holds no CSV, Excel, Parquet or PDF file. Check the path."
            )
    _require_owners(found, options, found.sources)
    return found
