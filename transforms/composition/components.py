"""The `dta_components` view, and the carry-forwards in it."""

import re
import unicodedata

import polars as pl
from polars import col

from transforms.core.keys import FILING
from transforms.frames import conform
from transforms.word_lists import word_lists

OTHER = "other"

_CAPTIONS: dict[str, str] = word_lists(__file__)
NAMES = (*_CAPTIONS, OTHER)
CARRYFORWARDS = [name for name in NAMES if name.endswith("_carryforward")]
# Such a loss is of the character that it is listed under.
_ANY_LOSS = r"^(net |tax |federal )*loss(es)? carry"
# Under `other`, such words may hide one of our carry-forwards. Gifts and interest are none of them.
_MAY_CARRY, _NOT_OURS = r"(?i)carry\W*(forward|over)", r"(?i)charit|contribution|interest"
_KEY = [*FILING, "side", "character", "component"]


def component_of(caption: str, character: str = "ordinary") -> str:
    """One of our names, or Note 9's words for it. Words that we do not know are `other`."""
    words = re.sub(r"[^a-z0-9]+", " ", unicodedata.normalize("NFKC", caption).lower()).strip()
    if (name := words.replace(" ", "_")) in NAMES:
        return name
    if words.startswith(OTHER):
        return OTHER
    if re.search(_ANY_LOSS, words):
        return f"{'capital' if character == 'capital' else 'operating'}_loss_carryforward"
    return next((name for name, pattern in _CAPTIONS.items() if re.search(pattern, words)), OTHER)


def _lines_in_use(component_records: pl.DataFrame) -> pl.DataFrame:
    """Each filing's list, under our names. One with no amount at all is no list.

    A year's own list outranks a later statement's, and any other an auditor's.
    """
    captions = component_records["component"].unique()

    def name_as(character: str) -> pl.Expr:
        names = {caption: component_of(caption, character) for caption in captions}
        return col("component").replace_strict(names, return_dtype=pl.String)

    def is_first_by(rank: pl.Expr) -> pl.Expr:
        return rank == pl.when(col("amount").is_not_null()).then(rank).min().over(FILING)

    return (
        component_records.filter(is_first_by(col("audited").fill_null(False)))
        .filter(is_first_by(col("years_later")))
        .with_columns(
            component=pl.when(character="capital")
            .then(name_as("capital"))
            .otherwise(name_as("ordinary")),
            caption="component",
        )
    )


def _merged(lines: pl.DataFrame) -> pl.DataFrame:
    """One row for each component that has an amount. A later load amends it."""
    latest = col("load_id").sort_by("batch", "load_id").last().over(_KEY)
    return (
        lines.drop_nulls("amount")
        .unique([*_KEY, "caption", "load_id"], keep="last", maintain_order=True)
        .filter(col("load_id") == latest)
        .group_by(_KEY)
        .agg(col("amount").sum(), col("caption").str.join("; "))
        .sort(_KEY)
    )


def dta_components(component_records: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    marks = filings.select(*FILING, "synthetic")
    rows = _merged(_lines_in_use(component_records)).join(
        marks, on=FILING, how="left", maintain_order="left"
    )
    return conform(rows.with_columns(col("synthetic").fill_null(False)), "dta_components")


def _carryforwards_named(lines: pl.DataFrame) -> pl.DataFrame:
    """The filings whose list names a carry-forward, and whether each has its amount or a dash."""
    is_read = col("amount").is_not_null() | col("printed_nil").fill_null(False)
    return (
        lines.filter(col("component").is_in(CARRYFORWARDS))
        .group_by(*_KEY, "load_id")
        .agg(is_read=is_read.all())
        # What one file leaves open, another may give.
        .group_by(_KEY)
        .agg(col("is_read").any())
        .group_by(FILING)
        .agg(named_are_read=col("is_read").all())
    )


def with_carryforwards(filings: pl.DataFrame, component_records: pl.DataFrame) -> pl.DataFrame:
    """Where a filing does not state dta_carryforwards, it is the sum of those components.

    That is known only if the list names one kind of them, if only with a dash, or has no `other`.
    It stays unknown if a caption under `other` speaks of one, or a named one has no amount.
    """
    lines = _lines_in_use(component_records).filter(side="asset")
    is_other = (col("component") == OTHER) & (col("amount") != 0)
    speaks_of_one = (
        col("caption")
        .str.split("; ")
        .list.eval(pl.element().str.contains(_MAY_CARRY) & ~pl.element().str.contains(_NOT_OURS))
        .list.any()
    )
    summed = (
        _merged(lines)
        .with_columns(has_other=is_other, other_speaks_of_one=is_other & speaks_of_one)
        .group_by(FILING)
        .agg(
            col("has_other", "other_speaks_of_one").any(),
            summed=col("amount").filter(col("component").is_in(CARRYFORWARDS)).sum(),
        )
        .join(_carryforwards_named(lines), on=FILING, how="left")
        .filter(col("named_are_read").fill_null(~col("has_other")), ~col("other_speaks_of_one"))
        .select(*FILING, "summed")
    )
    rows = filings.join(summed, on=FILING, how="left", maintain_order="left")
    return rows.with_columns(pl.coalesce("dta_carryforwards", "summed")).drop("summed")
