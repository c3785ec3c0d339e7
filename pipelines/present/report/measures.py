"""The columns of an exhibit: their labels, how they are written, and the workbook's formulas."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# The decimals that each kind of percentage is written with.
PERCENT_PLACES = {"whole_percent": 0, "percent": 1, "fine_percent": 2}


@dataclass(frozen=True)
class Measure:
    """A column of a query. `kind` is one of the headings in measures.toml."""

    name: str
    label: str
    kind: str = "amount"


_LABELS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
MEASURES = {
    name: Measure(name, label, kind)
    for kind, labels in _LABELS.items()
    for name, label in labels.items()
}


@dataclass(frozen=True)
class Formula:
    """`template` has a {} for each of `terms`, and `result` does the same sum in Python."""

    template: str
    terms: tuple[str, ...]
    result: Callable[..., float]


def quotient(top: str, bottom: str) -> Formula:
    return Formula("{}/{}", (top, bottom), lambda a, b: a / b)


TOTAL_DTA = Formula("{}+{}", ("dta_admitted", "dta_nonadmitted"), lambda a, b: a + b)
