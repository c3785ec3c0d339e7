"""What is known of each filer before any regime is applied."""

from dataclasses import dataclass

import polars as pl

from transforms.admission import gates
from transforms.admission.schedule import Projection, schedule_coverage
from transforms.arithmetic import lesser, positive, ratio
from transforms.columns import CHARACTERS, split_lines
from transforms.frames import empty
from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE, ByYear, Limits
from transforms.valuation.filer_blocks import block_reserves, with_block_reversals

_RESCALED = ("gross_dta", "valuation_allowance", "dtl", "filed_realizable", "filed_future")


@dataclass(frozen=True)
class Facts:
    frame: pl.DataFrame
    projection: Projection
    rulebook: Rulebook
    schedules: pl.DataFrame


def both(line: str) -> pl.Expr:
    """Ordinary plus capital."""
    return pl.col(f"{line}_ordinary") + pl.col(f"{line}_capital")


def _settled_note9(filings: pl.LazyFrame) -> pl.LazyFrame:
    """Fill a half-given line and a missing allowance with 0, and remember that it was assumed.

    A negative amount has no meaning on these lines, so it makes its line unknown.
    """
    settled: dict[str, pl.Expr] = {}
    half_given = {}
    for line in split_lines():
        parts = [pl.col(f"{line}_{it}") for it in CHARACTERS]
        given = pl.any_horizontal(it.is_not_null() for it in parts) | (
            line == "valuation_allowance"
        )
        usable = given & pl.all_horizontal(it.fill_null(0) >= 0 for it in parts)
        settled |= {it.meta.output_name(): pl.when(usable).then(it.fill_null(0)) for it in parts}
        half_given[line] = given & both(line).is_null()
    return filings.with_columns(
        **settled,
        assumes_balances=pl.any_horizontal(
            half_given[it] for it in ("gross_dta", "valuation_allowance", "dtl")
        ),
        assumes_steps=half_given["filed_carryback"] | half_given["filed_realizable"],
    )


def _balance_sheet(filings: pl.LazyFrame) -> pl.LazyFrame:
    """Surplus and TAC with the filed DTA taken out, which is the same under every regime."""
    note_net = both("filed_carryback") + both("filed_future") + both("filed_offset") - both("dtl")
    owed = pl.col("net_dtl")
    booked = pl.coalesce(pl.col("dta_admitted") - owed.fill_null(0), pl.when(owed > 0).then(-owed))
    filed = pl.coalesce(booked, note_net, pl.when(pl.col("sector") == "fraternal").then(0.0))
    admitted = pl.coalesce("dta_admitted", positive(filed))
    intangible = pl.col("edp").fill_null(0) + pl.col("goodwill").fill_null(0)
    return filings.with_columns(
        filed_net=filed,
        filed_total=booked + pl.col("dta_nonadmitted"),
        intangible=intangible,
        tac_without_dta=pl.col("tac") - admitted,
        surplus_on_sheet=pl.col("surplus") - admitted - intangible,
    ).with_columns(
        current_surplus=pl.coalesce("surplus_on_sheet", "filed_adjusted_surplus"),
        filer_gate=gates.gate_of_filer(),
    )


def _at_rate(filings: pl.LazyFrame, old: pl.Expr, new: float | None) -> pl.LazyFrame:
    """A new rate rescales the deferred amounts. Taxes already paid stay as they are."""
    if new is None:
        return filings.with_columns(rate=old, rate_scale=1.0)
    scale = pl.when(old == new).then(1.0).otherwise(ratio(pl.lit(new), old))
    names = [f"{line}_{it}" for line in _RESCALED for it in CHARACTERS]
    rescaled = pl.col(*names, "filed_total", "dta_carryforwards") * scale
    return filings.with_columns(rescaled, rate=pl.lit(new), rate_scale=scale)


def _adjusted_gross(filings: pl.LazyFrame) -> pl.LazyFrame:
    """An allowance larger than the DTA of its character comes out of the other character."""
    left = {
        it: pl.col(f"gross_dta_{it}") - pl.col(f"valuation_allowance_{it}") for it in CHARACTERS
    }
    total = positive(left["ordinary"] + left["capital"])
    capital = lesser(positive(left["capital"]), total)
    return filings.with_columns(
        gross_dta=both("gross_dta"),
        valuation_allowance=both("gross_dta") - total,
        adjusted_gross_dta=total,
        adjusted_capital=capital,
        adjusted_ordinary=total - capital,
        dtl=both("dtl"),
    )


def _within(name: str, amounts: dict[str, pl.Expr], room: dict[str, pl.Expr]) -> dict[str, pl.Expr]:
    """Cap by character. A total that came without its split may hold capital too."""
    spill = positive(amounts["ordinary"] - room["ordinary"]) * pl.col("note9_unsplit")
    return {
        f"{name}_ordinary": lesser(amounts["ordinary"], room["ordinary"]),
        f"{name}_capital": lesser(amounts["capital"] + spill, room["capital"]),
    }


def _filed_steps(filings: pl.LazyFrame) -> pl.LazyFrame:
    """Step (a) and the realizable DTA as filed, but never more than there is: filers print more."""
    adjusted = {it: pl.col(f"adjusted_{it}") for it in CHARACTERS}
    carryback = {it: pl.col(f"filed_carryback_{it}") for it in CHARACTERS}
    realizable = {
        it: pl.coalesce(f"filed_realizable_{it}", f"filed_future_{it}") for it in CHARACTERS
    }
    refund = pl.col("parent_refund_limit").fill_null(float("inf"))
    capital = lesser(pl.col("own_carryback_capital"), refund)
    left = {it: adjusted[it] - pl.col(f"own_carryback_{it}") for it in CHARACTERS}
    return (
        filings.with_columns(**_within("own_carryback", carryback, adjusted))
        .with_columns(
            own_carryback_capital=capital,
            own_carryback_ordinary=lesser(pl.col("own_carryback_ordinary"), refund - capital),
        )
        .with_columns(
            **_within("own_realizable", realizable, left),
            assumes_future=both("filed_realizable").is_null(),
        )
    )


def _regime_in_force(rulebook: Rulebook) -> pl.Expr:
    in_force = rulebook.regimes[IN_FORCE]
    assert isinstance(in_force, ByYear)
    by_year = [
        pl.when(pl.col("year") >= it.from_year).then(pl.lit(it.regime))
        for it in reversed(in_force.periods)
    ]
    # Before the first period, no DTA was an asset.
    return pl.coalesce(
        pl.when(pl.col("regime") != IN_FORCE).then("regime"), *by_year, pl.lit("no_dta")
    )


def _own_terms(filers: pl.DataFrame, name: str, rulebook: Rulebook) -> pl.DataFrame:
    """The window, horizon and share behind the filed amounts: what the filer used, right or wrong."""
    regime, terms = rulebook.regime(name), ("own_window", "own_horizon", "own_share")
    if not isinstance(regime, Limits):
        return filers.with_columns(pl.lit(None, pl.Float64).alias(it) for it in terms)
    states_ratio = (pl.col("filer_gate") == "rbc") & (pl.col("filed_ratio_pct") > 0)
    gate = pl.when(states_ratio).then(pl.lit("filed_ratio", gates.GATES)).otherwise("filer_gate")
    found = (
        filers.with_columns(**gates.gate_terms(gate, both("own_carryback"), pl.lit(0.0)))
        .with_columns(tier=gates.tier_number(regime, gate))
        .select(
            own_window=pl.lit(float(regime.carryback_years)),
            own_horizon=gates.tier_value(regime, "horizon_years"),
            own_share=gates.tier_value(regime, "limit_share"),
        )
    )
    if not regime.election:
        return filers.hstack(found)
    otherwise = _own_terms(filers, regime.election.otherwise, rulebook)
    return otherwise.with_columns(
        pl.when("elects_in_force").then(found[it]).otherwise(it).alias(it) for it in terms
    )


def _own_pace(character: str) -> dict[str, pl.Expr]:
    """What a year less, or a year more, would change in the filed realizable DTA."""
    reach, horizon = (
        lesser(pl.col("own_window"), pl.col(f"period_{character}")),
        pl.col("own_horizon"),
    )
    yearly = ratio(pl.col(f"own_realizable_{character}"), horizon)
    carried = (
        pl.col(f"own_carryback_{character}")
        * pl.col("rate_scale")
        / pl.max_horizontal(reach, horizon)
    )
    return {
        f"own_reach_{character}": reach,
        f"own_shrinking_{character}": yearly,
        f"own_growing_{character}": yearly + carried,
    }


def gather_facts(
    filings: pl.DataFrame,
    schedules: pl.DataFrame,
    rulebook: Rulebook,
    tax_rate: float | None = None,
    longest_horizon: int = 0,
    runoff: pl.DataFrame | None = None,
) -> Facts:
    """`tax_rate` and `longest_horizon` are a study's."""
    law, runoff = rulebook.tax_law, empty("runoff") if runoff is None else runoff
    schedules = with_block_reversals(schedules, runoff)
    lazy = (
        filings.lazy()
        .filter(pl.col("level") != "industry")
        .pipe(_settled_note9)
        .pipe(_balance_sheet)
    )
    frame = (
        _at_rate(lazy, law.rate(), tax_rate)
        .pipe(_adjusted_gross)
        .pipe(_filed_steps)
        .with_columns(
            **law.loss_rules(),
            regime_in_force=_regime_in_force(rulebook),
            elects_in_force=pl.coalesce(
                "elects_10r", (pl.col("regime") != IN_FORCE).fill_null(False)
            ),
            untaxed=(pl.col("sector") == "fraternal").fill_null(False),
        )
        .join(
            schedule_coverage(schedules).lazy(),
            on=["cocode", "year"],
            how="left",
            maintain_order="left",
        )
        .join(
            block_reserves(runoff).lazy(), on=["cocode", "year"], how="left", maintain_order="left"
        )
        .with_row_index("filing_row")
        .collect(engine="in-memory")
    )
    parts = frame.partition_by("regime_in_force", as_dict=True) or {("no_dta",): frame}
    frame = pl.concat(
        _own_terms(part, str(name), rulebook) for (name,), part in parts.items()
    ).sort("filing_row")
    scheduled = pl.col("schedule_years").is_not_null() & pl.col("adjusted_gross_dta").is_not_null()
    frame = frame.with_columns(
        **_own_pace("ordinary"),
        **_own_pace("capital"),
        scheduled=scheduled,
        schedule_row=pl.when(scheduled).then(scheduled.cum_sum() - 1),
        implied_surplus=ratio(pl.col("filed_surplus_limit"), pl.col("own_share")),
    )
    horizon = max(longest_horizon, rulebook.longest_horizon)
    projection = Projection(frame.filter("scheduled"), schedules, law.longest_carryback, horizon)
    return Facts(frame, projection, rulebook, schedules)
