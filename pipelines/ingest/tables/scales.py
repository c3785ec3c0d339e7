"""The words in which people state a unit. A unit is a power of ten: 3 is thousands of dollars."""

import re
import unicodedata
from functools import lru_cache

PERCENT = -2
WORDS = {0: "dollars", 3: "thousands", 6: "millions", 9: "billions"}

_DOLLARS = r"(?:us ?\$|\$|usd|(?:u\.? ?s\.? |united states )?dollars)"
# Where nothing but a unit can stand, as in a header's brackets, a letter is enough.
_SHORT = {
    3: r"[’']?000[’']?s?|1,?000[’']?s|[x×] ?1,?000|k|thousands?|thous\.?",
    6: r"mm?|mn|mil|mill|mio|millions?|[’']?000,000[’']?s?|1,?000,?000s|[x×] ?1,?000,?000",
    9: r"b|bn|bil|billions?",
}
_ALONE = {
    exponent: (
        rf"(?:(?:all )?(?:amounts|figures|values) )?(?:in )?{_DOLLARS}?[ _]?(?:in )?(?:{words})(?: "
        rf"omitted| ?(?:of )?{_DOLLARS})?"
    )
    for exponent, words in _SHORT.items()
} | {
    0: rf"(?:in )?(?:whole |actual )?{_DOLLARS}|actuals?|ones|whole",
    PERCENT: r"(?:in )?(?:%|percent|pct)",
}
# In brackets anywhere, or at the end after a space, a comma or an underscore.
_IN_HEADER = {
    exponent: re.compile(rf"[(\[] ?(?:{unit}) ?[)\]]|(?:[ ,_]|(?=[$%]))(?:{unit})$")
    for exponent, unit in _ALONE.items()
}
# In a sentence, "$5 million" is an amount and not a unit.
_END = r"(?![\w]|[,.]\d)"
_IN_SENTENCE = {
    6: rf"\bmillions\b|(?<![\d,.])(?:000,000[’']?s?|1,?000,?000s){_END}|(?:\bx|×) ?1,?000,?000{_END}"
    rf"|(?:\$|\busd) ?(?:mm?|mn|mil|mio|million)\b|\bin (?:million|mm|mn)\b|(?<![\d] )\bmillion (?={_DOLLARS})|\(mm?\)",
    3: rf"\bthousands\b|(?<![\d,.])(?:[’']?000[’']?s?|1,?000[’']?s){_END}"
    rf"|(?:\bx|×) ?1,?000{_END}|\bin \$ ?1,?000{_END}"
    rf"|(?:\$|\busd) ?(?:k|thousand)\b|\bin thousand\b|(?<![\d] )\bthousand (?={_DOLLARS})|\bk(?:\$|usd)|\(k\)",
    9: r"\bbillions\b|(?:\$|\busd) ?(?:b|bn|billion)\b|\bin billion\b",
    0: r"\b(?:in (?:whole |actual )?|whole |actual )(?:u\.?s\.? )?dollars\b",
}
UNIT_PHRASE = re.compile(
    "|".join(f"(?P<e{exponent}>{words})" for exponent, words in _IN_SENTENCE.items())
)
# Words for amounts that are not scaled. Those outside the group `surely` may only name the currency.
UNSCALED = re.compile(
    r"(?P<surely>\b(?:un|not )scaled\b|\b(?:whole|actual|exact|full) "
    rf"(?:{_DOLLARS}|amounts|figures|numbers|units|values))|\bin {_DOLLARS}|^dollars$"
)
_OTHER_SCALES = (
    r"(?<![\d] )(?<!one )\b(?:thousand|million|billion)\b(?! oaks)|\b(?:hundreds|trillions|"
    r"lakhs?|crores?|in cents|thous|tsd|mio|mln)\b"
    r"|\b(?:scaled?|scaling|multipl\w+|divided?|factor|units?|omitted|10\^|1e)\W*(?:by|of|is|in)?\W*1[0,]{3}|\b10\^[36]|\b1e0?[36]\b"
    r"|\b[tm]usd\b|\btens of\b|\b(?:digits|zeroe?s) (?:are )?(?:omitted|dropped)|\b1 ?= ?\$? ?1,?000"
)
OTHER_CURRENCIES = (
    r"[€£¥₹]|\b(?:eur|euros?|gbp|sterling|cad|aud|chf|jpy|yen|cny|rmb|mxn|pesos?|francs|bmd|hkd|sgd|inr|rupees"
    r"|(?:canadian|australian|bermud\w+) dollars?)\b|\b(?:c|ca|can|cdn|a|hk)\$"
)


def plain(text: str) -> str:
    """Lower case, single spaces, and no look-alike or invisible characters."""
    if not text.isascii():
        text = text.replace("10³", "thousands").replace("10⁶", "millions")
        text = "".join(
            c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf"
        )
    return " ".join(text.lower().split())


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, int | None]:
    """The header without its unit, and that unit."""
    text = plain(header)
    for exponent, pattern in _IN_HEADER.items():
        if found := pattern.search(text):
            return text[: found.start()] + text[found.end() :], exponent
    return text, None


@lru_cache(maxsize=4096)
def unit_alone(text: str) -> int | None:
    """The unit, where a cell holds nothing else."""
    bare = plain(text[:100]).strip("()[] ")
    return next((exponent for exponent, unit in _ALONE.items() if re.fullmatch(unit, bare)), None)


def exponent_of(phrase: re.Match[str]) -> int:
    return int(str(phrase.lastgroup)[1:])


def has_other_scale(text: str) -> bool:
    """Whether it speaks of a currency, or of a scale in words that state no unit that we know."""
    text = plain(text)
    return bool(
        re.search(OTHER_CURRENCIES, text) or re.search(_OTHER_SCALES, UNIT_PHRASE.sub(" ", text))
    )


def speaks_of_scale(text: str) -> bool:
    """Whether amounts might be in anything but US dollars, going by this text."""
    return has_other_scale(text) or any(map(exponent_of, UNIT_PHRASE.finditer(plain(text))))
