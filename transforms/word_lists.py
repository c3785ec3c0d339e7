"""Load the word lists that stand in a TOML file beside a module."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def word_lists(path: str | Path) -> dict[str, Any]:
    """Read the TOML file of the same name: `word_lists(__file__)` in notes.py reads notes.toml."""
    return tomllib.loads(Path(path).with_suffix(".toml").read_text("utf-8"))
