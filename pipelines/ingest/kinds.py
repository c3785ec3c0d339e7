"""The kinds of table that a user can load. A file's kind is told by its columns."""

from dataclasses import dataclass

from transforms.columns import Column, split_lines, tables


@dataclass(frozen=True)
class Kind:
    """`name` is the merged view, `records` the unmerged one, `required` the key as typed.

    A table with one of the `signature` columns is of this kind, and any other holds filings.
    """

    name: str
    records: str
    required: tuple[str, ...]
    signature: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, ...]:
        return tables()[self.name].key

    @property
    def inputs(self) -> dict[str, Column]:
        table = tables()[self.name]
        totals = split_lines() if self is FILINGS else {}
        return {name: table.columns[name] for name in table.inputs} | totals


FILINGS = Kind("filings", "filing_records", ("cocode", "year"))
SCHEDULES = Kind(
    "schedules",
    "schedule_records",
    ("cocode", "year", "character", "tax_year"),
    ("tax_year", "reversal", "taxes_paid"),
)
_PROJECTIONS = (
    Kind(
        "carve_out_inputs",
        "carve_out_records",
        ("block", "year"),
        ("policy_liability", "recovery", "loss_used", "loss_carryforward"),
    ),
    Kind(
        "cash_flow_inputs",
        "cash_flow_records",
        ("block", "scenario", "year"),
        ("scenario", "asset_income", "new_money_rate"),
    ),
    Kind(
        "runoff_inputs",
        "runoff_records",
        ("block", "year"),
        ("block", "expected_cash_flow", "book_reserve"),
    ),
    Kind(
        "payout_patterns",
        "payout_records",
        ("payout_pattern", "payout_year"),
        ("payout_year", "share_paid"),
    ),
)
OWNERSHIP = Kind(
    "ownership_inputs", "ownership_records", ("cocode", "year", "parent_cocode"), ("share",)
)
COMPONENTS = Kind(
    "dta_components",
    "component_records",
    ("cocode", "year", "side", "character", "component"),
    ("side", "component"),
)
KINDS = {kind.name: kind for kind in (FILINGS, SCHEDULES, *_PROJECTIONS, OWNERSHIP, COMPONENTS)}
