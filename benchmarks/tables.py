"""Reading filings from CSV, beside polars.read_csv of the same bytes as text, and from xlsx, beside fastexcel."""

import io

import fastexcel
import polars as pl

from benchmarks.measuring import best_seconds, report
from pipelines.ingest.formats import read_file
from pipelines.ingest.options import ReadOptions
from transforms.synthetic import synthetic_industry

NARROW = [
    "cocode",
    "company",
    "sector",
    "year",
    "surplus",
    "dta_admitted",
    "dta_nonadmitted",
    "tac",
    "acl",
]


def compare(name: str, filings: pl.DataFrame) -> None:
    copies = pl.concat(filings.with_columns(pl.col("cocode") + str(copy)) for copy in range(10))
    small, large = (frame.write_csv().encode() for frame in (filings, copies))
    plain, ours, ten_times = best_seconds(
        lambda: pl.read_csv(small, infer_schema=False),
        lambda: read_file("small.csv", small, ReadOptions()),
        lambda: read_file("large.csv", large, ReadOptions()),
    )
    report(
        f"100,000 filings, {name}, over read_csv",
        ours / plain,
        10,
        f"{ours:.3f} s and {plain:.3f} s",
    )
    report(f"ten times the rows, {name}", ten_times / ours, 12, f"{ten_times:.2f} s")


def compare_workbook(filings: pl.DataFrame) -> None:
    filings.write_excel(workbook := io.BytesIO())
    data = workbook.getvalue()
    plain, ours = best_seconds(
        lambda: fastexcel.read_excel(data).load_sheet(0, schema_sample_rows=None).to_polars(),
        lambda: read_file("industry.xlsx", data, ReadOptions()),
        rounds=2,
    )
    report(
        "100,000 filings in xlsx, over fastexcel",
        ours / plain,
        3,
        f"{ours:.1f} s and {plain:.1f} s",
    )


if __name__ == "__main__":
    industry = synthetic_industry(4500, range(2003, 2026), 1)["filings"].head(100_000)
    compare(f"{industry.width} columns", industry)
    compare(f"{len(NARROW)} columns", industry.select(NARROW))
    compare_workbook(industry)
