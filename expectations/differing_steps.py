"""Say which step makes our net DTA differ from the filed one.

Forethought filed a capital step (c) of 58,468,717 for 2022, and had capital DTLs of 27,502,411. The
other 30,966,306 went against ordinary DTLs, and that is the whole of the difference.
"""

import polars as pl
from polars import col, lit, when

from transforms.arithmetic import both, lesser
from transforms.columns import CHARACTERS
from transforms.wording import dollars, first_that_holds, with_dollars

# Each step's letter, its name in `admission`, and its name in `filings`.
_STEPS = (
    ("a", "carryback", "filed_carryback"),
    ("b", "future", "filed_future"),
    ("c", "dtl_offset", "filed_offset"),
)
OUR_STEPS = [f"{ours}_{character}" for _, ours, _ in _STEPS for character in CHARACTERS]

_unit = col("unit")
_gaps = {filed: both(ours) - both(filed) for _, ours, filed in _STEPS}
_in_steps = sum(_gaps.values(), lit(0.0))
# Steps that differ may cancel, as when what we admit in (b) was filed in (c).
_steps_agree = (_in_steps.abs() <= 2 * _unit).fill_null(False)
_beyond_steps = col("difference") - _in_steps


def _step_differs(filed: str) -> pl.Expr:
    """A step that was filed for one character only is judged by that one."""
    return ~_steps_agree & (_gaps[filed].abs() > _unit).fill_null(True)


def _compared(step: str, ours: pl.Expr, filed: pl.Expr) -> pl.Expr:
    sentence = pl.format(
        f"Our {step} is {{}} {{}}: {{}} against the filed {{}}.",
        dollars((ours - filed).abs()),
        when(ours > filed).then(lit("higher")).otherwise(lit("lower")),
        dollars(ours),
        dollars(filed),
    )
    return when((ours - filed).abs() > _unit / 2).then(sentence)


def _step_in_words(letter: str, ours: str, filed: str) -> pl.Expr:
    step = f"step ({letter})"
    by_character = (
        _compared(f"{character} {step}", col(f"{ours}_{character}"), col(f"{filed}_{character}"))
        for character in CHARACTERS
    )
    words = (
        when("note9_unsplit")
        .then(_compared(step, both(ours), both(filed)))
        .otherwise(_sentences(*by_character))
    )
    return when(_step_differs(filed)).then(words)


def _capital_against_ordinary() -> pl.Expr:
    """Paragraph 11.c lets a capital DTA offset capital DTLs only."""
    filed = col("filed_offset_capital")
    excess = lesser(filed - col("dtl_capital"), filed - col("dtl_offset_capital"))
    is_all = (excess + col("difference")).abs() <= 5 * _unit
    sentence = pl.format(
        "{} is a capital DTA that the filer offset against ordinary DTLs. We offset it against "
        "capital DTLs only, which are {}.",
        when(is_all)
        .then(lit("All of the difference"))
        .otherwise(with_dollars("Of the filed step (c), {}", excess)),
        dollars("dtl_capital"),
    )
    has_ordinary_dtls = col("dtl_ordinary") > 0
    return when(_step_differs("filed_offset"), excess > _unit, has_ordinary_dtls).then(sentence)


def _outside_the_steps() -> pl.Expr:
    none_filed = pl.all_horizontal(
        col(f"{filed}_{character}").is_null() for filed in _gaps for character in CHARACTERS
    )
    return (
        when(none_filed)
        .then(lit("We cannot tell which step differs, because the filed steps are not loaded."))
        .when(_in_steps.is_null())
        .then(lit("Not all of the filed steps are loaded, so we cannot compare them all."))
        .when(_steps_agree)
        .then(
            lit(
                "Our three steps add to the same as the filed ones, so the difference lies "
                "between Note 9 and the balance sheet."
            )
        )
        .when(_beyond_steps.abs() > 2 * _unit)
        .then(
            with_dollars(
                "The steps differ by {} in all. Note 9 and the balance sheet differ too.",
                _in_steps.abs(),
            )
        )
    )


def _sentences(*sentences: pl.Expr) -> pl.Expr:
    return pl.concat_str(sentences, separator=" ", ignore_nulls=True).replace("", None)


def with_differing_steps(first_sentence: pl.Expr) -> pl.Expr:
    return _sentences(
        first_sentence,
        when(col("basis") == "estimated").then(lit("Our figure is an estimate.")),
        *(_step_in_words(*step) for step in _STEPS),
        _capital_against_ordinary(),
        _outside_the_steps(),
    )


def most_differing_figure() -> pl.Expr:
    """The filed column of the step that differs most, if any does."""
    gaps = {
        f"{filed}_{character}": when(_step_differs(filed)).then(
            (col(f"{ours}_{character}") - col(f"{filed}_{character}")).abs()
        )
        for _, ours, filed in _STEPS
        for character in CHARACTERS
    }
    largest = pl.max_horizontal(gaps.values())
    most = first_that_holds({name: gap == largest for name, gap in gaps.items()})
    return when(largest > _unit / 2).then(most)
