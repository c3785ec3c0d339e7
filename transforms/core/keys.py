"""What names a row. Each key is said here once."""

import polars as pl

# A company's filing, and every result of one.
FILING = ("cocode", "year")
# A row of `filings`, which may also be an industry row. That has no company code.
FILER_YEAR = ("filer", "year")


def filer_key() -> pl.Expr:
    """The company code. An industry row has none, and goes by its name and sector."""
    return (
        pl.when(pl.col("level") == "industry")
        .then(pl.format("{company} ({sector})"))
        .otherwise("cocode")
        .alias("filer")
    )
