"""What names a row. Each key is said here once, and light commands may import it."""

# A company's filing, and every result of one.
FILING = ("cocode", "year")
# A row of `filings`, which may also be an industry row. That has no company code.
FILER_YEAR = ("filer", "year")
