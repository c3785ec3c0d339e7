"""Sum a study's results by year, sector and band. Every company is in every variant's sums."""

from collections.abc import Sequence

import polars as pl
from polars import col, when

from transforms.arithmetic import Step, positive, ratio
from transforms.populations import ALL_SECTORS

_GROUP = ["year", "sector", "band"]
_computed, _rated = ~col("carried"), col("has_ratio")
_has_change = col("surplus_change").is_not_null()

_CAPITAL = ("tac_before", "acl_before", "tac_after", "acl_after")
# What `sums` reads of each filer's outcome.
READS = [
    "variant",
    "group",
    "carried",
    "estimated",
    "has_ratio",
    "lacks_avr",
    "level_before",
    "level_after",
    "trend_after",
    "surplus_change",
    "own_dta_change",
    "loss",
    "charge",
    "tac_after",
    "acl_after",
]

# The same in every variant, so they are summed once.
_COUNTS_BEFORE = {
    "filers": pl.lit(1),
    "filers_with_ratio": _rated,
    "filers_owned": col("held_in_all") > 0,
}
_AMOUNTS_BEFORE: Step = {name: when(_rated).then(name) for name in ("tac_before", "acl_before")}
_COUNTS = {
    "computed": _computed,
    "with_change": _has_change,
    "filers_estimated": _computed & col("estimated"),
    "charged": _rated & col("charge").is_not_null(),
    "filers_without_avr": col("lacks_avr"),
    "moved_down": col("level_after") > col("level_before"),
    "moved_up": col("level_after") < col("level_before"),
    "trend_unknown": _rated & col("trend_after").is_null(),
}
_AMOUNTS = {
    "surplus_change": col("surplus_change"),
    "surplus_change_estimated": col("own_dta_change") * col("estimated"),
    "loss": when(_has_change).then("loss"),
    **{name: when(_rated).then(name) for name in ("charge", "tac_after", "acl_after")},
}
# An amount is unknown, not 0, where this count is 0.
_KNOWN_IF = {
    **dict.fromkeys(("surplus_change", "surplus_change_estimated", "loss"), "with_change"),
    **dict.fromkeys(_CAPITAL, "filers_with_ratio"),
    "charge": "charged",
}


def group_number() -> pl.Expr:
    """Only the chosen companies are summed."""
    return when("chosen", level="company").then(pl.struct(_GROUP).rank("dense"))


def _in_cents(amounts: Step) -> Step:
    """Whole cents, so that a total does not depend on the order of adding or on the batch."""
    return {name: (amount * 100).round() for name, amount in amounts.items()}


def sums(rows: pl.LazyFrame) -> pl.DataFrame:
    """One batch, by variant and group."""
    terms = rows.select("variant", "group", **_COUNTS, **_in_cents(_AMOUNTS))
    return terms.group_by("variant", "group").sum().collect()


def counted_twice(owned: pl.DataFrame, filers: pl.DataFrame) -> pl.DataFrame:
    """What the plain sums of each sector, and of all, hold both in a subsidiary and in its owner."""
    shares = filers.drop_nulls("group").select(
        "filing_row", "year", "sector", "^held_in_.*$", "passed_before", "tac_before", "acl_before"
    )
    rows = owned.select("filing_row", "variant", "passes_surplus", "tac_after", "acl_after").join(
        shares, on="filing_row"
    )
    change, parts = col("passes_surplus") - col("passed_before"), []
    for scope, sector in (("sector", col("sector")), ("all", pl.lit(ALL_SECTORS))):
        held, rated = col(f"held_in_{scope}"), col(f"held_in_{scope}_ratio")
        amounts = {"surplus_change": held * change}
        amounts |= {name: rated * positive(col(name)) for name in _CAPITAL}
        parts.append(
            rows.select(
                "variant", "year", sector=sector, band=pl.lit(ALL_SECTORS), **_in_cents(amounts)
            )
        )
    return pl.concat(parts).group_by("variant", *_GROUP).sum()


def ratios() -> Step:
    return {
        f"ratio_{side}": ratio(col(f"tac_{side}"), col(f"acl_{side}"))
        for side in ("before", "after")
    }


def summary(
    summed: pl.DataFrame,
    twice: Sequence[pl.DataFrame],
    filers: pl.DataFrame,
    charged: Sequence[int],
) -> pl.DataFrame:
    """The batches' sums, with totals over bands and sectors. `charged` are the variants with a charge."""
    before = [*_COUNTS_BEFORE, *_AMOUNTS_BEFORE]
    groups = (
        filers.drop_nulls("group")
        .select("group", *_GROUP, "synthetic", **_COUNTS_BEFORE, **_in_cents(_AMOUNTS_BEFORE))
        .group_by("group", *_GROUP)
        .agg(col("synthetic").any(), col(before).sum())
    )
    rows = summed.join(groups, on="group")
    added = [col("synthetic").any(), col(*before, *_COUNTS, *_AMOUNTS).sum()]
    for name in ("band", "sector"):
        total = rows.with_columns(pl.lit(ALL_SECTORS).alias(name)).group_by("variant", *_GROUP)
        rows = pl.concat([rows, total.agg(added)], how="diagonal_relaxed")
    if twice:
        rows = rows.join(
            pl.concat(twice), on=["variant", *_GROUP], how="left", suffix=" twice"
        ).with_columns(
            col(name) - col(f"{name} twice").fill_null(0) for name in ("surplus_change", *_CAPITAL)
        )
    return (
        rows.with_columns(
            *(when(col(count) > 0).then(col(name) / 100) for name, count in _KNOWN_IF.items()),
            not_computed=col("filers") - col("computed"),
            charge_unknown=when(col("variant").is_in(charged)).then(
                col("filers_with_ratio") - col("charged")
            ),
        )
        .with_columns(**ratios())
        .sort("variant", *_GROUP)
    )
