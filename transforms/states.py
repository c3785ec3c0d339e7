"""A state's two-letter code, from any usual spelling."""

import re
from functools import cache

from transforms.word_lists import word_lists


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())


@cache
def _codes() -> dict[str, str]:
    states = word_lists(__file__).items()
    return {_letters(spelling): code for code, names in states for spelling in (code, *names)}


def state_code(text: str) -> str | None:
    """None for what is no state. "Mass.", "N.Y.", "State of Iowa" and "Ohio (OH)" all have one."""
    bare = re.sub(r"^(the)?(state|commonwealth)of|^us(?=..$)", "", _letters(text))
    if code := _codes().get(bare):
        return code
    parts = {_codes().get(_letters(part)) for part in re.split(r"[-–(/]", text) if _letters(part)}
    return parts.pop() if len(parts) == 1 else None


def state_name(code: str) -> str:
    return str(word_lists(__file__)[code][0])
