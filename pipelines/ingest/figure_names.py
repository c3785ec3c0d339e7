"""What a finding calls a figure."""

from transforms.columns import CHARACTERS
from transforms.word_lists import word_lists


def figure_name(column: str) -> str:
    """gross_dta_capital is "the gross DTA (capital)", and premiums_earned is "premiums earned"."""
    line, _, character = column.rpartition("_")
    if character in CHARACTERS:
        return f"{figure_name(line)} ({character})"
    return str(word_lists(__file__).get(column, column.replace("_", " ")))
