"""A what-if as a study: its title, the text of its file, and that file's name."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from pipelines.present.study_words import Settings, percent_digits, settings_words
from pipelines.present.words import capitalized
from pipelines.web.explorer.what_if_form import CHARGE, HORIZON, LIMIT, LOSS, REGIME, TAX_RATE

# With these, a name has under 120 characters, and Windows has 140 left for its folder.
_LONGEST_PART, _LONGEST_WORDS = 50, 100


def _joined(parts: Iterable[str], longest: int) -> str:
    """The first parts that fit. None is cut, since group 3891 would then read as group 38."""
    kept = [part for part in parts if part]
    while len("-".join(kept)) > longest:
        kept.pop()
    return "-".join(kept)


def _in_a_name(words: str) -> str:
    """Only what every file system and shell takes as it is: "P&C insurers" is pc-insurers."""
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return _joined(re.findall(r"[a-z0-9.]+", plain.lower().replace("&", "")), _LONGEST_PART)


@dataclass(frozen=True)
class WhatIf:
    """`companies` is the selection in words, and `condition` in SQL. `titles` are the rules'."""

    settings: Settings
    year: int
    companies: str
    condition: str | None
    titles: Mapping[str, str]

    @property
    def title(self) -> str:
        """As in "Limit of 25%; tax rate of 15%. Life insurers of Iowa, 2023"."""
        changes = capitalized(settings_words(self.settings, self.titles))
        return f"{changes}. {self.companies or 'All companies'}, {self.year}"

    @property
    def text(self) -> str:
        stated = {"title": self.title, "years": self.year, "where": self.condition, **self.settings}
        lines = (
            f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
            for key, value in stated.items()
            if value is not None
        )
        # TOML's strings are JSON's, but for this one character.
        return "".join(lines).replace("\x7f", "\\u007f")

    @property
    def name(self) -> str:
        """Without an ending. Words are cut to fit, so a hash of the text tells two what-ifs apart."""
        settings = self.settings
        parts = [f"what-if-{self.year}", self.companies or "all"]
        parts += [settings[REGIME.key]] if REGIME.key in settings else []
        parts += [f"charge-{settings[CHARGE.key]}"] if CHARGE.key in settings else []
        parts += [f"horizon-{settings[HORIZON.key]}"] if HORIZON.key in settings else []
        parts += [
            f"{share.name}-{percent_digits(settings[share.key])}pct"
            for share in (LIMIT, TAX_RATE, LOSS)
            if share.key in settings
        ]
        words = _joined(map(_in_a_name, parts), _LONGEST_WORDS)
        return f"{words}-{hashlib.sha256(self.text.encode()).hexdigest()[:10]}"
