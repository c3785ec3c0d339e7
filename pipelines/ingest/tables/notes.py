"""What a title, a heading or a footnote says. What is not wholly understood is never applied."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.tables.cells import parse_choice
from pipelines.ingest.tables.scales import (
    UNIT_PHRASE,
    UNSCALED,
    exponent_of,
    has_other_scale,
    plain,
    speaks_of_scale,
    unit_alone,
)
from transforms.columns import FIRST_YEAR, LAST_YEAR
from transforms.word_lists import word_lists

# The name of the amount column that some words stand for.
Namer = Callable[[str], str | None]

_WORDS = {name: set(words) for name, words in word_lists(__file__).items()}
_VERBS, _ALL_AMOUNTS, _NO_MONEY = _WORDS["verbs"], _WORDS["all_amounts"], _WORDS["no_money"]
_FILLING = _VERBS | _ALL_AMOUNTS | _WORDS["filling"]
# A title that has no other words than these gives their unit, and perhaps not that of the table.
_OTHER_AMOUNTS = r"premiums?|income|revenues?|earnings|reserves?|loss(es)?|claims|expenses?|sales|dividends|deposits"
# Words for several columns, or for the start of their names.
_FAMILIES = {"dta": ("dta",), "rbc": ("tac", "acl", "rbc")}
_DOUBT = (
    r"\b(not|no|never|previous(ly)?|formerly|originally|converted|was|were|some|may|might|nearest|"
    r"rounded to|instead|or)\b"
)
_EXCEPT = re.compile(
    r"\b(?:except(?:ing)?|with the exception of|other than|apart from|excluding|but|unless)\b"
)
_BARE_DOLLARS = re.compile(
    r"\bin (?:usd|us\$|\$)(?! ?(?:[\w’']*\d|k\b|m|th|b|in\b))|\((?:usd|\$|dollars|actual)\)"
)


class Unclear(Exception):
    """The text speaks of a scale or a currency, and what it means for this table would be a guess."""


@dataclass
class StatedUnits:
    """`whole` is the unit of all amounts, and `columns` has those of single ones.

    A title that names only some columns may still mean them all, and is `partial`.
    """

    whole: int | None = None
    columns: dict[str, int] = field(default_factory=dict)
    partial: bool = False

    def __bool__(self) -> bool:
        return self.whole is not None or bool(self.columns)


class _Clause(NamedTuple):
    """`order` has each unit and each column's name as they come, and `words` what is not mere filling."""

    order: list[int | str]
    words: set[str]
    has_verb: bool
    names_all: bool


def _names_and_words(text: str, name_of: Namer) -> Iterator[tuple[bool, str]]:
    """The longest run of words that names a column is taken first."""
    words = re.findall(r"[^\W_]+|&", text)
    while words:
        runs = (
            (count, name_of(" ".join(words[:count]))) for count in range(min(len(words), 8), 0, -1)
        )
        count, name = next(
            (run for run in runs if run[1] and words[run[0] - 1] not in ("in", "dollars", "usd")),
            (1, None),
        )
        yield bool(name), name or words[0]
        words = words[count:]


def _clause(text: str, name_of: Namer) -> _Clause:
    if not UNIT_PHRASE.search(_BARE_DOLLARS.sub("", text)):
        text = _BARE_DOLLARS.sub(" in dollars ", text)
    order: list[int | str] = []
    words, start = set(), 0
    for phrase in [*UNIT_PHRASE.finditer(text), None]:
        between = list(_names_and_words(text[start : phrase.start() if phrase else None], name_of))
        order += [word for is_name, word in between if is_name]
        words |= {word for is_name, word in between if not is_name}
        if phrase:
            unit, start = exponent_of(phrase), phrase.end()
            # "In US dollars (thousands)" and "thousands of US dollars" are each one unit.
            if (
                order
                and isinstance(before := order[-1], int)
                and not before * unit
                and len(between) < 2
            ):
                unit += int(order.pop())
            order.append(unit)
    return _Clause(
        order, words - _FILLING - {"&"}, bool(words & _VERBS), bool(words & _ALL_AMOUNTS)
    )


def _assigned(order: list[int | str], said: StatedUnits) -> None:
    """Columns take the unit that follows them, and a unit that follows no column is that of the rest."""
    waiting: list[str] = []
    for item in order:
        if isinstance(item, str):
            waiting.append(item)
        elif waiting:
            said.columns |= dict.fromkeys(waiting, item)
            waiting = []
        elif said.whole in (None, item):
            said.whole = item
        else:
            raise Unclear
    if waiting:
        raise Unclear


def _sentence(text: str, is_title: bool, name_of: Namer, said: StatedUnits) -> None:
    first, *exceptions = _EXCEPT.split(text)
    main = _clause(first, name_of)
    units = {item for item in main.order if isinstance(item, int)}
    names = [item for item in main.order if isinstance(item, str)]
    is_of_others = (
        main.words
        and main.words <= _NO_MONEY
        and not re.search(r"\$|usd|dollar|amounts|figures", first)
    )
    if not names and not exceptions and (is_of_others or "not shown" in first):
        return
    if re.search(_DOUBT, text) or not units:
        raise Unclear
    is_label = len(units) == 1 and not main.has_verb and (is_title or first.startswith("source"))
    in_brackets = any(
        UNIT_PHRASE.search(part) for part in re.findall(r"[(\[][^()\[\]]*[)\]]", first)
    )
    subjects = main.words - _WORDS["qualifiers"] - _NO_MONEY
    if subjects and not names and all(re.fullmatch(_OTHER_AMOUNTS, word) for word in subjects):
        raise Unclear
    if (
        is_label
        and main.words <= _FAMILIES.keys()
        and main.words
        and not (in_brackets or main.names_all)
    ):
        _assigned(
            [*names, *(name for word in main.words for name in _FAMILIES[word]), *units], said
        )
        said.partial = True
    elif is_label and (main.words or in_brackets or not names):
        _assigned([*units], said)
    elif main.words - (_NO_MONEY if main.names_all else set()):
        raise Unclear
    else:
        # "In thousands: TAC and ACL" names its columns last.
        is_list = names and len(units) == 1 and isinstance(main.order[0], int)
        _assigned([*names, *units] if is_list else main.order, said)
        said.partial |= is_label
    for exception in (_clause(part, name_of) for part in exceptions):
        if exception.words - _NO_MONEY:
            raise Unclear
        if any(isinstance(item, str) for item in exception.order):
            _assigned(exception.order, said)
        elif not exception.words and any(exception.order):
            raise Unclear


def units_said(text: str, is_title: bool, name_of: Namer) -> StatedUnits:
    """A title may say anything beside its unit. A footnote must be about all amounts, or name columns."""
    if (alone := unit_alone(text)) is not None:
        return StatedUnits(alone if alone >= 0 else None)
    if has_other_scale(text) or (len(text) > 1000 and speaks_of_scale(text)):
        raise Unclear
    said = StatedUnits()
    for sentence in re.split(r"(?<![. ]\w)[.;](?: |$)(?!except|but)", plain(text[:1000])):
        if speaks_of_scale(sentence):
            _sentence(sentence, is_title, name_of, said)
        elif UNIT_PHRASE.search(sentence) or singles_out_dollars(sentence):
            try:
                _sentence(sentence, is_title, name_of, said)
            except Unclear:
                # Words that only mention dollars matter only beside words that say thousands.
                if speaks_of_scale(text):
                    raise
    return said


def singles_out_dollars(text: str) -> bool:
    """Whether it says that some amounts, and not all, are in dollars: "Elm reports in whole dollars"."""
    if not (found := UNSCALED.search(text := plain(text[:1000]))):
        return False
    words = set(re.findall(r"[^\W_]+", text[: found.start()]))
    is_said = words & _VERBS or any(one["surely"] for one in UNSCALED.finditer(text))
    return bool(is_said and words - _FILLING - _NO_MONEY)


class Heading(NamedTuple):
    sector: str | None = None
    year: int | None = None


def heading(text: str) -> Heading | None:
    """The sector and the year of words such as "Life insurers, 2024". None if they say more than that and a unit."""
    bare = re.sub(
        r"\([^()]*\)",
        lambda found: " " if unit_alone(found[0]) is not None else found[0],
        plain(text[:200]),
    )
    bare = re.sub(r"12/31/|-12-31|\b31\b", " ", UNIT_PHRASE.sub(" ", bare))
    bare = re.sub(r"\bfy ?(?=[0-4]\d\b)", "20", bare)
    years = [int(year) for year in re.findall(r"(?<!\d)\d{4}(?!\d)", bare)]
    if len(years) > 1 or (years and not FIRST_YEAR <= years[0] <= LAST_YEAR):
        return None
    words = [
        word
        for word in re.findall(r"[^\W\d]+|\d+|&", re.sub(r"\d{4}", " ", bare))
        if word not in _WORDS["heading"]
    ]
    rest = " ".join(word for word in words if word not in _ALL_AMOUNTS | {"usd"})
    sector = parse_choice(rest, FILINGS.inputs["sector"]) if len(rest) > 1 else None
    return Heading(sector, years[0] if years else None) if sector or not rest else None
