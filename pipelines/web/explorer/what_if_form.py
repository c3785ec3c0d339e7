"""The what-if's form: what it offers, and how an entry is read. It never guesses at one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*(%?)")
# Three digits after a comma may as well be thousands.
_DECIMAL_COMMA = re.compile(r"[0-9]*,[0-9]{1,2}\s*%?")
_YEARS = re.compile(r"([0-9]{1,9})\s*(years?)?", re.IGNORECASE)
_LONGEST_ENTRY = 30


@dataclass(frozen=True)
class Field:
    """`name` is its name in an address, and `key` in a study. A number is from 0 to `most`."""

    name: str
    key: str
    label: str
    most: int = 0


REGIME = Field("regime", "regime", "Admission rule")
CHARGE = Field("charge_rule", "charge_rule", "RBC charge on the DTA")
HORIZON = Field("horizon", "admission.horizon_years", "Horizon, years", 30)
LIMIT = Field("limit", "admission.limit_share", "Limit, % of adjusted surplus", 100)
TAX_RATE = Field("tax_rate", "shocks.tax_rate", "Tax rate, %", 90)
LOSS = Field("loss", "shocks.loss_share_of_surplus", "Loss, % of surplus", 100)
NUMBERS = (HORIZON, LIMIT, TAX_RATE, LOSS)
FIELDS = (REGIME, CHARGE, *NUMBERS)


@dataclass(frozen=True)
class Problem:
    """Why an entry is not run. `readings` are entries that it may have meant, such as 25%."""

    field: Field
    words: str
    readings: Sequence[str] = ()


@dataclass
class Entries:
    """`settings` has what is understood, by a study's keys."""

    settings: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def offered(rulebook: Rulebook) -> dict[Field, dict[str, str]]:
    """The titles of the rules that the form can run. It has no place for a charge's missing factors."""
    regimes = {name: rule for name, rule in rulebook.regimes.items() if name != IN_FORCE}
    charges = {name: rule for name, rule in rulebook.charges.items() if not rule.unstated}
    return {
        REGIME: {name: rule.title or name for name, rule in regimes.items()},
        CHARGE: {name: rule.title or name for name, rule in charges.items()},
    }


def _share(entry: Field, text: str) -> float | Problem:
    """25 and 25% are 0.25. A bare number up to 1 may be a percentage or a fraction, so it is asked about."""
    has_comma = bool(_DECIMAL_COMMA.fullmatch(text))
    found = _NUMBER.fullmatch(text.replace(",", ".") if has_comma else text)
    if not found or len(text) > _LONGEST_ENTRY or (percent := Decimal(found[1])) > entry.most:
        words = f'"{text}" is not a number from 0 to {entry.most}. Type one such as 25 or 12.5%.'
        return Problem(entry, words)
    may_be_a_fraction = 0 < percent <= 1 and not found[2]
    if not (may_be_a_fraction or has_comma):
        return float(percent / 100)
    meanings = [percent * 100, percent] if may_be_a_fraction else [percent]
    readings = [f"{meaning.normalize():f}%" for meaning in meanings if meaning <= entry.most]
    return Problem(entry, f'by "{text}", do you mean', readings)


def _years(entry: Field, text: str) -> int | Problem:
    if (found := _YEARS.fullmatch(text)) and int(found[1]) <= entry.most:
        return int(found[1])
    return Problem(entry, f'"{text}" is not a whole number from 0 to {entry.most}.')


def read_entries(given: Callable[[str], str], rulebook: Rulebook) -> Entries:
    """`given` has the text of each field by its name. One that is blank changes nothing."""
    entries, rules = Entries(), offered(rulebook)
    regime = given(REGIME.name) or IN_FORCE

    def value_of(entry: Field, text: str) -> Any:
        if entry in rules:
            unknown = Problem(entry, f'"{text}" cannot be run here. Choose from the list.')
            return text if text in rules[entry] else unknown
        if (
            entry in (HORIZON, LIMIT)
            and regime in rules[REGIME]
            and not rulebook.has_limits(regime)
        ):
            return Problem(
                entry,
                f'"{rules[REGIME][regime]}" has no horizon or limit. '
                f"Leave this blank, or choose another {REGIME.label.lower()}.",
            )
        return _years(entry, text) if entry is HORIZON else _share(entry, text)

    for entry in FIELDS:
        text = given(entry.name)
        if not text or (entry, text) == (REGIME, IN_FORCE):
            continue
        if isinstance(value := value_of(entry, text), Problem):
            entries.problems.append(value)
        else:
            entries.settings[entry.key] = value
    return entries
