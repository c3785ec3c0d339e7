"""Turn the bytes of a text file into UTF-8."""

import codecs
import re

from pipelines.ingest.reading import Unreadable

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REMEDY = "Save it as CSV UTF-8, or pass --encoding."
# Western text in Windows-1252 has no run of accented letters, and no sign inside a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[\u0192\u02c6\u02dc\u2020\u2021\u2030¡¢¤¥¦¨ª¬¯±²³µ¶¸¹¼½¾¿×÷]|[a-z][À-Þ]|[a-z]–[a-z]"
    r"|[ÂÃ][\u0080-\u00bf]|â€"
)


def _marked(data: bytes) -> str | None:
    if name := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return name
    start = data[:200]
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if len(start) > 3 and high.count(0) > 0.8 * len(high):
            return name
    return None


def _windows(data: bytes, error: UnicodeDecodeError) -> tuple[str, str]:
    """What Excel's plain "CSV" is in the US. Another code page cannot be told from its bytes."""
    text = data.decode("cp1252", errors="replace")
    odd = _NOT_WESTERN.search(text) or re.search("\ufffd", text)
    at = odd.start() if odd else error.start
    line = data.count(b"\n", 0, at) + 1
    place = f"row {line}"
    sample = (
        re.split(r"[,;\t\r\n\"]", text[max(at - 20, 0) : at])[-1]
        + re.split(r"[,;\t\r\n\"]", text[at : at + 20])[0]
    )
    if odd:
        raise Unreadable(
            f'the encoding is neither UTF-8 nor Windows-1252, where it reads "{sample}". {_REMEDY}',
            place,
        )
    return (
        text,
        f'read as Windows-1252, in which {place} has "{sample}". If that is wrong, pass --encoding.',
    )


def as_utf8(data: bytes, stated: str | None) -> tuple[bytes, str | None]:
    """The text without its byte-order mark, and a notice if the encoding had to be assumed."""
    encoding, notice = _marked(data) or stated, None
    if not encoding and data.isascii():
        text = None
    else:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeError as error:
            if encoding or b"\0" in data or not isinstance(error, UnicodeDecodeError):
                what = f"it is not all in the encoding {encoding}" if encoding else "it is not text"
                raise Unreadable(f"{what}. {_REMEDY}") from None
            text, notice = _windows(data, error)
    utf8 = data if text is None else text.lstrip("\ufeff").encode(errors="replace")
    if b"\0" in utf8:
        raise Unreadable("it is not text, a workbook or a PDF. Save its table as xlsx or CSV.")
    return utf8.rstrip(b"\x1a"), notice
