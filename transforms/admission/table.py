"""The `admission` view and its workings: each regime's results, labelled for a reader."""

from collections.abc import Iterable, Iterator

import polars as pl

from transforms.admission.assumptions import assumptions, lacking
from transforms.admission.facts import Facts, gather_facts
from transforms.admission.paragraph_11 import corridor
from transforms.admission.regimes import admit
from transforms.arithmetic import both, positive
from transforms.core.keys import FILING
from transforms.frames import Table, schema, stack
from transforms.rules import Rulebook

_net = pl.col("net_admitted")


def basis() -> pl.Expr:
    return (
        pl.when(_net.is_null())
        .then(pl.lit("insufficient"))
        .when(pl.col("from_balance_sheet") | pl.col("adjusted_gross_dta").is_null())
        .then(pl.lit("balance_sheet"))
        .when("estimated")
        .then(pl.lit("estimated"))
        .when(pl.col("scheduled") | pl.col("from_projection"))
        .then(pl.lit("schedule"))
        .otherwise(pl.lit("note9"))
    )


def _labelled(results: pl.LazyFrame, regime: str) -> pl.LazyFrame:
    known, untaxed = _net.is_not_null(), pl.col("untaxed")
    binding = (
        pl.when(untaxed)
        .then(pl.lit("untaxed"))
        .when(pl.col("nonadmitted") <= 1e-6 + 1e-14 * pl.col("adjusted_gross_dta").fill_null(0))
        .then(pl.lit("none"))
        .otherwise("binding_limit")
    )
    # A filer that reports no DTA and says nothing of a net DTL may well have one.
    silent_on_dtl = pl.col("net_dtl").is_null() & (pl.col("dta_admitted") == 0)
    labelled = results.with_columns(
        **{name: pl.when(known & ~untaxed).then(value) for name, value in corridor().items()},
        regime=pl.lit(regime),
        basis=basis(),
        binding_limit=pl.when(known).then(binding),
        realizable=both("realizable"),
        tax_rate="rate",
        own_horizon_years="own_horizon",
        difference=pl.when(silent_on_dtl).then(positive(_net)).otherwise(_net)
        - pl.col("filed_net"),
        assumptions=assumptions(),
        lacking=lacking(),
        carryback=pl.when(known).then("carryback"),
        future=pl.when(known).then("future"),
        dtl_offset=pl.when(known).then("dtl_offset"),
    )
    return labelled.sort("filing_row").select(
        pl.col(name).cast(kind) for name, kind in schema("admission").items()
    )


def admission_facts(
    filings: pl.DataFrame, schedules: pl.DataFrame, runoff: pl.DataFrame, rulebook: Rulebook
) -> Facts:
    """Each filer's amounts, tax law and schedule, ready for any regime."""
    return gather_facts(filings, schedules, rulebook, runoff=runoff)


def by_regime(admission_facts: Facts, regimes: Iterable[str]) -> Iterator[pl.DataFrame]:
    for name in regimes:
        yield _labelled(admit(admission_facts, name), name).collect(engine="in-memory")


def under(facts: Facts, regimes: Iterable[str]) -> pl.DataFrame:
    return pl.concat(by_regime(facts, regimes))


def schedule_workings(admission_facts: Facts, admission: Table) -> pl.DataFrame:
    terms = ["window_years", "horizon_years"]
    lookup = admission_facts.lookup
    used = (
        admission.lazy()
        .select(*FILING, "window_years", pl.col("horizon_years").fill_null(0))
        .join(lookup.filers.lazy(), on=FILING, how="semi")
        .drop_nulls()
        .unique()
        .collect()
    )
    years = (
        filers.join(year, on=FILING)
        for (window, horizon), filers in used.partition_by(terms, as_dict=True).items()
        for year in lookup.workings(int(str(window)), int(str(horizon)))
    )
    return stack(years, "schedule_workings").sort(*FILING, *terms, "tax_year")
