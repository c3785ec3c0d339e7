"""Every suite, in one list."""

from expectations import admission, filing_check, filings, industry, projections, rbc, valuation

SUITES = (
    *filings.SUITES,
    *industry.SUITES,
    *admission.SUITES,
    *filing_check.SUITES,
    *rbc.SUITES,
    *projections.SUITES,
    *valuation.SUITES,
)
