"""When a list of components tells a filing's carry-forwards."""

import polars as pl
import pytest

from transforms.composition.components import dta_components, with_carryforwards
from transforms.frames import complete

FILER = {"cocode": "00001", "year": 2024}
FILINGS = complete(pl.DataFrame([FILER]), "filings")
LOSS, CREDIT = "Net operating loss carry-forward", "Tax credit carry-forward"


def line(component, amount, **own):
    usual = {"side": "asset", "character": "ordinary", "years_later": 0, "batch": 1, "load_id": 1}
    return FILER | usual | {"component": component, "amount": amount} | own


def dash(component, **own):
    return line(component, None, printed_nil=True, **own)


def records(lines):
    return complete(pl.DataFrame(lines), "component_records")


OTHER, PENSION = line("Other", 70), line("Pension", 30)
CASES = {
    "no other": ([PENSION], 0),
    "an other of nothing": ([PENSION, line("Other", 0)], 0),
    "an other among the DTLs": ([PENSION, line("Other", 70, side="liability")], 0),
    "an other": ([PENSION, OTHER], None),
    "a caption that we do not know": ([PENSION, line("Whale insurance", 5)], None),
    "one kind named": ([OTHER, line(LOSS, 45)], 45),
    "named with a zero": ([OTHER, line(CREDIT, 0)], 0),
    "named with a dash": ([OTHER, dash(CREDIT)], 0),
    "named among the DTLs": ([OTHER, line(LOSS, 0, side="liability")], None),
    "named in a list that is outranked": ([OTHER, dash(LOSS, years_later=1, load_id=2)], None),
    "named by the auditor only": ([OTHER, dash(LOSS, audited=True, load_id=2)], None),
    "other speaks of one": ([line(LOSS, 45), line("Other, with carryovers", 9)], None),
    "other speaks of gifts": ([line(LOSS, 45), line("Charitable carryforward", 9)], 45),
    "one is not read": ([PENSION, dash(CREDIT), line(LOSS, None)], None),
    "a later file gives it": ([OTHER, line(LOSS, None), line(LOSS, 45, batch=2, load_id=2)], 45),
    "nothing but dashes": ([dash(LOSS)], None),
    "dashes outrank nothing": ([dash(LOSS), line(LOSS, 45, years_later=1, load_id=2)], 45),
}


@pytest.mark.parametrize(("lines", "expected"), CASES.values(), ids=CASES)
def test_carryforwards_are_known_only_if_none_can_be_within_other(lines, expected):
    assert with_carryforwards(FILINGS, records(lines))["dta_carryforwards"].item() == expected


def test_an_amount_that_the_filing_states_stands():
    stated = FILINGS.with_columns(dta_carryforwards=12.0)
    assert with_carryforwards(stated, records([OTHER]))["dta_carryforwards"].item() == 12


def test_a_line_with_a_dash_is_no_component():
    assert dta_components(records([OTHER, dash(LOSS)]), FILINGS)["component"].to_list() == ["other"]
