"""The `findings` view: one finding for one cause, the largest for its filer's surplus first."""

from collections.abc import Callable

import polars as pl
from polars import col, when

from transforms.columns import UNIT_CHECKS
from transforms.core.keys import FILING
from transforms.finding_ids import Dismissals, dismissed_because, hashed, id_in_0_2_0
from transforms.finding_sources import with_sources
from transforms.frames import conform, schema

# A draft also says how to find its figure among the records, and how release 0.2.0 worded it.
_DRAFT = schema("findings") | dict.fromkeys(
    ("records", "figure", "filer", "side", "block", "message_in_0_2_0"), pl.String()
)
_NO_DRAFTS = pl.DataFrame(schema=_DRAFT)
_RESULT, _BASE = "recomputed_matches_filed", "adjusted surplus"
# Checks that fail together for one reason. The first of them that fails names the finding.
_CAUSES = {
    "result": (_RESULT,),
    _BASE: ("filed_limit_matches_surplus", "filed_adjusted_surplus_matches", "filed_ratio_matches"),
    "steps": (
        "note9_admitted_within_gross",
        "note9_ordinary_admitted_within_gross",
        "note9_capital_admitted_within_gross",
    ),
    "jump": tuple(f"{name}_does_not_jump" for name in ("surplus", "tac", "acl", "admitted_assets")),
    "components": ("components_add_to_note9", "capital_components_add_to_note9"),
}


def drafts(*frames: pl.DataFrame) -> pl.DataFrame:
    """Findings before they are merged and ranked. A column that a frame lacks is unknown."""
    whole = (
        frame.select(
            (col(name) if name in frame else pl.lit(None)).cast(kind).alias(name)
            for name, kind in _DRAFT.items()
        )
        for frame in frames
        if frame.height
    )
    return pl.concat([_NO_DRAFTS, *whole])


def _one_for_each_cause(findings: pl.DataFrame) -> pl.DataFrame:
    """What explains a difference in the net DTA joins that finding: a gap of the same size, or a base that matters."""
    cause_of = {check: cause for cause, checks in _CAUSES.items() for check in checks}
    rank = {check: place for place, check in enumerate(cause_of)}
    check, cause = col("check_name"), col("cause")
    gap = col("amount").filter(check == _RESULT).first().over(FILING)
    same_gap = check.str.starts_with("note9_") & ((col("amount") - gap).abs() <= 0.001 * gap)
    explains = gap.is_not_null() & (same_gap | ((cause == _BASE) & (col("severity") == "warning")))
    return (
        findings.with_columns(
            cause=check.replace_strict(cause_of, default=None, return_dtype=pl.String),
            message_in_0_2_0=pl.coalesce("message_in_0_2_0", "message"),
        )
        .with_columns(
            cause=when(explains)
            .then(pl.lit("result"))
            .otherwise(pl.coalesce(cause, check + col("message")))
        )
        .sort(
            check.replace_strict(rank, default=len(rank), return_dtype=pl.Int32),
            "check_name",
            "message",
        )
        .group_by(*FILING, "cause", maintain_order=True)
        .agg(
            pl.exclude("message", "message_in_0_2_0", "related_checks").first(),
            col("message", "message_in_0_2_0").unique(maintain_order=True).str.join(" "),
            ids="finding_id",
            related_checks=check.unique(maintain_order=True)
            .slice(1)
            .str.join(", ")
            .replace("", None),
        )
    )


def ranked_findings(
    findings: pl.DataFrame,
    filings: pl.DataFrame,
    dismissals: Dismissals,
    read_records: Callable[[str], pl.DataFrame],
) -> pl.DataFrame:
    """`findings` are drafts. `read_records` gives a table of records by its name."""
    known = ("company", "sector", "synthetic")
    filers = filings.drop_nulls("cocode").group_by("cocode").agg(col(known).last())
    rows = (
        with_sources(_one_for_each_cause(findings), read_records)
        .join(filers, on="cocode", how="left", suffix="_filed")
        .join(filings.select(*FILING, "surplus", named_then="company"), on=FILING, how="left")
        .with_columns(company=pl.coalesce("company", "named_then"))
        .with_columns(pl.coalesce(name, f"{name}_filed") for name in known)
    )
    ids = (
        of_checks[0] if len(of_checks) == 1 else hashed(*sorted(of_checks))
        for of_checks in rows["ids"].to_list()
    )
    as_worded_then = rows.select("check_name", *FILING, message="message_in_0_2_0").to_dicts()
    rows = rows.with_columns(
        finding_id=pl.Series(ids, dtype=pl.String),
        former_id=pl.Series(map(id_in_0_2_0, as_worded_then), dtype=pl.String),
        share_of_surplus=when(col("surplus") != 0).then(col("amount") / col("surplus").abs()),
    )
    rows = rows.with_columns(dismissed_because=dismissed_because(rows, dismissals))
    return conform(rows, "findings").sort(
        col("dismissed_because").is_not_null(),
        col("severity") == "note",
        ~col("check_name").is_in(UNIT_CHECKS),
        -col("share_of_surplus"),
        -col("amount"),
        "check_name",
        "year",
        "cocode",
        "message",
        nulls_last=True,
    )
