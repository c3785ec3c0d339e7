"""The page of a PDF that a place in a file stands for."""

import re
from pathlib import PurePosixPath


def pdf_page(file: str | None, place: str | None) -> int | None:
    """3 for "page 3" of a.pdf. A statement in HTML has pages too, but a link cannot open one."""
    found = re.fullmatch(r"page (\d+)", place or "")
    is_pdf = ".pdf" in PurePosixPath((file or "").lower()).suffixes
    return int(found[1]) if found and is_pdf else None
