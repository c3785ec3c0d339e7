"""The words that a reader sees for the names that the warehouse keeps."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

COMPANIES = ("company", "companies")
# The populations that are sums of the loaded companies. Any other is an industry row.
LOADED = {"consolidated": "Loaded companies, consolidated", "companies": "Loaded companies"}
SECTORS = {
    "pc": "P&C",
    "life": "Life",
    "health": "Health",
    "fraternal": "Fraternal",
    "title": "Title",
    "guaranty": "Guaranty",
    "all": "All",
}
LEVELS = {
    "none": "No action",
    "company": "Company action",
    "regulatory": "Regulatory action",
    "authorized": "Authorized control",
    "mandatory": "Mandatory control",
}
TREND_TESTS = {
    "not_applicable": "Not needed",
    "passed": "Passed",
    "triggered": "Triggered",
    "unknown": "Unknown",
}
PLACEMENTS = {
    "acl": "Added to ACL in full",
    "outside": "Outside the covariance",
    "inside": "Inside the covariance",
    "by_sector": "Life outside, P&C inside",
    "none": "No charge",
}
BASES = {
    "schedule": "Its own schedule",
    "note9": "Note 9",
    "estimated": "An estimate",
    "balance_sheet": "The balance sheet",
    "insufficient": "Too little is given",
}
BINDING = {
    "none": "None",
    "surplus_limit": "Surplus limit",
    "horizon": "Horizon",
    "gate": "Low RBC ratio",
    "share": "A fixed share",
    "offset_only": "No net DTA",
    "discounting": "Discounting",
    "adequacy": "Adequacy",
    "untaxed": "Not taxed",
}
COMPONENTS = {
    "loss_reserve_discount": "Discounting of loss reserves",
    "unearned_premium": "Unearned premium",
    "policyholder_reserves": "Policyholder reserves",
    "investments": "Investments",
    "acquisition_costs": "Acquisition costs",
    "policyholder_dividends": "Policyholder dividends",
    "fixed_assets": "Fixed assets",
    "compensation": "Compensation",
    "pension": "Pension",
    "nonadmitted_receivables": "Non-admitted receivables",
    "operating_loss_carryforward": "Operating loss carry-forward",
    "tax_credit_carryforward": "Tax credit carry-forward",
    "capital_loss_carryforward": "Capital loss carry-forward",
    "real_estate": "Real estate",
    "deferred_premium": "Deferred premium",
    "other": "Other",
    "total": "Total",
    # The further lines of a roll-forward.
    "valuation_allowance": "Valuation allowance",
    "nonadmitted": "Non-admitted DTA",
    "left_over": "Left over, not explained",
    "net_change": "Change in the net admitted DTA",
}
_BY_COLUMN = {
    "sector": SECTORS,
    "basis": BASES,
    "binding_limit": BINDING,
    "trend_test": TREND_TESTS,
    "placement": PLACEMENTS,
    "action_level": LEVELS,
    "action_level_before": LEVELS,
    "action_level_after": LEVELS,
    "component": COMPONENTS,
    "cause": COMPONENTS,
}


def plural(number: int, one: str = "company", many: str = "companies") -> str:
    return f"{number:,} {one if number == 1 else many}"


def capitalized(words: str) -> str:
    return words[:1].upper() + words[1:]


def name_of(filer: Mapping[str, Any]) -> str:
    return str(filer["company"] or filer["cocode"])


@cache
def band_words(name: str) -> str:
    """200_to_300 is 200% to 300%."""
    words = re.sub(r"[\d.]+", lambda found: f"{float(found[0]):,g}%", name).replace("_", " ")
    return capitalized(words)


def in_words(column: str, value: str, titles: Mapping[str, str]) -> str:
    """`titles` are those of the rules."""
    if column in ("regime", "applied_regime", "charge_rule", "rule"):
        return titles.get(value) or value.replace("_", " ")
    if column in ("check_name", "table_name", "column_name"):
        words = re.sub(
            r"\b(dta|dtl|tac|acl|avr|edp|rbc|naic)\b",
            lambda found: found[0].upper(),
            value.replace("_", " "),
        )
        return capitalized(words).replace("ote9", "ote 9")
    return band_words(value) if column == "band" else _BY_COLUMN.get(column, {}).get(value, value)
