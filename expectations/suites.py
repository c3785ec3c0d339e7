"""Every suite, in one list."""

from expectations import filings, industry

SUITES = (*filings.SUITES, *industry.SUITES)
