"""The kinds of table that a user can load. A file's kind is told by its columns."""

from dataclasses import dataclass

from transforms.columns import Column, split_lines, tables
from transforms.core.keys import FILING


@dataclass(frozen=True)
class Kind:
    """`name` is the merged view, `records` the unmerged one, and `required` the key as typed.

    A table with one of the `signature` columns is of this kind, and any other holds filings.
    """

    name: str
    records: str
    signature: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, ...]:
        return tables()[self.name].key

    @property
    def required(self) -> tuple[str, ...]:
        return FILING if self is FILINGS else self.key

    @property
    def inputs(self) -> dict[str, Column]:
        table = tables()[self.name]
        totals = split_lines() if self is FILINGS else {}
        return {name: table.columns[name] for name in table.inputs} | totals


FILINGS = Kind("filings", "filing_records")
SCHEDULES = Kind("schedules", "schedule_records", ("tax_year", "reversal", "taxes_paid"))
_PROJECTIONS = (
    Kind(
        "carve_out_inputs",
        "carve_out_records",
        ("policy_liability", "recovery", "loss_used", "loss_carryforward"),
    ),
    Kind("cash_flow_inputs", "cash_flow_records", ("scenario", "asset_income", "new_money_rate")),
    Kind("runoff_inputs", "runoff_records", ("block", "expected_cash_flow", "book_reserve")),
    Kind("payout_patterns", "payout_records", ("payout_year", "share_paid")),
)
OWNERSHIP = Kind("ownership_inputs", "ownership_records", ("share",))
COMPONENTS = Kind("dta_components", "component_records", ("side", "component"))
KINDS = {kind.name: kind for kind in (FILINGS, SCHEDULES, *_PROJECTIONS, OWNERSHIP, COMPONENTS)}
