"""Every suite, in one list."""

from expectations import (
    admission,
    filing_check,
    filings,
    groups,
    industry,
    projections,
    rbc,
    self_checks,
    valuation,
)

SUITES = (
    *filings.SUITES,
    *groups.SUITES,
    *industry.SUITES,
    *admission.SUITES,
    *filing_check.SUITES,
    *rbc.SUITES,
    *self_checks.SUITES,
    *projections.SUITES,
    *valuation.SUITES,
)
