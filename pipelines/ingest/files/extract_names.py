"""What the name of a file from the NAIC database says about it."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

BLANKS = {"L": "life", "P": "pc", "H": "health", "X": "health", "F": "fraternal", "T": "title"}


class ExtractName(NamedTuple):
    sector: str
    year: int
    table: str


def extract_name(file: str) -> ExtractName | None:
    """L2019005 is the life blank, 2019, table 005."""
    found = re.match(r"([LPHXFT])((?:19|20)\d\d)(\d{3})(?!\d)", PurePosixPath(file).name.upper())
    return ExtractName(BLANKS[found[1]], int(found[2]), found[3]) if found else None
