"""Every suite, in one list."""

from expectations import admission, filing_check, filings, industry, rbc, valuation

SUITES = (
    *filings.SUITES,
    *industry.SUITES,
    *admission.SUITES,
    *filing_check.SUITES,
    *rbc.SUITES,
    *valuation.SUITES,
)
