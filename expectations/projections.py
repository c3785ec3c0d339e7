"""Expectations on projections and payout patterns, as they are loaded."""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from expectations.structure import row_name, structure, warning
from expectations.suite import Check, Suite, between, known, one_of
from transforms.columns import tables
from transforms.labels import label, listed_labels
from transforms.valuation.cash_flow import FLOWS, base_scenario
from transforms.wording import dollars, first_that_holds

_LEFT_OVER = 0.05
# The lowest and highest value of each rate. Any other is a rate of interest.
_RATES, _INTEREST = {"tax_reserve_ratio": (0, 2), "tax_rate": (0, 0.9)}, (-0.2, 0.9)


def _series(table: str) -> list[str]:
    return list(tables()[table].key[:-1])


def _shape(
    table: str, needs: dict[str, pl.Expr], rates: Sequence[str], settings: Sequence[str]
) -> Iterator[Check]:
    """No gap, no missing value, rates as fractions, and one value for each setting."""
    row, by, year = row_name(table), _series(table), pl.col(tables()[table].key[-1])
    yield between(
        f"{table}_has_no_gap",
        "The years follow each other",
        year.diff().over(by),
        pl.format(
            "{}: the year before is missing. Give a row for every year, with zeros if need be.", row
        ),
        high=1,
    )
    lacking = first_that_holds(needs)
    yield known(
        f"{table}_is_complete",
        "Each row has the values that the model needs",
        pl.when(lacking.is_null()).then(1),
        pl.format("{}: {} is missing. Fill it in; a blank is not a zero.", row, lacking),
    )
    for name in rates:
        low, high = _RATES.get(name, _INTEREST)
        yield between(
            f"{table}_{name}_is_a_fraction",
            f"The {label(name)} is from {low:.0%} to {high:.0%}",
            pl.col(name),
            pl.format(f"{{}}: {name} is {{}}. Rates are fractions: write 5% as 0.05.", row, name),
            low,
            high,
        )
    mixed = first_that_holds(
        {name: pl.col(name) != pl.col(name).first(ignore_nulls=True).over(by) for name in settings}
    )
    yield known(
        f"{table}_settings_agree",
        f"All years have the same {listed_labels(*settings)}",
        pl.when(mixed.is_null()).then(1),
        pl.format(
            "{}: {} differs from an earlier row's. It holds for all years; give it one value.",
            row,
            mixed,
        ),
    )


def _missing(name: str) -> pl.Expr:
    return pl.col(name).is_null()


def _nowhere(name: str, table: str) -> pl.Expr:
    return _missing(name).all().over(_series(table))


def _partly(name: str) -> pl.Expr:
    return _missing(name) & ~_missing(name).all().over("block")


def _at_end(table: str, amount: pl.Expr) -> pl.Expr:
    return pl.when(pl.struct(_series(table)).is_last_distinct()).then(amount)


def _stale_rows(records: pl.DataFrame, table: str) -> pl.DataFrame:
    by, last = _series(table), pl.col("year").max()
    ends = records.group_by(by).agg(
        end=last, latest_end=pl.col("year").filter(pl.col("batch") == pl.col("batch").max()).max()
    )
    return ends.with_columns(name=pl.concat_str(by, separator=", "))


def _amendments(table: str, records: str, rows: Callable[..., pl.DataFrame]) -> Suite:
    check = between(
        f"{table}_is_amended_whole",
        "A reloaded projection is not shorter",
        pl.col("end") - pl.col("latest_end"),
        pl.format(
            "{name}: the latest load ends in year {latest_end}, and an earlier one still supplies "
            "years to {end}. To replace it, forget that file."
        ),
        high=0,
    )
    return warning(table, "amendments", check.about("year", records), rows=rows)


_reserve, _start = pl.col("book_reserve"), pl.col("block").is_first_distinct()
# What is left after the last year: by its cash flow, or else if it releases twice the most that any year did.
_left = pl.coalesce(
    _reserve * (1 + pl.col("interest_rate")) + pl.col("expected_cash_flow"),
    pl.when(pl.len().over("block") > 2).then(
        _reserve - 2 * (-_reserve.diff()).max().over("block").clip(0)
    ),
)
_closing = pl.max_horizontal(pl.col("tax_reserve", "policy_liability").abs())
_loss_overused = pl.col("loss_used").sum() - pl.col("loss_carryforward").max().fill_null(0)
_scenario = ["block", "scenario"]
_owed = (pl.col("benefit").sum() - pl.col("interest_credited").sum()).over(_scenario)
_shares = pl.col("share_paid").sum().over("payout_pattern")

SUITES = (
    structure(
        "runoff_inputs",
        *_shape(
            "runoff_inputs",
            {
                "interest_rate": _missing("interest_rate"),
                "tax_rate": _nowhere("tax_rate", "runoff_inputs"),
                "expected_cash_flow or book_reserve": _missing("expected_cash_flow")
                & _missing("book_reserve"),
                "book_reserve": _partly("book_reserve"),
                "tax_reserve or tax_reserve_ratio": _missing("tax_reserve")
                & _missing("tax_reserve_ratio"),
                "actual_cash_flow": _partly("actual_cash_flow"),
                "statement_year, which cocode needs,": ~_missing("cocode")
                & _nowhere("statement_year", "runoff_inputs"),
                "a limit_years of 0 or more": pl.col("limit_years") < 0,
            },
            ["interest_rate", "tax_rate", "tax_reserve_ratio"],
            ["tax_rate", "cocode", "statement_year", "limit_years", "adequacy_reserve_has_dta"],
        ),
        between(
            "runoff_block_runs_off",
            "A reserve that is given runs off by the last year",
            _at_end("runoff_inputs", _left - _LEFT_OVER * _reserve.max().over("block")),
            pl.format(
                "{}: the block does not run off; its reserve is still {}. Give all its years, or if it does end here, "
                "add a year with reserves of 0.",
                row_name("runoff_inputs"),
                dollars(_reserve),
            ),
            high=0,
        ),
    ),
    structure(
        "carve_out_inputs",
        *_shape(
            "carve_out_inputs",
            {
                **{name: _missing(name) for name in ("tax_reserve", "policy_liability")},
                **{name: _missing(name) & ~_start for name in ("tax_rate", "interest_rate")},
                "loss_is_policy_related": (pl.col("loss_carryforward") > 0)
                & _nowhere("loss_is_policy_related", "carve_out_inputs"),
                "a loss_carryforward of 0 or more": pl.col("loss_carryforward") < 0,
            },
            ["interest_rate", "tax_rate"],
            ["recovery", "loss_carryforward", "loss_is_policy_related", "loss_order"],
        ),
        between(
            "carve_out_block_runs_off",
            "The tax reserve and the liability end at 0",
            _at_end("carve_out_inputs", _closing),
            pl.format(
                "{}: the block does not run off; it ends with {}. Give its years down to 0.",
                row_name("carve_out_inputs"),
                dollars(_closing),
            ),
            high=0.005,
        ),
        between(
            "loss_used_is_within_the_loss",
            "No more of a loss is used than was carried forward",
            _at_end("carve_out_inputs", _loss_overused.over("block")),
            pl.format(
                "{block}: loss_used adds to more than loss_carryforward. Correct one of them."
            ),
            high=0.005,
        ),
    ),
    structure(
        "cash_flow_inputs",
        *_shape(
            "cash_flow_inputs",
            {name: _missing(name) for name in FLOWS},
            ["new_money_rate", "tax_rate"],
            ["dividends", "reinvestment", "opening_cash"],
        ),
        between(
            "cash_flow_liability_runs_off",
            "Benefits pay off at least the interest credited",
            _at_end("cash_flow_inputs", _owed),
            pl.format(
                "{}: the block does not run off, since more interest is credited than benefits are paid. "
                "Give all its years.",
                row_name("cash_flow_inputs"),
            ),
            low=-0.005,
        ),
        one_of(
            "base_scenario_exists",
            "A block names one base scenario, and has it",
            pl.when(~_missing("base_scenario")).then(
                (pl.col("base_scenario") == base_scenario())
                & pl.col("base_scenario").is_in(pl.col("scenario").implode()).over("block")
            ),
            [True],
            pl.format(
                '{block}: base_scenario "{base_scenario}" is not its one base. Name one of its scenarios throughout.'
            ),
        ),
    ),
    structure(
        "payout_patterns",
        *_shape(
            "payout_patterns",
            {
                "share_paid": _missing("share_paid"),
                "interest_rate": _nowhere("interest_rate", "payout_patterns"),
                "payout_year 1": pl.col("payout_year").min().over("payout_pattern") != 1,
            },
            ["interest_rate"],
            ["interest_rate"],
        ),
        between(
            "payout_pattern_pays_all",
            "A pattern's shares add to 1, within 1%",
            _at_end("payout_patterns", _shares),
            pl.format(
                "{payout_pattern}: the shares add to {}, not 1. Give each year's own share as a fraction.",
                _shares.round(4),
            ),
            0.99,
            1.01,
        ),
    ),
    _amendments(
        "runoff_inputs",
        "runoff_records",
        lambda runoff_records: _stale_rows(runoff_records, "runoff_inputs"),
    ),
    _amendments(
        "carve_out_inputs",
        "carve_out_records",
        lambda carve_out_records: _stale_rows(carve_out_records, "carve_out_inputs"),
    ),
    _amendments(
        "cash_flow_inputs",
        "cash_flow_records",
        lambda cash_flow_records: _stale_rows(cash_flow_records, "cash_flow_inputs"),
    ),
)
