"""The filing check: a filer's Note 9 against itself, its balance sheet and our recomputation.

Real filings fail these, so they only warn. Each allows one printed unit for each term.
"""

from dataclasses import replace

import polars as pl

from expectations.differing_steps import OUR_STEPS, most_differing_figure, with_differing_steps
from expectations.structure import warning
from expectations.suite import Check, agree, between, first_known
from transforms.arithmetic import both, lesser, positive
from transforms.columns import CHARACTERS, split_lines
from transforms.core.keys import FILING
from transforms.frames import Table
from transforms.rules.regime import IN_FORCE
from transforms.wording import first_that_holds, percent, with_dollars

_NOTE = [f"{line}_{character}" for line in split_lines() for character in CHARACTERS]
_unit = pl.col("unit")


def _rounding_unit() -> pl.Expr:
    """The file's unit, or a finer one if it has decimals. A note may be in thousands although
    its file is in dollars, which shows in its amounts."""
    amounts = [pl.col(name).fill_null(0) for name in _NOTE]
    has_note = pl.any_horizontal(amount != 0 for amount in amounts)

    def fits(unit: float) -> pl.Expr:
        allowed = (pl.col("printed_unit") >= unit) | (has_note & (unit == 1e3))
        return allowed & pl.all_horizontal(amount % unit == 0 for amount in amounts)

    return pl.coalesce(
        *(pl.when(fits(10.0**power)).then(10.0**power) for power in range(9, 0, -1)), 1.0
    )


def _filed_beside_ours(filings: pl.DataFrame, admission: Table) -> pl.DataFrame:
    ours = (
        admission.lazy()
        .filter(regime=IN_FORCE)
        .select(
            *FILING,
            "basis",
            "gate",
            "gate_ratio",
            "adjusted_surplus",
            "surplus_source",
            "limit_share",
            "surplus_limit",
            "net_admitted",
            "filed_net",
            "difference",
            *OUR_STEPS,
            "future",
            "binding_limit",
            "horizon_years",
            "own_horizon_years",
            status="taxed_as",
        )
    )
    # The join copies every column, and no check here reads the many RBC components.
    filed = filings.drop(pl.selectors.starts_with("rbc_"))
    return filed.join(ours.collect(), on=FILING, maintain_order="left").with_columns(
        unit=_rounding_unit()
    )


def _differs(
    name: str, description: str, first: tuple[str, pl.Expr], second: tuple[str, pl.Expr], terms: int
) -> Check:
    (first_words, one), (second_words, other) = first, second
    message = with_dollars(
        f"{first_words} {{}}, and {second_words} {{}}: a difference of {{}}.",
        one,
        other,
        (one - other).abs(),
    )
    return agree(name, description, one, other, terms * _unit, message).of_size(one - other)


def _within(
    name: str, description: str, part: tuple[str, pl.Expr], whole: tuple[str, pl.Expr], terms: int
) -> Check:
    (part_words, amount), (whole_words, most) = part, whole
    message = with_dollars(
        f"{part_words} {{}}, which is {{}} more than {whole_words} {{}}.",
        amount,
        amount - most,
        most,
    )
    return between(name, description, amount - most - terms * _unit, message, high=0).of_size(
        amount - most
    )


def _admitted_within_gross(character: str) -> Check:
    def line(name: str) -> pl.Expr:
        return pl.when(~pl.col("note9_unsplit")).then(f"{name}_{character}")

    return _within(
        f"note9_{character}_admitted_within_gross",
        f"Note 9 admits no more {character} DTA than it has",
        (
            f"Note 9's three {character} steps add to",
            line("filed_carryback") + line("filed_future") + line("filed_offset"),
        ),
        (f"its adjusted gross {character} DTA of", line("gross_dta") - line("valuation_allowance")),
        5,
    ).about(f"filed_future_{character}")


_adjusted = both("gross_dta") - both("valuation_allowance")
_steps = both("filed_carryback") + both("filed_future") + both("filed_offset")
_says_dtl = pl.col("net_dtl").is_not_null()
_booked = pl.col("dta_admitted") - pl.col("net_dtl").fill_null(0)


def _as_booked(net: pl.Expr) -> pl.Expr:
    return pl.when(_says_dtl).then(net).otherwise(positive(net))


# Until 2009, the allowance could sit inside the non-admitted amount on the Assets page.
_sheet_total, _note_total = _booked + pl.col("dta_nonadmitted"), _adjusted - both("dtl")
_with_allowance = _note_total + both("valuation_allowance")
_allowance_inside = (pl.col("year") <= 2009) & ((_with_allowance - _sheet_total).abs() <= 8 * _unit)
_comparable = ~_allowance_inside & (_says_dtl | (pl.col("dta_admitted") > 0))
_independent = pl.col("surplus_source").is_in(["balance_sheet", "prior_statement"])
_ratio = pl.when((pl.col("gate") == "rbc") | (pl.col("gate") == "no_rbc")).then("gate_ratio")
_filed_ratio = pl.col("filed_ratio_pct") / 100
_ratio_slip = (2 + _ratio.abs()) * pl.col("printed_unit") / pl.col("acl")
_ratio_rounding = 0.005 + _ratio_slip.fill_null(0).clip(0, 1)


def _stated_without_dta(name: str, words: str) -> Check:
    return _differs(
        f"{name}_without_dta_agrees",
        f"A stated {words} without the DTA is {words} less the admitted DTA",
        (f"The stated {words} without the DTA is", pl.col(f"{name}_without_dta")),
        (
            f"{words} less the admitted DTA, which is used, is",
            pl.col(name) - pl.col("dta_admitted"),
        ),
        3,
    ).about(f"{name}_without_dta")


def _recomputed() -> Check:
    check = _differs(
        "recomputed_matches_filed",
        "The rule in force gives the filed net DTA",
        ("The rule in force gives a net DTA of", pl.col("filed_net") + pl.col("difference")),
        ("the filed one is", pl.col("filed_net")),
        5,
    )
    check = replace(check, message=with_differing_steps(check.message))
    return check.about(
        pl.coalesce(most_differing_figure(), first_known("dta_admitted", "net_dtl", *_NOTE))
    )


# From this year end, a life insurer's ordinary loss cannot go back.
_NO_LIFE_CARRYBACK_FROM = 2017
_life_carryback = pl.when(
    pl.col("status") == "life", pl.col("year") >= _NO_LIFE_CARRYBACK_FROM, ~pl.col("note9_unsplit")
).then("filed_carryback_ordinary")

CHECKS = (
    _stated_without_dta("surplus", "surplus"),
    _stated_without_dta("tac", "TAC"),
    between(
        "life_has_no_ordinary_carryback",
        "A filer taxed as life files no ordinary step (a) from year-end 2017",
        _life_carryback,
        with_dollars(
            "The ordinary step (a) is {}, yet a life insurer's ordinary loss cannot be carried back "
            "from year-end 2017. Check whether this filer is taxed as non-life.",
            _life_carryback,
        ),
        high=0,
    )
    .of_size(_life_carryback)
    .about("filed_carryback_ordinary"),
    between(
        "note9_is_not_negative",
        "No Note 9 amount is negative",
        _NOTE,
        with_dollars(
            "A Note 9 amount is {}. DTLs and allowances are positive here; that line was not used.",
            pl.min_horizontal(_NOTE),
        ),
        low=0,
    )
    .of_size(pl.min_horizontal(_NOTE))
    .about(first_that_holds({name: pl.col(name) == pl.min_horizontal(_NOTE) for name in _NOTE})),
    _within(
        "note9_allowance_within_gross",
        "The valuation allowance is within the gross DTA",
        ("The valuation allowance is", both("valuation_allowance")),
        ("the gross DTA of", both("gross_dta")),
        4,
    ).about("valuation_allowance_ordinary"),
    _within(
        "note9_admitted_within_gross",
        "Note 9 admits no more DTA than it has",
        ("Note 9's three steps add to", _steps),
        ("its adjusted gross DTA of", _adjusted),
        10,
    ).about("filed_future_ordinary"),
    *map(_admitted_within_gross, CHARACTERS),
    _within(
        "note9_offset_within_dtl",
        "Note 9 offsets no more DTA than it has DTLs",
        ("Step (c) is", both("filed_offset")),
        ("the DTL of", both("dtl")),
        4,
    ).about("filed_offset_ordinary"),
    _differs(
        "note9_admitted_matches_assets",
        "Note 9's steps less its DTL give the net DTA on the balance sheet",
        ("Note 9's three steps less the DTL give", _as_booked(_steps - both("dtl"))),
        ("the balance sheet has", _booked),
        9,
    ).about("dta_admitted"),
    _differs(
        "note9_total_matches_assets",
        "Note 9's net DTA is the admitted and non-admitted DTA on the balance sheet",
        ("Note 9's adjusted gross DTA less the DTL is", pl.when(_comparable).then(_note_total)),
        ("the balance sheet's admitted and non-admitted DTA add to", _sheet_total),
        8,
    ).about("dta_nonadmitted"),
    _differs(
        "note9_takes_the_lesser",
        "Step (b) is the lesser of the realizable DTA and the limit",
        ("Step (b) is", both("filed_future")),
        (
            "the lesser of the filed realizable DTA and the filed limit is",
            lesser(both("filed_realizable"), positive(pl.col("filed_surplus_limit"))),
        ),
        4,
    ).about("filed_future_ordinary"),
    _differs(
        "filed_limit_matches_surplus",
        "The filed limit is the regime's share of adjusted surplus",
        ("The filed limit is", positive(pl.col("filed_surplus_limit"))),
        ("the regime's share of adjusted surplus is", pl.when(_independent).then("surplus_limit")),
        2,
    ).about("filed_surplus_limit"),
    _differs(
        "filed_adjusted_surplus_matches",
        "The filed adjusted surplus is surplus less the DTA, EDP and goodwill",
        ("The filed adjusted surplus is", pl.col("filed_adjusted_surplus")),
        (
            "surplus less the admitted DTA, EDP and goodwill is",
            pl.when(_independent).then("adjusted_surplus"),
        ),
        5,
    ).about("filed_adjusted_surplus"),
    agree(
        "filed_ratio_matches",
        "The filed ratio is within half a point of ours",
        _filed_ratio,
        _ratio,
        _ratio_rounding,
        pl.format(
            "The filed ratio is {}, and ours, with the DTA taken out, is {}.",
            percent(_filed_ratio),
            percent(_ratio),
        ),
    ).about("filed_ratio_pct"),
    _recomputed(),
)
_HABITS = ("filed_limit_matches_surplus", "filed_adjusted_surplus_matches", "filed_ratio_matches")


def _as_a_habit(check: Check) -> Check:
    """Many filers print these on another basis. That is a note, unless it moves step (b) and so the result."""
    moved = pl.col("future") - both("filed_future")
    limit_or_tier_decides = (
        pl.col("binding_limit").is_in(["surplus_limit", "gate"])
        | (pl.col("horizon_years") != pl.col("own_horizon_years"))
        | (both("filed_realizable") > pl.col("filed_surplus_limit"))
    )
    matters = (
        (pl.col("difference").abs() > 5 * _unit)
        & (moved.abs() > 4 * _unit).fill_null(True)
        & limit_or_tier_decides
    )
    severity = pl.when(matters).then(pl.lit("warning")).otherwise(pl.lit("note"))
    return replace(check, severity=severity).of_size(pl.when(matters).then("difference"))


_RANKED = tuple(_as_a_habit(check) if check.name in _HABITS else check for check in CHECKS)
SUITES = (warning("admission", "filing_check", *_RANKED, rows=_filed_beside_ours),)
