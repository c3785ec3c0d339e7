"""Who a company is in a year: its name, state, group and ratios.

Every view, command and page takes them from here. `filings` stays as it was filed, and a
statement gives no state or group with its prior-year columns.
"""

import polars as pl
from polars import col, when

from transforms.arithmetic import ratio
from transforms.core.allowance import with_allowance
from transforms.core.keys import FILING
from transforms.core.ownership import from_schedule_y, ownership_inputs
from transforms.frames import conform, empty


def _group_code() -> pl.Expr:
    """0900 and 900 are one group, and 0 is none."""
    bare = col("group_code").str.strip_chars().str.replace(r"\.0$", "").str.strip_chars_start("0")
    return when(bare != "").then(bare)


def listed_insurers(ownership_records: pl.DataFrame) -> pl.DataFrame:
    """The name and group that each year's ownership rows give. A table outranks Schedule Y."""
    rows = pl.concat(
        side.select(
            *FILING,
            "company",
            group_code=_group_code(),
            is_of_a_later_year=when(_group_code().is_not_null()).then(is_later),
        )
        for side, is_later in (
            (from_schedule_y(ownership_records), col("years_later") > 0),
            (ownership_inputs(ownership_records), pl.lit(False)),
        )
    )
    return rows.group_by(FILING, maintain_order=True).agg(pl.all().last(ignore_nulls=True))


def _of_nearest_year_with_a_state(name: str) -> pl.Expr:
    """From the company's nearest year that gives a state, the later one on a tie."""
    giving = when(col("state").is_not_null()).then(pl.struct(year="year", value=name))
    earlier, later = giving.forward_fill().over("cocode"), giving.backward_fill().over("cocode")
    years_back = col("year") - earlier.struct["year"]
    years_ahead = later.struct["year"] - col("year")
    takes_later = (years_ahead <= years_back) | earlier.is_null()
    return when(takes_later).then(later.struct["value"]).otherwise(earlier.struct["value"])


def _with_identity(rows: pl.DataFrame, listed: pl.DataFrame) -> pl.DataFrame:
    """A filing that gives a state and no group is in no group: the company may have left it."""
    listed = listed.select(*FILING, "is_of_a_later_year", listed_group="group_code")
    says_neither = col("state").is_null() & col("group_code").is_null()
    group_is_assumed = _group_code().is_null() & col("is_of_a_later_year").fill_null(False)
    return (
        rows.join(listed, on=FILING, how="left")
        .sort(FILING)
        .with_columns(own_group=pl.coalesce(_group_code(), "listed_group"))
        .with_columns(
            nearest_state=_of_nearest_year_with_a_state("state"),
            nearest_group=_of_nearest_year_with_a_state("own_group"),
        )
        .with_columns(
            state="nearest_state",
            group_code=pl.coalesce("own_group", when(says_neither).then("nearest_group")),
            identity_assumed=col("state").ne_missing(col("nearest_state")) | group_is_assumed,
        )
    )


def company_years(
    filings: pl.DataFrame, ownership_records: pl.DataFrame | None = None
) -> pl.DataFrame:
    """One row for each filing of a company. Groups, examples and industry rows are not companies."""
    records = empty("ownership_records") if ownership_records is None else ownership_records
    rows = _with_identity(filings.filter(level="company"), listed_insurers(records))
    admitted, nonadmitted, surplus = col("dta_admitted"), col("dta_nonadmitted"), col("surplus")
    with_ratios = with_allowance(rows).with_columns(
        dta_total=admitted + nonadmitted,
        admitted_to_surplus=ratio(admitted, surplus),
        nonadmitted_to_surplus=ratio(nonadmitted, surplus),
        total_to_surplus=ratio(admitted + nonadmitted, surplus),
        rbc_ratio=ratio(col("tac"), col("acl")),
        rbc_ratio_without_dta=ratio(col("tac") - admitted, col("acl")),
    )
    return conform(with_ratios, "company_years")
