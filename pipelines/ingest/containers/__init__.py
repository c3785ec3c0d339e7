"""From a file's bytes to grids of text. The format is told by the content, whatever the name says."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pipelines.ingest.containers.decoding import as_utf8
from pipelines.ingest.containers.delimited import read_delimited, within_text_limits
from pipelines.ingest.containers.ods import read_ods
from pipelines.ingest.containers.packed import Parts
from pipelines.ingest.containers.typed import read_parquet, read_sas, read_stata
from pipelines.ingest.containers.xlsx import read_xlsx
from pipelines.ingest.containers.xml_2003 import read_xml_2003
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.tables.grid import Grid

_SAVE_AS = "Save its table as xlsx or CSV."
_SAS = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_NO_TABLES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture",
    (b"{\\rtf",): "a document in rich text",
    (b"SQLite format",): "a SQLite database",
    (b"7z\xbc\xaf", b"Rar!"): "a 7z or rar archive",
    (b"$FL2", b"$FL3"): "an SPSS file",
    (b"ARROW1",): "an Arrow file",
    (b"RDX2", b"RDX3", b"X\n\0\0"): "a file of R's own",
}
# A Stata file begins with a tag too, but is not text.
_MARKUP = re.compile(rb"\s*<(?!stata_dta>)[!?a-z][^<>]*[<>]", re.IGNORECASE)


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # These libraries meet a broken file with any exception at all.
        raise Unreadable(
            f"{what} is damaged or cut off ({type(error).__name__}). Save or copy it again."
        ) from None


def _in_zip(data: bytes, reading: Reading) -> list[Grid]:
    parts = Parts(data)
    if "content.xml" in parts:
        return read_ods(parts.read("content.xml"), parts.read("styles.xml"))
    main = next(iter(parts.related("", "officeDocument").values()), "xl/workbook.xml")
    if main.endswith(".bin"):
        from pipelines.ingest.containers.xlsb import read_xlsb

        return read_xlsb(data, reading)
    if main.startswith(("word/", "ppt/")):
        raise Unreadable(f"it is a Word or PowerPoint document. {_SAVE_AS}")
    if main not in parts:
        raise Unreadable("it is a zip, and not a workbook. Unpack it, and load the folder.")
    return read_xlsx(parts, main)


def markup_text(data: bytes, encoding: str | None) -> bytes | None:
    """As UTF-8. XML and HTML may name their own encoding. None for any other file."""
    start = data[:4000].replace(b"\0", b"").lstrip(b"\xff\xfe")
    if not _MARKUP.match(start[:2000].removeprefix(b"\xef\xbb\xbf")):
        return None
    named = re.search(
        rb"(?:encoding|charset)=.?(windows-\d+|iso-8859-\d+|macintosh)", data[:2000], re.IGNORECASE
    )
    return as_utf8(data, encoding or (named[1].decode() if named else None))[0]


def _in_markup(text: bytes) -> list[Grid]:
    with _reading("the file"):
        if re.search(rb"<(\w+:)?Workbook\b", text[:4000]):
            return read_xml_2003(text)
        if b"<office:document " in text[:4000]:
            return read_ods(text, b"")
        from pipelines.ingest.containers.web_page import read_web_page

        return [read_web_page(text)]


def grids_of(
    data: bytes, encoding: str | None, known: Callable[[list[str]], int], reading: Reading
) -> list[Grid]:
    """`known` counts the headers among some cells, which tells a text file's separator."""
    if data.startswith(b"PK\x03\x04"):
        with _reading("the workbook"):
            return _in_zip(data, reading)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from pipelines.ingest.containers.xls import read_xls

        with _reading("the workbook"):
            return read_xls(data)
    if data.startswith(b"PAR1"):
        with _reading("the Parquet file"):
            return [read_parquet(data)]
    if data.startswith(b"<stata_dta>") or re.match(rb"[n-s][\x01\x02]\x01\0", data):
        with _reading("the Stata file"):
            return [read_stata(data)]
    if data[12:32] == _SAS or data.startswith(b"HEADER RECORD*******LIB"):
        with _reading("the SAS file"):
            return [read_sas(data)]
    for starts, what in _NO_TABLES.items():
        if data.startswith(starts):
            raise Unreadable(f"it is {what}, not text or a workbook. {_SAVE_AS}")
    if (text := markup_text(data, encoding)) is not None:
        return _in_markup(text)
    within_text_limits(data)
    text, notice = as_utf8(data, encoding)
    reading.notices += [notice] if notice else []
    return [read_delimited(text, known)]
