"""The `group_totals` view."""

import polars as pl
from polars import col

from transforms.arithmetic import known_sum, ratio
from transforms.core.company_years import listed_insurers
from transforms.core.keys import FILING
from transforms.frames import conform
from transforms.groups.consolidation import counted_once, first_owners

_GROUP = ["group_code", "year"]
_CAPITAL = ("surplus", "tac", "acl")
_DTA = ("dta_admitted", "dta_nonadmitted")
_SUMMED = (*_CAPITAL, *_DTA, "dta_nonadmitted_with_allowance")
# A ratio is of the companies that give all of its terms.
_RATIO_TERMS = {
    "admitted_to_surplus": ("dta_admitted", "surplus"),
    "total_to_surplus": (*_DTA, "surplus"),
    "rbc_ratio": ("tac", "acl"),
    "rbc_ratio_without_dta": ("tac", "dta_admitted", "acl"),
}


def _gives(terms: tuple[str, ...]) -> pl.Expr:
    return pl.all_horizontal(col(terms).is_not_null())


def _ratios() -> dict[str, pl.Expr]:
    def sums(result: str) -> list[pl.Expr]:
        needed = _RATIO_TERMS[result]
        parts = (f"{name} for {result}" if name in _CAPITAL else name for name in needed)
        return [col(part).filter(f"gives {result}").sum() for part in parts]

    admitted, nonadmitted, surplus = sums("total_to_surplus")
    tac, dta, acl = sums("rbc_ratio_without_dta")
    return {
        "admitted_to_surplus": ratio(*sums("admitted_to_surplus")),
        "total_to_surplus": ratio(admitted + nonadmitted, surplus),
        "rbc_ratio": ratio(*sums("rbc_ratio")),
        "rbc_ratio_without_dta": ratio(tac - dta, acl),
    }


def _not_loaded(
    members: pl.DataFrame, filings: pl.DataFrame, ownership: pl.DataFrame, listed: pl.DataFrame
) -> pl.DataFrame:
    """Insurers without a filing: those listed under the group's code, and those that a member owns.

    A code that is not an NAIC number is taken for a holding company.
    """
    owned = ownership.select(FILING).unique().filter(col("cocode").str.contains("^[0-9]+$"))
    absent = owned.join(filings, on=FILING, how="anti")
    above = first_owners(
        pl.concat([members.select(FILING), absent]),
        ownership if absent.height else ownership.clear(),
    )
    known = members.select(*FILING, "group_code")
    # An absent insurer takes its owner's group, and passes it on to those that it owns.
    while True:
        below = above.join(known.rename({"cocode": "owner"}), on=["owner", "year"])
        if (below := below.join(known, on=FILING, how="anti")).is_empty():
            break
        known = pl.concat([known, below.select(known.columns).unique()])
    found = [known, listed.drop_nulls("group_code").select(known.columns)]
    names = listed.group_by("cocode").agg(col("company").last(ignore_nulls=True))
    return (
        pl.concat(found)
        .unique()
        .join(filings, on=FILING, how="anti")
        .join(names, on="cocode", how="left")
        .sort("cocode")
        .group_by(_GROUP)
        .agg(
            not_loaded=pl.concat_str(
                "cocode", "company", separator=" ", ignore_nulls=True
            ).str.join("; "),
            not_loaded_count=pl.len(),
        )
    )


def group_totals(
    company_years: pl.DataFrame,
    filings: pl.DataFrame,
    ownership: pl.DataFrame,
    ownership_records: pl.DataFrame,
) -> pl.DataFrame:
    listed = listed_insurers(ownership_records)
    described = pl.concat([listed.select(FILING), ownership.select(FILING)]).unique()
    members = (
        company_years.drop_nulls("group_code")
        .select(*FILING, "company", "group_code", *_SUMMED, "synthetic")
        .join(described.with_columns(described=True), on=FILING, how="left", maintain_order="left")
        .with_columns(surplus_summed="surplus")
        .with_columns(_gives(terms).alias(f"gives {name}") for name, terms in _RATIO_TERMS.items())
    )
    terms = {name: (name, col(name).is_not_null()) for name in _CAPITAL} | {
        f"{name} for {result}": (name, _gives(needed))
        for result, needed in _RATIO_TERMS.items()
        for name in needed
        if name in _CAPITAL
    }
    sums = (
        counted_once(members, ownership, ["group_code"], terms)
        .group_by(_GROUP)
        .agg(
            col("synthetic").any(),
            *(known_sum(col(name)).alias(name) for name in (*_SUMMED, "surplus_summed")),
            largest_company=pl.coalesce("company", "cocode")
            .sort_by(col("surplus_summed").fill_null(float("-inf")), "cocode")
            .last(),
            companies=pl.len(),
            **_ratios(),
            companies_lacking_a_term=pl.any_horizontal(col(*_CAPITAL, *_DTA).is_null()).sum(),
            # One company without a known owner is the top of the group.
            may_count_twice=col("described").null_count() > 1,
        )
        .join(_not_loaded(members, filings, ownership, listed), on=_GROUP, how="left")
    )
    return conform(sums.with_columns(col("not_loaded_count").fill_null(0)), "group_totals").sort(
        _GROUP
    )
