"""The `admission` view and its workings: the engine's results, labelled for a reader."""

from collections.abc import Iterable, Iterator
from functools import cache

import polars as pl

from transforms.admission import steps
from transforms.admission.engine import admit
from transforms.admission.facts import Facts, both, gather_facts
from transforms.arithmetic import above, positive
from transforms.frames import Table, schema, stack
from transforms.rules import Rulebook

_net, _scheduled = pl.col("net_admitted"), pl.col("scheduled")
_limited = pl.col("horizon_years").is_not_null()
_on_schedule = _scheduled & _limited
_ASSUMPTIONS = {
    "a missing EDP or goodwill counts as 0": (pl.col("surplus_source") == "balance_sheet")
    & (pl.col("edp").is_null() | pl.col("goodwill").is_null()),
    "a missing allowance, or half of a Note 9 line, counts as 0": ~pl.col("from_balance_sheet")
    & (pl.col("assumes_balances") | (pl.col("reads_steps") & pl.col("assumes_steps"))),
    "the filed step (b) stands in for the realizable DTA": pl.col("reads_steps")
    & pl.col("assumes_future"),
    "amounts are extended or scaled to a period that the filing does not give": pl.col("rescaled"),
    "any valuation allowance is inside the filed non-admitted DTA, so the total is an upper bound": pl.col(
        "from_balance_sheet"
    ),
    "the schedule ends within the horizon, and later years count no reversal": _on_schedule
    & (pl.col("schedule_years") < pl.col("horizon_years"))
    & above(pl.col("adjusted_gross_dta"), pl.col("scheduled_reversals") * pl.col("rate")),
    "the schedule lists no taxes paid, so none count": _on_schedule & ~pl.col("schedule_has_taxes"),
    "a blank reversal or capital gain in the schedule counts as 0": _on_schedule
    & pl.col("schedule_has_blanks"),
}


@cache
def _sentences() -> pl.Series:
    """Every combination of assumptions, at the number whose bits say which hold."""
    combinations = range(2 ** len(_ASSUMPTIONS))
    return pl.Series(
        [
            "; ".join(it for bit, it in enumerate(_ASSUMPTIONS) if code >> bit & 1) or None
            for code in combinations
        ]
    )


def _assumptions() -> pl.Expr:
    bits = (
        it.fill_null(False).cast(pl.UInt32) * 2**bit for bit, it in enumerate(_ASSUMPTIONS.values())
    )
    return pl.when(_net.is_not_null() & ~pl.col("untaxed")).then(
        pl.lit(_sentences()).gather(pl.sum_horizontal(bits))
    )


def _lacking() -> pl.Expr:
    """The first thing whose absence left no figure."""
    needs = {
        "gross_dta and valuation_allowance (Note 9A(1)), not negative": pl.col(
            "adjusted_gross_dta"
        ).is_null(),
        "dtl (Note 9A(1)), not negative": pl.col("dtl").is_null(),
        "a run-off block that names this filer": pl.col("binding_limit") == "adequacy",
        "a schedule, or Note 9A(2) over a horizon of a year or more": pl.col("binding_limit")
        == "discounting",
        "tac, acl and dta_admitted, with the DTA that the narrower regime admits": pl.col(
            "window_years"
        ).is_null(),
        "a schedule, or filed_carryback (Note 9A(2))": pl.col("carryback").is_null(),
        "the gate's ratio: tac, acl and dta_admitted, or filed_ratio_pct": ~_limited,
        "a schedule, or filed_realizable over a known horizon of a year or more": both(
            "realizable"
        ).is_null(),
        "surplus and dta_admitted": pl.lit(True),
    }
    return pl.when(_net.is_null()).then(
        pl.coalesce(pl.when(it).then(pl.lit(name)) for name, it in needs.items())
    )


def basis() -> pl.Expr:
    return (
        pl.when(_net.is_null())
        .then(pl.lit("insufficient"))
        .when(pl.col("from_balance_sheet") | pl.col("adjusted_gross_dta").is_null())
        .then(pl.lit("balance_sheet"))
        .when("estimated")
        .then(pl.lit("estimated"))
        .when(_scheduled | pl.col("from_projection"))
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
        **{name: pl.when(known & ~untaxed).then(it) for name, it in steps.corridor().items()},
        regime=pl.lit(regime),
        basis=basis(),
        binding_limit=pl.when(known).then(binding),
        realizable=both("realizable"),
        tax_rate="rate",
        own_horizon_years="own_horizon",
        difference=pl.when(silent_on_dtl).then(positive(_net)).otherwise(_net)
        - pl.col("filed_net"),
        assumptions=_assumptions(),
        lacking=_lacking(),
        carryback=pl.when(known).then("carryback"),
        future=pl.when(known).then("future"),
        dtl_offset=pl.when(known).then("dtl_offset"),
    )
    return labelled.sort("filing_row").select(
        pl.col(it).cast(kind) for it, kind in schema("admission").items()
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
    projection = admission_facts.projection
    used = (
        admission.lazy()
        .select("cocode", "year", "window_years", pl.col("horizon_years").fill_null(0))
        .join(projection.filers.lazy(), on=["cocode", "year"], how="semi")
        .drop_nulls()
        .unique()
        .collect()
    )
    years = (
        filers.join(year, on=["cocode", "year"])
        for (window, horizon), filers in used.partition_by(terms, as_dict=True).items()
        for year in projection.workings(int(str(window)), int(str(horizon)))
    )
    return stack(years, "schedule_workings").sort("cocode", "year", *terms, "tax_year")
