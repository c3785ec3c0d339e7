"""From recognised letters to words. Captions are mended from a list of words; digits never are."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache

from pipelines.ingest.statement.cells import POINT_OR_COMMA
from pipelines.ingest.statement.recognition.model import Letter
from transforms.word_lists import word_lists

_WORDS: frozenset[str] = frozenset(word_lists(__file__)["known"])
_AMOUNT = r"[-–—(]?\d{1,3}(?:(?:[,.;] ?| [,;])\d{3}(?!\d))+(?:\.\d+)?\)?"
# An amount ends where its last three digits do, whatever touches it. A "$" is often read as "S".
_TOKEN = re.compile(
    rf"(?<![\w(])[.$S]*(?P<amount>{_AMOUNT})(?:[.]*[$Ss]\b)?|(?P<other>\d{4, 5}(?=[A-Za-z]{2})|[^\s$%]+)"
)
_NOTHING = re.compile(r"[.,_:;'`|\]\[]*[Ss]?[.,]*")


@lru_cache(maxsize=10_000)
def _mended(word: str) -> str:
    lower = word.lower()
    if {lower, lower.removesuffix("s"), f"{lower}s"} & _WORDS or len(word) < 5:
        return word
    for cut in range(2, len(word) - 1):
        starts_anew = word[cut - 1].islower() and word[cut].isupper()
        if (starts_anew or lower[:cut] in _WORDS) and lower[cut:] in _WORDS:
            return f"{word[:cut]} {word[cut:]}"
    alike = [known for known in sorted(_WORDS) if abs(len(known) - len(word)) <= 1]
    for known in get_close_matches(lower, alike, 1, 0.83):
        return known.upper() if word.isupper() else known.title() if word[0].isupper() else known
    return word


def _amount(text: str) -> str:
    text = text.replace(" ", "").replace(";", ",")
    return re.sub(r"\.(?=\d{3}(?!\d))", POINT_OR_COMMA, text)


def _other(text: str) -> str:
    if re.fullmatch(r"[xX]{2,4}\.*", text):
        return "XXX"
    text = re.sub(r"^\.+(?=[(\d])|\.{2,}$", "", text)
    # A line's label, such as (g) or 18.2, often gains a speck or loses a bracket.
    text = re.sub(r"^\(([a-z])(?:\)[:;,'`]+|[\]}]?)$", r"(\1)", text)
    text = re.sub(r"^(\d\d?\.\d{0,2})[:;,'`]+", r"\1", text)
    text = re.sub(r"^(\(?)Co[iI1](?=s?\b)", r"\1Col", text)
    return re.sub(r"[A-Za-z]+", lambda word: _mended(word[0]), text)


def _without_false_spaces(letters: list[Letter]) -> list[Letter]:
    """As in "def erred"."""
    text = "".join(letter.text for letter in letters).lower()
    pairs = re.finditer(r"\b([a-z]+) (?=([a-z]+)\b)", text)
    false = {pair.end(1) for pair in pairs if pair[1] + pair[2] in _WORDS}
    return [letter for index, letter in enumerate(letters) if index not in false]


def tokens(letters: list[Letter]) -> Iterator[tuple[str, list[Letter]]]:
    """Each word, without leaders and signs, and the letters that it came from."""
    letters = _without_false_spaces(letters)
    for found in _TOKEN.finditer("".join(letter.text for letter in letters)):
        own = letters[slice(*found.span(found.lastgroup or 0))]
        if found["amount"]:
            yield _amount(found["amount"]), own
        elif not _NOTHING.fullmatch(found["other"]):
            yield _other(found["other"]), own
