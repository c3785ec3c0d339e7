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


def merged_components(component_records: pl.DataFrame) -> pl.DataFrame:
    """A year's own list outranks a later statement's, and any other an auditor's.

    Within it, a later load amends a component.
    """
    captions = component_records["component"].unique()

    def name_as(character: str) -> pl.Expr:
        names = {caption: component_of(caption, character) for caption in captions}
        return col("component").replace_strict(names, return_dtype=pl.String)

    audited = col("audited").fill_null(False)
    rows = (
        component_records.drop_nulls("amount")
        .filter(audited == audited.min().over(FILING))
        .filter(col("years_later") == col("years_later").min().over(FILING))
        .unique([*_KEY, "load_id"], keep="last", maintain_order=True)
        .with_columns(
            component=pl.when(character="capital")
            .then(name_as("capital"))
            .otherwise(name_as("ordinary")),
            caption="component",
        )
    )
    latest = col("load_id").sort_by("batch", "load_id").last().over(_KEY)
    return (
        rows.filter(col("load_id") == latest)
        .group_by(_KEY)
        .agg(col("amount").sum(), col("caption").str.join("; "))
        .sort(_KEY)
    )


def dta_components(component_records: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    marks = filings.select(*FILING, "synthetic")
    rows = merged_components(component_records).join(
        marks, on=FILING, how="left", maintain_order="left"
    )
    return conform(rows.with_columns(col("synthetic").fill_null(False)), "dta_components")


def with_carryforwards(filings: pl.DataFrame, component_records: pl.DataFrame) -> pl.DataFrame:
    """Where a filing does not state dta_carryforwards and has components, it is their sum."""
    is_unclear = (
        (col("component") == OTHER)
        & (col("amount") != 0)
        & col("caption")
        .str.split("; ")
        .list.eval(pl.element().str.contains(_MAY_CARRY) & ~pl.element().str.contains(_NOT_OURS))
        .list.any()
    )
    total = col("amount").filter(col("component").is_in(CARRYFORWARDS)).sum()
    summed = (
        merged_components(component_records)
        .filter(side="asset")
        .with_columns(is_unclear=is_unclear)
        .group_by(FILING)
        .agg(summed=pl.when(~col("is_unclear").any()).then(total))
    )
    rows = filings.join(summed, on=FILING, how="left", maintain_order="left")
    return rows.with_columns(pl.coalesce("dta_carryforwards", "summed")).drop("summed")
