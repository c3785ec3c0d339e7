"""What is known of each filer before any regime is applied."""

from dataclasses import dataclass

import polars as pl
from polars import col, when

from transforms.admission import from_note9, shocks, tiers
from transforms.admission.machinery.grid import worked_out
from transforms.admission.machinery.schedule_lookup import ScheduleLookup
from transforms.admission.own_tier import with_own_terms
from transforms.arithmetic import Step, both, lesser, positive, ratio
from transforms.columns import CHARACTERS, split_lines
from transforms.core.keys import FILING
from transforms.frames import empty
from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE, ByYear
from transforms.valuation.filer_blocks import block_reserves, with_block_reversals

# A schedule is used if it has the income of at least this many years of ordinary reversals.
_INCOME_YEARS = 3


@dataclass(frozen=True)
class Facts:
    """`frame` has a row for each filing. `schedules` includes what run-off blocks supply."""

    frame: pl.DataFrame
    lookup: ScheduleLookup
    rulebook: Rulebook
    schedules: pl.DataFrame


def _settled_note9() -> Step:
    """Fill a half-given line and a missing allowance with 0, and remember that it was assumed.

    A negative amount has no meaning on these lines, so it makes its line unknown.
    """
    settled: Step = {}
    half_given = {}
    for line in split_lines():
        names = [f"{line}_{character}" for character in CHARACTERS]
        given = pl.any_horizontal(col(name).is_not_null() for name in names)
        if line == "valuation_allowance":
            given = pl.lit(True)
        usable = given & pl.all_horizontal(col(name).fill_null(0) >= 0 for name in names)
        settled |= {name: when(usable).then(col(name).fill_null(0)) for name in names}
        half_given[line] = given & both(line).is_null()
    balances = half_given["gross_dta"] | half_given["valuation_allowance"] | half_given["dtl"]
    steps = half_given["filed_carryback"] | half_given["filed_realizable"]
    return settled | {"assumes_balances": balances, "assumes_steps": steps}


def _balance_sheet() -> list[Step]:
    """Surplus and TAC before any net DTA, which are the same under every regime.

    A preparer, who does not know its DTA yet, states them. For the others, the filed DTA is
    taken out.
    """
    owed = col("net_dtl")
    booked = pl.coalesce(col("dta_admitted") - owed.fill_null(0), when(owed > 0).then(-owed))
    admitted = pl.coalesce(col("dta_admitted"), positive(col("filed_net")))

    def before_dta(name: str) -> pl.Expr:
        stated = col(f"{name}_without_dta")
        return pl.coalesce(when("is_preparer").then(stated), col(name) - admitted, stated)

    stated = col("surplus_without_dta").is_not_null() | col("tac_without_dta").is_not_null()
    note_steps = both("filed_carryback") + both("filed_future") + both("filed_offset")
    return [
        {
            "untaxed": (col("sector") == "fraternal").fill_null(False),
            "is_preparer": col("dta_admitted").is_null() & stated,
            "note9_net": note_steps - both("dtl"),
            "intangible": col("edp").fill_null(0) + col("goodwill").fill_null(0),
        },
        {
            "filed_net": pl.coalesce(booked, col("note9_net"), when("untaxed").then(0.0)),
            "filed_total": booked + col("dta_nonadmitted"),
        },
        {"surplus_before_dta": before_dta("surplus"), "tac_before_dta": before_dta("tac")},
        {"surplus_on_sheet": col("surplus_before_dta") - col("intangible")},
        {
            "year_end_base": pl.coalesce("surplus_on_sheet", "filed_adjusted_surplus"),
            "filer_gate": tiers.gate_of_filer(),
        },
    ]


def _adjusted_gross() -> Step:
    """An allowance larger than the DTA of its character comes out of the other character."""
    ordinary = col("gross_dta_ordinary") - col("valuation_allowance_ordinary")
    capital = col("gross_dta_capital") - col("valuation_allowance_capital")
    total = positive(ordinary + capital)
    capital = lesser(positive(capital), total)
    return {
        "gross_dta": both("gross_dta"),
        "valuation_allowance": both("gross_dta") - total,
        "adjusted_gross_dta": total,
        "adjusted_capital": capital,
        "adjusted_ordinary": total - capital,
        "dtl": both("dtl"),
    }


def _within(name: str, amounts: Step, room: Step) -> Step:
    """Cap by character. A total that came without its split may hold capital too."""
    spill = positive(amounts["ordinary"] - room["ordinary"]) * col("note9_unsplit")
    return {
        f"{name}_ordinary": lesser(amounts["ordinary"], room["ordinary"]),
        f"{name}_capital": lesser(amounts["capital"] + spill, room["capital"]),
    }


def _filed_steps() -> list[Step]:
    """Step (a) and the realizable DTA as filed, but never more than there is: filers print more."""
    adjusted, carryback, realizable, left = {}, {}, {}, {}
    for character in CHARACTERS:
        adjusted[character] = col(f"adjusted_{character}")
        carryback[character] = col(f"filed_carryback_{character}")
        realizable[character] = pl.coalesce(
            f"filed_realizable_{character}", f"filed_future_{character}"
        )
        left[character] = adjusted[character] - col(f"own_carryback_{character}")
    refund = positive(col("parent_refund_limit")).fill_null(float("inf"))
    capital = lesser(col("own_carryback_capital"), refund)
    return [
        _within("own_carryback", carryback, adjusted),
        {
            "own_carryback_capital": capital,
            "own_carryback_ordinary": lesser(col("own_carryback_ordinary"), refund - capital),
        },
        _within("own_realizable", realizable, left),
        {"assumes_future": both("filed_realizable").is_null()},
    ]


def _law(rulebook: Rulebook) -> Step:
    """The tax law and the regime of each filing's year."""
    law, in_force = rulebook.tax_law, rulebook.regimes[IN_FORCE]
    assert isinstance(in_force, ByYear)
    by_year = [
        when(col("year") >= period.from_year).then(pl.lit(period.regime))
        for period in reversed(in_force.periods)
    ]
    permitted_practice = when(col("regime") != IN_FORCE).then("regime")
    return {
        **law.loss_rules(),
        "filed_rate": law.rate(),
        "rate": law.rate(),
        "rate_scale": pl.lit(1.0),
        # Before the first period, no DTA was an asset.
        "regime_in_force": pl.coalesce(permitted_practice, *by_year, pl.lit("no_dta")),
        "elects_in_force": pl.coalesce("elects_10r", permitted_practice.is_not_null()),
    }


def schedule_coverage(schedules: pl.DataFrame) -> pl.DataFrame:
    """For each filer with a usable schedule, how far it goes and what it leaves unsaid."""
    ahead, reversal, income = col("tax_year") - col("year"), col("reversal"), col("taxable_income")
    ordinary, carries_loss = col("character") == "ordinary", col("loss_carryforward") > 0
    could_use_loss = (ahead > 0) & carries_loss.any().over(*FILING, "character")
    rows = schedules.with_columns(no_income=((reversal > 0) | could_use_loss) & income.is_null())
    income_ends = ahead.filter(ordinary & col("no_income")).min()
    no_reversal = income.is_not_null() & reversal.is_null()
    projects_income = (ahead > 0) & income.is_not_null()
    has_deductions = (reversal.count() > 0) | (carries_loss.any() & projects_income.any())
    return (
        rows.group_by(FILING)
        .agg(
            usable=has_deductions & (income_ends > _INCOME_YEARS).fill_null(True),
            income_ends=income_ends,
            schedule_years=ahead.max(),
            schedule_has_blanks=((col("no_income") & ~ordinary) | no_reversal).any(),
            schedule_has_taxes=col("taxes_paid").count() > 0,
            scheduled_reversals=reversal.sum(),
            carried_loss=col("loss_carryforward").sum(),
        )
        .filter("usable")
        .drop("usable")
    )


def facts_of(
    frame: pl.DataFrame, schedules: pl.DataFrame, rulebook: Rulebook, horizon: int = 0
) -> Facts:
    """Add what follows from the amounts at their tax rate, for horizons up to this one."""
    scheduled = col("schedule_years").is_not_null() & col("adjusted_gross_dta").is_not_null()
    frame = frame.with_columns(
        **from_note9.yearly_amounts("ordinary"),
        **from_note9.yearly_amounts("capital"),
        scheduled=scheduled,
        schedule_row=when(scheduled).then(scheduled.cum_sum() - 1),
    )
    lookup = ScheduleLookup(
        frame.filter("scheduled"),
        schedules,
        rulebook.tax_law.longest_carryback,
        max(horizon, rulebook.longest_horizon),
    )
    return Facts(frame, lookup, rulebook, schedules)


def gather_facts(
    filings: pl.DataFrame,
    schedules: pl.DataFrame,
    rulebook: Rulebook,
    runoff: pl.DataFrame | None = None,
) -> Facts:
    """Each filer's amounts, tax law and schedule, ready for any regime."""
    runoff = empty("runoff") if runoff is None else runoff
    schedules = with_block_reversals(schedules, runoff)
    steps = [
        _settled_note9(),
        *_balance_sheet(),
        _adjusted_gross(),
        *_filed_steps(),
        _law(rulebook),
    ]
    frame = (
        worked_out(filings.lazy().filter(col("level") != "industry"), steps)
        .join(schedule_coverage(schedules).lazy(), on=FILING, how="left", maintain_order="left")
        .join(block_reserves(runoff).lazy(), on=FILING, how="left", maintain_order="left")
        .with_row_index("filing_row")
        .collect(engine="in-memory")
    )
    parts = frame.partition_by("regime_in_force", as_dict=True) or {("no_dta",): frame}
    frame = (
        pl.concat(
            with_own_terms(part.lazy(), str(name), rulebook) for (name,), part in parts.items()
        )
        .with_columns(surplus_behind_limit=ratio(col("filed_surplus_limit"), col("own_share")))
        .sort("filing_row")
        .collect(engine="in-memory")
    )
    return facts_of(frame, schedules, rulebook)


def for_study(facts: Facts, tax_rate: float | None, longest_horizon: int) -> Facts:
    """The same filers at a study's tax rate, and ready for its longest horizon."""
    if tax_rate is None and facts.lookup.covers(longest_horizon):
        return facts
    steps = [] if tax_rate is None else shocks.new_tax_rate(float(tax_rate))
    frame = worked_out(facts.frame.lazy(), steps).collect(engine="in-memory")
    return facts_of(frame, facts.schedules, facts.rulebook, longest_horizon)
