"""Expectations on schedules, on the rules that filings name, and on admission."""

import polars as pl

from expectations.structure import blocking, row_name, structure, warning
from expectations.suite import agree, between, compare, float_noise, known, one_of
from transforms.admission.facts import schedule_coverage
from transforms.arithmetic import both
from transforms.core.keys import FILING
from transforms.frames import Table
from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE
from transforms.valuation.filer_blocks import with_block_reversals
from transforms.wording import dollars, with_dollars


def _with_usable_regimes(filings: pl.DataFrame, rulebook: Rulebook) -> pl.DataFrame:
    usable = [
        name
        for name in rulebook.regimes
        if name == IN_FORCE or not rulebook.reaches(name, IN_FORCE)
    ]
    named = filings.filter(pl.col("regime").is_not_null())
    return named.with_columns(
        usable=pl.col("regime").is_in(usable), choices=pl.lit(", ".join(usable))
    )


def _years_beside_law(filings: pl.DataFrame, rulebook: Rulebook) -> pl.DataFrame:
    return filings.select(pl.col("year").unique(), checked=rulebook.tax_law.checked_through)


def _schedules_beside_filings(
    schedules: pl.DataFrame, runoff: pl.DataFrame, filings: pl.DataFrame, rulebook: Rulebook
) -> pl.DataFrame:
    filed = filings.select(*FILING, "filer", gross=both("gross_dta"), rate=rulebook.tax_law.rate())
    coverage = schedule_coverage(with_block_reversals(schedules, runoff))
    return (
        schedules.select(FILING)
        .unique()
        .join(coverage, on=FILING, how="left")
        .join(filed, on=FILING, how="left")
    )


def _in_force_beside_bounds(admission: Table) -> pl.DataFrame:
    """Only where paragraph 11 or its like applies: a permitted half_of_reversals may fall below."""
    rows = admission.lazy().filter(regime=IN_FORCE).drop_nulls(["net_admitted", "horizon_years"])
    rows = rows.select(*FILING, "net_admitted", "gross_dta", "dtl")
    for bound in ("no_dta", "uncapped"):
        found = (
            admission.lazy()
            .filter(regime=bound)
            .select(*FILING, pl.col("net_admitted").alias(bound))
        )
        rows = rows.join(found, on=FILING, maintain_order="left")
    return rows.collect()


_row, _result = row_name("schedules"), row_name("admission")
_scheduled_tax = (pl.col("scheduled_reversals") + pl.col("carried_loss")) * pl.col("rate")
_net, _whole_net = pl.col("net_admitted"), pl.col("adjusted_gross_dta") - pl.col("dtl")
_parts = pl.col("valuation_allowance") + pl.col("admitted_before_dtl") + pl.col("nonadmitted")
_taxed = pl.col("binding_limit") != "untaxed"

SUITES = (
    blocking(
        "filings",
        "regimes",
        one_of(
            "named_regime_exists",
            "A regime named on a filing is one that we know and can apply",
            pl.col("usable"),
            [True],
            pl.format(
                '{filer}, {year}: the regime "{regime}" is not one of {choices}. '
                "Correct it, or put its file in the rules folder."
            ),
        ),
        rows=_with_usable_regimes,
    ),
    warning(
        "filings",
        "currency",
        compare(
            "rules_are_checked_for_year",
            "The rules were checked for every loaded year",
            "checked",
            ">=",
            "year",
            pl.format(
                "The rules were last checked for {checked}. {year} runs on the same ones: check that they still hold."
            ),
        ),
        rows=_years_beside_law,
    ),
    structure(
        "schedules",
        compare(
            "taxes_paid_are_past",
            "Taxes paid are for the statement year or before",
            "year",
            ">=",
            "tax_year",
            pl.format(
                "{}: taxes_paid stands in a future year. Move it, or correct the year.", _row
            ),
            where=("taxes_paid", "!="),
        ),
        compare(
            "reversals_are_future",
            "Reversals are in later years",
            "tax_year",
            ">",
            "year",
            pl.format(
                "{}: a reversal must fall after the statement year. Correct its tax_year.", _row
            ),
            where=("reversal", "!="),
        ),
        between(
            "reversal_is_not_negative",
            "A reversal is not negative",
            pl.col("reversal"),
            pl.format(
                "{}: the reversal is {}. List deductible differences only, as positive amounts.",
                _row,
                dollars("reversal"),
            ),
            low=0,
        ),
        compare(
            "carried_loss_is_on_the_statement_year",
            "A carried loss stands on the statement year's row",
            "tax_year",
            "==",
            "year",
            pl.format(
                "{}: loss_carryforward is the balance at the year end. Put it on the row whose tax_year is {year}.",
                _row,
            ),
            where=("loss_carryforward", "!="),
        ),
        between(
            "carried_loss_is_not_negative",
            "A carried loss is not negative",
            pl.col("loss_carryforward"),
            pl.format(
                "{}: loss_carryforward is {}. Give the loss as a positive amount.",
                _row,
                dollars("loss_carryforward"),
            ),
            low=0,
        ),
    ),
    warning(
        "schedules",
        "plausibility",
        known(
            "schedule_has_a_filing",
            "Each schedule belongs to a loaded filing",
            pl.col("filer"),
            pl.lit("There is a schedule but no filing for this filer and year, so it is not used."),
        ).about("tax_year", "schedule_records"),
        known(
            "schedule_is_usable",
            "A schedule has reversals, and income for the ordinary ones of three years",
            pl.col("schedule_years"),
            pl.lit(
                "The schedule lacks reversals, or the taxable income of an early one. Only discounting can use it."
            ),
        ).about("tax_year", "schedule_records"),
        between(
            "schedule_is_within_gross_dta",
            "The tax on scheduled reversals is within 101% of the gross DTA",
            _scheduled_tax - 1.01 * pl.col("gross") - 1,
            with_dollars(
                "The tax on the scheduled reversals and carried losses is {}, and the gross DTA {}. "
                "Check the units.",
                _scheduled_tax,
                "gross",
            ),
            high=0,
        ).about("reversal", "schedule_records"),
        rows=_schedules_beside_filings,
    ),
    structure(
        "admission",
        agree(
            "admission_parts_add_to_gross",
            "The allowance, the admitted and the non-admitted DTA add to the gross DTA",
            pl.when(_taxed).then(_parts),
            pl.col("gross_dta"),
            float_noise(pl.col("gross_dta")),
            pl.format(
                "{}: the parts add to {}, not {}.", _result, dollars(_parts), dollars("gross_dta")
            ),
        ),
        between(
            "admission_parts_are_not_negative",
            "No step admits a negative amount",
            ["carryback", "future", "dtl_offset"],
            pl.format("{}: a step is negative.", _result),
            low=-0.005,
        ),
        between(
            "net_dta_is_within_gross",
            "A computed net DTA is never above the adjusted gross DTA less the DTL",
            pl.when(_taxed).then(_net - _whole_net - float_noise(pl.col("gross_dta", "dtl"))),
            pl.format(
                "{}: the net DTA is {}, and there is only {}.",
                _result,
                dollars(_net),
                dollars(_whole_net),
            ),
            high=0,
        ),
    ),
    blocking(
        "admission",
        "bounds",
        between(
            "bounds_hold_the_rule_in_force",
            "The rule in force admits no less than the offset of DTLs alone, and no more than the whole DTA",
            pl.max_horizontal(pl.col("no_dta") - _net, _net - pl.col("uncapped"))
            - float_noise(pl.col("gross_dta", "dtl")),
            with_dollars(
                "{cocode}, {year}: the rule in force gives {}, outside the bounds of {} and {}.",
                _net,
                "no_dta",
                "uncapped",
            ),
            high=0,
        ),
        rows=_in_force_beside_bounds,
    ),
)
