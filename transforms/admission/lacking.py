"""The values of the column `lacking`, and what each means in plain words.

A value names the input columns to give. This imports no frame library, so that `explain` starts quickly.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from transforms.columns import CHARACTERS


class Lacking(StrEnum):
    """Published homes hold these values, so they must not change."""

    GROSS_DTA = "gross_dta and valuation_allowance (Note 9A(1)), not negative"
    DTL = "dtl (Note 9A(1)), not negative"
    BLOCK = "a run-off block that names this filer"
    REVERSALS = "a schedule, or Note 9A(2) over a horizon of a year or more"
    ELECTION = "tac, acl and dta_admitted, with the DTA that the narrower regime admits"
    CARRYBACK = "a schedule, or filed_carryback (Note 9A(2))"
    GATE = "the gate's ratio: tac, acl and dta_admitted, or filed_surplus_limit or filed_ratio_pct"
    REALIZABLE = "a schedule, or filed_realizable over a known horizon of a year or more"
    SURPLUS = "surplus and dta_admitted, or surplus_without_dta"


_BECAUSE: dict[str | None, str] = {
    Lacking.GROSS_DTA: "Note 9A is not loaded",
    Lacking.DTL: "the DTLs of Note 9A are not loaded",
    Lacking.BLOCK: "no run-off block is loaded for this filer",
    Lacking.REVERSALS: "neither a schedule nor Note 9A shows when the DTA reverses",
    Lacking.ELECTION: "what is loaded does not show whether the filer qualifies for the wider limits",
    Lacking.CARRYBACK: "neither a schedule nor the filed step (a) is loaded",
    Lacking.GATE: "the ratio that sets the horizon and the limit is not known",
    Lacking.REALIZABLE: "neither a schedule nor Note 9A shows how much DTA is realizable within the horizon",
    Lacking.SURPLUS: "surplus without the DTA is not known",
}
# A line of Note 9A that is loaded is lacking all the same if it is negative.
_LINES: dict[str | None, tuple[str, ...]] = {
    Lacking.GROSS_DTA: ("gross_dta", "valuation_allowance"),
    Lacking.DTL: ("dtl",),
    Lacking.CARRYBACK: ("filed_carryback",),
}


def why_no_figure(lacking: str | None, filing: Mapping[str, Any]) -> str:
    """The words after "because", such as "Note 9A is not loaded". `filing` is the row of `filings`."""
    names = (f"{line}_{character}" for line in _LINES.get(lacking, ()) for character in CHARACTERS)
    if any((filing.get(name) or 0) < 0 for name in names):
        return "Note 9A has a negative amount"
    return _BECAUSE.get(lacking, "too little is loaded")
