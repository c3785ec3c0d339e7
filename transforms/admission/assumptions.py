"""What was assumed for a figure, or what it lacks, in words."""

import polars as pl
from polars import col

from transforms.admission import from_note9
from transforms.admission.lacking import Lacking
from transforms.admission.regimes import gate_is_estimated
from transforms.arithmetic import Step, above, both
from transforms.wording import first_that_holds

_has_horizon = col("horizon_years").is_not_null()
_on_schedule, _on_note9 = col("scheduled") & _has_horizon, col("from_note9_steps")
_ASSUMPTIONS = {
    "a missing EDP or goodwill counts as 0": (col("surplus_source") == "balance_sheet")
    & (col("edp").is_null() | col("goodwill").is_null()),
    "a missing allowance, or half of a Note 9 line, counts as 0": ~col("from_balance_sheet")
    & (col("assumes_balances") | (_on_note9 & col("assumes_steps"))),
    "the filed step (b) stands in for the realizable DTA, which is not given": _on_note9
    & col("assumes_future"),
    "Note 9 gives step (a) for another window, so it is taken to reverse evenly over the filer's": _on_note9
    & from_note9.window_differs(),
    "Note 9 gives the realizable DTA for another horizon, so each year is taken to be an average one": _on_note9
    & from_note9.horizon_differs(),
    "Note 9 does not show the taxes paid, so at the new tax rate step (a) is kept within what was filed": _on_note9
    & (col("rate_scale") != 1),
    "TAC or ACL is not given, so the shock moves the filed ratio as it moves surplus": gate_is_estimated()
    & (col("gate") != "own_tier"),
    "TAC or ACL is not given, so the filer stays in its own tier whatever the shock": gate_is_estimated()
    & (col("gate") == "own_tier"),
    "no schedule lists all of the DTA, so the rest runs off at the average pace": ~_has_horizon
    & col("period_is_estimated"),
    "any valuation allowance is inside the filed non-admitted DTA, so the total is an upper bound": col(
        "from_balance_sheet"
    ),
    "the schedule's income ends within the horizon, and later years count none": _on_schedule
    & col("period_is_estimated"),
    "the schedule ends within the horizon, and later years count no reversal": _on_schedule
    & (col("schedule_years") < col("horizon_years"))
    & above(col("adjusted_gross_dta"), col("scheduled_reversals") * col("rate")),
    "the schedule lists no taxes paid, so none count": _on_schedule & ~col("schedule_has_taxes"),
    "a blank reversal or capital gain in the schedule counts as 0": _on_schedule
    & col("schedule_has_blanks"),
    "the carried loss arose after 2017, so it offsets at most 80% of a year's income": _on_schedule
    & (col("carried_loss") > 0)
    & (col("carried_loss_limit") < 1),
}


def assumptions(more: Step | None = None) -> pl.Expr:
    """All that was assumed for each row's figure. `more` has further sentences, and when each holds."""
    listed = _ASSUMPTIONS | (more or {})

    def in_words(codes: pl.Series) -> pl.Series:
        """Few combinations occur, so each is worded once."""
        sentences = {
            code: "; ".join(text for bit, text in enumerate(listed) if code >> bit & 1) or None
            for code in codes.unique()
        }
        return codes.replace_strict(sentences, default=None, return_dtype=pl.String)

    bits = (
        holds.fill_null(False).cast(pl.UInt32) * 2**bit for bit, holds in enumerate(listed.values())
    )
    worded = pl.sum_horizontal(bits).map_batches(in_words, pl.String, is_elementwise=True)
    return pl.when(col("net_admitted").is_not_null() & ~col("untaxed")).then(worded)


def lacking() -> pl.Expr:
    """The first thing whose absence left no figure."""
    needs = {
        Lacking.GROSS_DTA: col("adjusted_gross_dta").is_null(),
        Lacking.DTL: col("dtl").is_null(),
        Lacking.BLOCK: col("binding_limit") == "adequacy",
        Lacking.REVERSALS: col("binding_limit") == "discounting",
        Lacking.ELECTION: col("window_years").is_null(),
        Lacking.CARRYBACK: col("carryback").is_null(),
        Lacking.GATE: ~_has_horizon,
        Lacking.REALIZABLE: both("realizable").is_null(),
        Lacking.SURPLUS: pl.lit(True),
    }
    first = first_that_holds({need.value: absent for need, absent in needs.items()})
    return pl.when(col("net_admitted").is_null()).then(first)
