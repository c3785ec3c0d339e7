"""Which figures moved between two publications, and through which load."""

from collections.abc import Iterator, Mapping

import polars as pl

from transforms.columns import tables
from transforms.frames import complete, empty, stack

SUMMARIES = (
    "industry_history",
    "implied_charge",
    "group_totals",
    "capitalization_bands",
    "admission_by_regime",
    "charge_totals",
    "study_summary",
    "runoff",
    "carve_out",
    "cash_flow_surplus",
)
_RECORDS = ("filing_records", "schedule_records")
COMPARED = ("loads", *_RECORDS, "filings", *SUMMARIES)
READ_DIFFERENTLY = "this version reads the archived file differently"
_NO_LOAD = "a rule, a study or the version"

Tables = Mapping[str, pl.DataFrame]


def _read_differently(old: Tables, new: Tables) -> list[int]:
    """The loads that are in both publications with other figures, as a new version's reader may give."""
    found: set[int] = set()
    for name in (name for name in _RECORDS if name in old and name in new):
        kind = tables()[tables()[name].like]
        # How a state is spelled is no figure.
        figures = [column for column in kind.inputs if column in old[name] and column != "state"]
        sums = (
            side[name]
            .select("load_id", hash=side[name].select(figures).hash_rows() % 2**40)
            .group_by("load_id")
            .sum()
            for side in (old, new)
        )
        found.update(pl.concat(sums).unique(keep="none")["load_id"])
    return sorted(found)


def _moved_loads(old: Tables, new: Tables, same_method: bool) -> pl.DataFrame:
    before, now = (side["loads"].filter(status="active") for side in (old, new))
    again = now.join(before, on="load_id", how="semi").filter(
        pl.col("load_id").is_in([] if same_method else _read_differently(old, new))
    )
    return pl.concat(
        loads.select(
            "load_id",
            "file",
            through=pl.format(form, "load_id", "file"),
            is_read_again=loads is again,
        )
        for loads, form in (
            (now.join(before, on="load_id", how="anti"), "load {} ({})"),
            (before.join(now, on="load_id", how="anti"), "forgetting load {} ({})"),
            (again, "reading load {} ({}) again"),
        )
    )


def _listed() -> pl.Expr:
    names = pl.col("through").unique().sort()
    more = (
        pl.when(names.len() > 3)
        .then(pl.format(" and {} more", names.len() - 3))
        .otherwise(pl.lit(""))
    )
    return (names.head(3).str.join(", ") + more).alias("through")


def _not_in(rows: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    """The rows that `other` does not have exactly. Most do not move, and this spares comparing them."""
    names = [name for name in rows.columns if rows.schema[name] == other.schema.get(name)]
    return rows.filter(
        ~rows.select(names).hash_rows().is_in(other.select(names).hash_rows().implode())
    )


def _differences(name: str, old: pl.DataFrame, new: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """With the key columns, to find the loads by."""
    key = list(tables()[name].key)
    for one, other, remark in ((new, old, "new"), (old, new, "gone")):
        yield one.join(other, on=key, how="anti").select(
            *key, remark=pl.lit(remark), column_name=pl.lit(None, pl.String)
        )
    # A column that an earlier release lacked had no figures.
    old = old.with_columns(
        pl.lit(None, new.schema[one]).alias(one)
        for one in tables()[name].inputs
        if one not in old and one in new
    )
    both = _not_in(old, new).join(new, on=key, suffix=":new")
    if both.is_empty():
        return
    shown = tables()[name].inputs or [
        column for column in new.columns if not column.endswith(("_top", "_bottom"))
    ]
    for column in (
        column for column in shown if column in old and column in new and column not in key
    ):
        before, now = pl.col(column), pl.col(f"{column}:new")
        if new.schema[column].is_numeric():
            moved = ((before - now).abs() > 1e-11 * before.abs() + 1e-9).fill_null(
                before.ne_missing(now)
            )
            values = {"old_value": before.cast(pl.Float64), "new_value": now.cast(pl.Float64)}
        else:
            texts = (side.cast(pl.String).fill_null("unknown") for side in (before, now))
            moved, values = before.ne_missing(now), {"remark": pl.format("from {} to {}", *texts)}
        yield (
            both.lazy()
            .filter(moved)
            .with_columns(**values)
            .select(*key, *values, column_name=pl.lit(column))
            .collect(engine="in-memory")
        )


def _through(name: str, found: pl.DataFrame, touched: Tables, loads: pl.DataFrame) -> pl.DataFrame:
    key = tables()[name].key
    if name == "filings":
        records, column = touched["filing_records"], found["column_name"][0]
        own = records.drop_nulls(column) if column in records.columns else records
        found = found.join(own.group_by(key).agg(_listed()), on=key, how="left")
    elif "sector" in key:
        years = pl.concat(
            records.select("year", "through") for records in touched.values()
        ).unique()
        found = found.join(years.group_by("year").agg(_listed()), on="year", how="left")
    else:
        found = found.with_columns(through=pl.lit(None, pl.String))
    # A load may reach further than its own rows: a sector holds for all years, a change needs two.
    return found.with_columns(
        pl.col("through").fill_null(
            pl.lit(loads.select(_listed()).item() if loads.height else _NO_LOAD)
        )
    )


def not_compared(number: int) -> pl.DataFrame:
    """In place of the changes, since an empty view would say that nothing moved."""
    remark = f"Publication {number} was deleted or changed, so nothing could be compared with it."
    remark += " Any figure may have moved."
    return complete(
        pl.DataFrame(
            {"table_name": ["publication"], "figure_of": [str(number)], "remark": [remark]}
        ),
        "changes",
    )


def changes(old: Tables, new: Tables, same_method: bool = True) -> pl.DataFrame:
    """Without `same_method`, the rules, the studies or the code differ too.

    A table that is known not to have moved may be left out of both, apart from the loads.
    """
    loads = _moved_loads(old, new, same_method)
    reread = loads.filter("is_read_again").select(
        "through", table_name=pl.lit("loads"), figure_of="file", remark=pl.lit(READ_DIFFERENTLY)
    )
    loads = loads.drop("file", "is_read_again")
    touched = {
        name: pl.concat(
            (side.get(name, empty(name)).join(loads, on="load_id") for side in (old, new)),
            how="diagonal_relaxed",
        )
        for name in _RECORDS
    }
    found = (
        _through(name, part, touched, loads)
        .sort(tables()[name].key)
        .with_columns(
            table_name=pl.lit(name),
            figure_of=pl.concat_str(tables()[name].key, separator=", "),
            cocode=pl.col("filer") if name == "filings" else pl.lit(None, pl.String),
            year=pl.col("year") if tables()[name].is_by_year else pl.lit(None, pl.Int32),
        )
        for name in ("filings", *SUMMARIES)
        if name in old and name in new
        for part in _differences(name, old[name], new[name])
        if part.height
    )
    through, is_input = pl.col("through"), pl.col("table_name").is_in(["filings", "loads"])
    unsure = ~is_input & (loads.height > 0 and not same_method)
    return stack([reread, *found], "changes").with_columns(
        through=pl.when(unsure).then(through + f", or {_NO_LOAD}").otherwise(through),
        synthetic=any(
            side[name]["synthetic"].any()
            for side in (old, new)
            for name in SUMMARIES
            if name in side and "synthetic" in side[name]
        ),
    )
