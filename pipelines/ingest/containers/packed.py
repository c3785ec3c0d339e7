"""Compressed files, and the parts of a workbook. Nothing is unpacked past a limit."""

import bz2
import gzip
import io
import lzma
import posixpath
import re
import zipfile
import zlib
from typing import IO, Any
from urllib.parse import unquote

from pipelines.ingest.files.limits import within_limit
from pipelines.ingest.reading import Unreadable

_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def unpacked(data: bytes) -> bytes:
    """What a gzip, bzip2 or xz file holds. Any other file comes back as it is."""
    openers = (opener for start, opener in _OPENERS.items() if re.match(start, data))
    if not (opener := next(openers, None)):
        return data
    content = io.BytesIO()
    try:
        with opener(io.BytesIO(data)) as file:
            while block := file.read(2**24):
                content.write(block)
                within_limit("text", content.tell())
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise Unreadable("the compressed file is damaged or cut off. Copy it again.") from None
    return content.getvalue()


def parse_xml(data: bytes, encoding: str | None = None) -> Any:
    """No entity is expanded, and nothing is fetched. Look for a tag as {*}name, in any namespace."""
    from lxml import etree

    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    return etree.fromstring(data.lstrip(b" \r\n\t"), parser)


def tag_of(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def attributes(element: Any) -> dict[str, str]:
    """By their names without a namespace. An element that is absent has none."""
    pairs = () if element is None else element.items()
    return {name.rpartition("}")[2]: value for name, value in pairs}


def _part_name(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


class Parts:
    """Excel finds a part whatever its case and its kind of slash, so we do too."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {_part_name(entry.filename): entry for entry in self._zip.infolist()}
        within_limit("unpacked", sum(entry.file_size for entry in self._entries.values()))

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def open(self, name: str) -> IO[bytes]:
        if self._entries[name].flag_bits & 1:
            raise Unreadable("it has a password. Save a copy without one.")
        return self._zip.open(self._entries[name])

    def read(self, name: str) -> bytes:
        """Empty for a part that is not there. As a tree it takes about eight times its size."""
        if name not in self:
            return b""
        within_limit("text", 8 * self._entries[name].file_size)
        with self.open(name) as file:
            return file.read()

    def related(self, part: str, *kinds: str) -> dict[str, str]:
        """The parts of these kinds that a part points to and that are there, by their ids."""
        folder, name = posixpath.split(part)
        listing = self.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        links = map(attributes, parse_xml(listing)) if listing else ()
        targets = {
            link["Id"]: _part_name(
                posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
            )
            for link in links
            if link.get("Type", "").rpartition("/")[2] in kinds
        }
        return {key: target for key, target in targets.items() if target in self}
