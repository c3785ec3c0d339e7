"""What an actuary calls each input column, for sentences and captions."""

from transforms.columns import CHARACTERS, columns
from transforms.word_lists import word_lists


def label(name: str) -> str:
    """Such as "net admitted DTA". A column that labels.toml does not list goes by its meaning."""
    listed = word_lists(__file__)
    line, _, character = name.rpartition("_")
    if character in CHARACTERS and line in listed["by_character"]:
        return str(listed["by_character"][line].format(character))
    if name in listed["columns"]:
        return str(listed["columns"][name])
    meaning = columns()[name].meaning
    return meaning[0].lower() + meaning[1:] if meaning[1].islower() else meaning


def caption(name: str) -> str:
    """The label as it starts a line, such as "Net admitted DTA"."""
    words = label(name)
    return words[0].upper() + words[1:]


def listed_labels(*names: str) -> str:
    """Such as "company code, year and regime"."""
    *first, last = map(label, names)
    return f"{', '.join(first)} and {last}" if first else last
