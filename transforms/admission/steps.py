"""The three steps of admission, and what follows from them. Paragraphs are SSAP No. 101's."""

import polars as pl

from transforms.admission.facts import both
from transforms.admission.schedule import Projection
from transforms.arithmetic import above, lesser, positive
from transforms.columns import CHARACTERS

_window, _horizon = pl.col("window_years"), pl.col("horizon_years")
_own_horizon = pl.col("own_horizon")


def _room(character: str) -> pl.Expr:
    return pl.col(f"adjusted_{character}") - pl.col(f"carryback_{character}")


def carryback(rows: pl.LazyFrame, projection: Projection) -> pl.LazyFrame:
    """Paragraph 11.a. A filed amount shrinks pro rata for a shorter window, and never grows."""
    amounts, differs = {}, []
    for it in CHARACTERS:
        filed = pl.col(f"own_carryback_{it}")
        reach, own = lesser(_window, pl.col(f"period_{it}")), pl.col(f"own_reach_{it}")
        from_note = (
            pl.when((_window == 0) | (pl.col(f"adjusted_{it}") == 0))
            .then(0.0)
            .when(reach < own)
            .then(filed * reach / own)
            .otherwise(filed)
        )
        amounts[f"carryback_{it}"] = projection.or_else(
            f"carryback_{it}", _window, pl.lit(0), from_note
        )
        differs.append((reach != own) & (filed > 0))
    return rows.with_columns(**amounts, window_differs=pl.any_horizontal(differs) & (_window > 0))


def _estimated_realizable(character: str) -> pl.Expr:
    """Pro rata for a shorter horizon. For a longer one, each further year realizes as much as an
    average year of the filed carryback and realizable amounts did."""
    filed = pl.col(f"own_realizable_{character}")
    yearly = (
        pl.when(_horizon < _own_horizon)
        .then(f"own_shrinking_{character}")
        .otherwise(f"own_growing_{character}")
    )
    return (
        pl.when((_horizon == 0) | (_room(character) <= 0))
        .then(0.0)
        .when(_horizon == _own_horizon)
        .then(filed)
        .otherwise(filed + yearly * (_horizon - _own_horizon))
    )


def realizable(rows: pl.LazyFrame, projection: Projection, added_capital: pl.Expr) -> pl.LazyFrame:
    """Paragraph 11.b.i. `added_capital` is the realizable DTA that a shock brings."""
    amounts = {f"realizable_{it}": _estimated_realizable(it) for it in CHARACTERS}
    rows = rows.with_columns(
        **{name: projection.or_else(name, _window, _horizon, it) for name, it in amounts.items()}
    )
    capped = {it: lesser(pl.col(f"realizable_{it}"), _room(it)) for it in CHARACTERS}
    return rows.with_columns(
        realizable_ordinary=capped["ordinary"],
        realizable_capital=capped["capital"] + added_capital * (_horizon > 0),
    )


def future(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Paragraph 11.b: the lesser of the realizable DTA and the limit, capital first."""
    share, limit = pl.col("limit_share"), pl.col("surplus_limit")
    surplus_limit = (
        pl.when(share == 0).then(0.0).otherwise(positive(share * pl.col("adjusted_surplus")))
    )

    def within(amount: pl.Expr, most: pl.Expr) -> pl.Expr:
        return pl.when(amount == 0).then(0.0).otherwise(lesser(amount, most))

    return (
        rows.with_columns(surplus_limit=surplus_limit)
        .with_columns(future_capital=within(pl.col("realizable_capital"), limit))
        .with_columns(
            future_ordinary=within(pl.col("realizable_ordinary"), limit - pl.col("future_capital"))
        )
    )


def _left(character: str, admitted: str) -> pl.Expr:
    whole = pl.col("shocked_capital" if character == "capital" else "adjusted_ordinary")
    return positive(whole - pl.col(f"carryback_{character}") - pl.col(f"{admitted}_{character}"))


def _offsets(admitted: str) -> tuple[pl.Expr, pl.Expr]:
    capital = lesser(_left("capital", admitted), pl.col("dtl_capital"))
    return lesser(_left("ordinary", admitted), pl.col("dtl") - capital), capital


def offset(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Paragraph 11.c: a capital DTA against capital DTLs only, an ordinary one against either."""
    ordinary, capital = _offsets("future")
    return rows.with_columns(dtl_offset_ordinary=ordinary, dtl_offset_capital=capital)


def nonadmitted_without_limit() -> pl.Expr:
    """What the horizon alone would leave non-admitted."""
    ordinary, capital = _offsets("realizable")
    return _left("ordinary", "realizable") + _left("capital", "realizable") - ordinary - capital


def totals(rows: pl.LazyFrame) -> pl.LazyFrame:
    admitted = pl.col("admitted_before_dtl")
    return (
        rows.with_columns(
            carryback=both("carryback"), future=both("future"), dtl_offset=both("dtl_offset")
        )
        .with_columns(
            admitted_before_dtl=pl.col("carryback") + pl.col("future") + pl.col("dtl_offset")
        )
        .with_columns(
            net_admitted=admitted - pl.col("dtl"),
            nonadmitted=positive(pl.col("adjusted_gross_dta") - admitted),
        )
    )


def corridor() -> dict[str, pl.Expr]:
    """Whether one more dollar of DTL would cost admitted DTA."""
    whole, dtl = pl.col("adjusted_gross_dta"), pl.col("dtl")
    left = whole - pl.col("carryback") - pl.col("future")
    name = (
        pl.when(above(dtl, whole))
        .then(pl.lit("net_dtl"))
        .when(above(dtl, left))
        .then(pl.lit("dtl_bites"))
        .when(dtl.is_not_null() & left.is_not_null())
        .then(pl.lit("sheltered"))
    )
    return {"corridor": name, "headroom": positive(left - dtl)}
