"""What the name of a file, and those of its folders, say about its figures."""

import os
import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

from pipelines.ingest.files.extract_names import ExtractName, extract_name
from pipelines.ingest.tables.scales import UNIT_PHRASE, exponent_of, plain, speaks_of_scale

_PARTITION = re.compile(r"(\w+)=([^=]*)")
_UNIT_AT_END = re.compile(r"(?:^| )(?:in )?(?:thousands|millions|billions|000s)$|\([^()]*\)$")


class NameSays(NamedTuple):
    """It is part of a file's content: two partitions may be equal byte for byte.

    `unit` is the innermost name that ends with a unit, and that unit. `unclear` is a name that only speaks of one.
    """

    extract: ExtractName | None = None
    partitions: tuple[tuple[str, str], ...] = ()
    unit: tuple[str, int] | None = None
    unclear: str = ""


def _words(name: str) -> str:
    # A part's number, as in part-000, is no unit.
    return plain(re.sub(r"[_-]0+(?![\w’'])|[_-]", " ", re.sub(r"(\.[A-Za-z]\w{1,7})+$", "", name)))


def _unit(name: str) -> int | None:
    words = _words(name)
    ending = _UNIT_AT_END.search(words)
    phrase = UNIT_PHRASE.search(ending[0]) if ending else None
    if not ending or not phrase or speaks_of_scale(words[: ending.start()]):
        return None
    return None if re.search(r"\b(not|except)\b", words) else exponent_of(phrase)


def name_says(name: str) -> NameSays:
    parts = PurePosixPath(name).parts
    partitions = (_PARTITION.fullmatch(part) for part in parts[:-1])
    units = [(part, unit) for part in parts if (unit := _unit(part)) is not None]
    unclear = (part for part in parts if _unit(part) is None and speaks_of_scale(_words(part)))
    return NameSays(
        extract_name(name),
        tuple((found[1], unquote(found[2])) for found in partitions if found),
        units[-1] if units else None,
        next(unclear, ""),
    )


def telling_folders(folder: Path) -> str:
    """The folder's path, from the highest folder that is a partition or names a unit. Mostly it is empty."""
    parts = Path(os.path.abspath(folder)).parts  # noqa: PTH100
    tell = (
        at for at, part in enumerate(parts) if _PARTITION.fullmatch(part) or _unit(part) is not None
    )
    return "".join(f"{part}/" for part in parts[next(tell, len(parts)) :])


def storable(name: str) -> str:
    """A name whose bytes are not UTF-8 is taken for Windows-1252, as old zips and shares write it."""
    return re.sub(
        "[\ud800-\udfff]",
        lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"),
        name,
    )
