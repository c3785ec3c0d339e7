"""Say whom each finding concerns."""

import polars as pl

from transforms.frames import conform


def named_findings(findings: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    """Fill in the name and sector of each filer, and put the findings in a fixed order."""
    known = ("company", "sector", "synthetic")
    filers = filings.drop_nulls("cocode").group_by("cocode").agg(pl.col(known).last())
    named = findings.join(filers, on="cocode", how="left", suffix="_filed").with_columns(
        pl.coalesce(name, f"{name}_filed") for name in known
    )
    return conform(named, "findings").sort("check_name", "year", "cocode", "message")
