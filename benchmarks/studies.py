"""A grid study over 4,500 filers, beside pandas and NumPy. Each starts from the merged filings."""

import resource
import subprocess
import sys
from itertools import product

import numpy as np
import polars as pl

from benchmarks.measuring import best_seconds, report
from pipelines.ingest.intake.in_memory import table_from_frame
from transforms.admission.facts import gather_facts
from transforms.frames import empty
from transforms.rbc.position import rbc_position
from transforms.rules import load_rules
from transforms.studies.results import run_study
from transforms.studies.spec import load_study
from transforms.synthetic import synthetic_industry

YEAR = 2025


def grid(losses: int) -> dict[str, list[float]]:
    return {
        "admission.horizon_years": list(range(1, 11)),
        "admission.limit_share": [step / 40 for step in range(1, 11)],
        "shocks.loss_share_of_surplus": [0.3 * step / losses for step in range(losses)],
    }


def ours(filings: pl.DataFrame, losses: int) -> pl.DataFrame:
    lines = [
        'charge_rule = "academy_2010"',
        "details = false",
        *(f"{key} = {values}" for key, values in grid(losses).items()),
    ]
    rulebook, schedules = load_rules(), empty("schedules")
    position = rbc_position(gather_facts(filings, schedules, rulebook), filings)
    return run_study(
        load_study("grid.toml", "\n".join(lines).encode(), rulebook), position
    ).study_summary


def compare(filings: pl.DataFrame) -> None:
    import pandas as pd

    from benchmarks.study_rivals import with_numpy, with_pandas

    variants = pd.DataFrame(
        product(*grid(10).values()), columns=["horizon", "share", "loss"]
    ).reset_index(names="variant")
    table = filings.to_pandas()
    totals = (
        ours(filings, 10)
        .filter(sector="all", band="all")
        .with_columns(computed=pl.col("filers") - pl.col("not_computed"))
    )
    for rival in (with_pandas, with_numpy):
        for name, values in rival(table, YEAR, variants).items():
            # Our sums are of whole cents.
            np.testing.assert_allclose(
                totals[name],
                values,
                rtol=0,
                atol=2 if totals[name].dtype.is_float() else 0,
                err_msg=name,
            )
    own, pandas, numpy = best_seconds(
        lambda: ours(filings, 10),
        lambda: with_pandas(table, YEAR, variants),
        lambda: with_numpy(table, YEAR, variants),
        rounds=7,
    )
    report(
        "1,000 variants, pandas over ours",
        pandas / own,
        2.5,
        f"{pandas:.2f} s and {own:.2f} s",
        at_least=True,
    )
    report("1,000 variants, ours over NumPy", own / numpy, 1.5, f"NumPy {numpy:.2f} s")


def grow(filings: pl.DataFrame) -> None:
    small, large = best_seconds(lambda: ours(filings, 10), lambda: ours(filings, 100), rounds=2)
    report("10,000 variants over 1,000", large / small, 10, f"{large:.1f} s")
    report(
        "10,000 variants, peak memory in GB",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
        2,
        "whole process",
    )


if __name__ == "__main__":
    # The rivals know no schedules, RBC components or owners, so the industry is given none.
    industry = synthetic_industry(4500, range(YEAR - 3, YEAR + 1), 1)["filings"].drop("^rbc_.*$")
    merged = table_from_frame("filings", industry.drop("parent_cocode"))
    if sys.argv[1:] == ["grow"]:
        grow(merged)
    else:
        compare(merged)
        subprocess.run([sys.executable, "-m", "benchmarks.studies", "grow"], check=True)
