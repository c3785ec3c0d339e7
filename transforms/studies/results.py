"""Run studies, and give their results by filer and in sum."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import polars as pl
from polars import col, when

from transforms.admission.assumptions import assumptions, lacking
from transforms.admission.facts import Facts
from transforms.arithmetic import Step, both
from transforms.bands import band
from transforms.frames import complete, conform, schema, stack
from transforms.rbc.levels import level_labels, with_level
from transforms.rules.charge import RbcLaw
from transforms.studies import summary
from transforms.studies.batches import Batch, batches
from transforms.studies.spec import ACL_TAX_SHARE, AS_FILED, TAX_RATE, Choices, Study

MOST_DETAIL_ROWS = 2_000_000
# What the baseline's outcome is called once it stands beside a variant's.
_BEFORE = {
    "dta": "dta_before",
    "surplus_moved": "surplus_moved_before",
    "tac_after": "tac_before",
    "acl_after": "acl_before",
    "level_after": "level_before",
    "trend_after": "trend_before",
    "estimated": "estimated_before",
}
_STUDY_ASSUMPTIONS = {
    "our own figure under the rule in force is an estimate": col("baseline_estimated")
    & col("estimated"),
    "avr is not given, so surplus takes all of the loss": col("lacks_avr"),
}


@dataclass(frozen=True)
class StudyTables:
    """One study's rows of each view."""

    studies: pl.DataFrame
    study_variants: pl.DataFrame
    study_results: pl.DataFrame
    study_summary: pl.DataFrame


def _chosen(study: Study, position: pl.DataFrame) -> pl.DataFrame:
    selection = study.selection
    rows = position.filter(
        col("cocode").is_in(selection.cocodes) if selection.cocodes else col("level") == "company",
        col("sector").is_in(selection.sectors) if selection.sectors else pl.lit(True),
    )
    if selection.years == "latest":
        return rows.filter(col("year") == col("year").max())
    return rows if selection.years == "all" else rows.filter(col("year").is_in(selection.years))


def _absent(study: Study, chosen: pl.DataFrame) -> str:
    years, cocodes = study.selection.years, study.selection.cocodes or []
    asked = [*([] if isinstance(years, str) else years), *cocodes]
    found = {*chosen["year"].unique(), *chosen["cocode"].unique()}
    return ", ".join(str(it) for it in asked if it not in found) or ("" if found else "its sectors")


def _carried(dta: str, tac: str, acl: str, computed: pl.Expr) -> Step:
    """A filer that cannot be computed is carried unchanged, at these columns.

    One that lacks only what the charge needs keeps its ACL.
    """
    return {
        "dta": when(computed).then("dta").otherwise(dta),
        "tac_after": when(computed).then(pl.coalesce("tac_after", "tac_moved")).otherwise(tac),
        "acl_after": pl.coalesce(when(computed).then("acl_after"), acl),
        "charge": when(computed).then("charge"),
    }


def _with_baseline(position: Facts, study: Study) -> Facts:
    filed = position.frame.with_columns(dta_before="dta", tac_before="tac", acl_before="acl")
    (batch,) = batches(
        replace(position, frame=filed), {key: [it] for key, it in study.baseline.items()}
    )
    computed = col("surplus_moved").is_not_null()
    rows = batch.rows.with_columns(**_carried("dta_before", "tac_before", "acl_before", computed))
    before = (
        with_level(rows, "after", position.rulebook.rbc)
        .sort("filing_row")
        .select(col(old).alias(new) for old, new in _BEFORE.items())
    )
    frame = position.frame.hstack(before.collect(engine="in-memory")).with_columns(
        band=band(col("tac_before"), col("acl_before")).fill_null("no_ratio"),
        has_ratio=col("level_before").is_not_null(),
    )
    return replace(position, frame=frame.with_columns(group=summary.group_number()))


def _against_baseline(position: Facts, choices: Choices) -> Iterator[Batch]:
    computed = col("surplus_change").is_not_null()
    for batch in batches(position, choices):
        rows = batch.rows.with_columns(
            surplus_change=col("surplus_moved") - col("surplus_moved_before"),
            estimated=col("estimated") | col("estimated_before"),
        ).with_columns(**_carried("dta_before", "tac_before", "acl_before", computed))
        yield replace(batch, rows=with_level(rows, "after", position.rulebook.rbc))


def _details(rows: pl.LazyFrame, named: Step, law: RbcLaw) -> pl.DataFrame:
    """The columns of study_results, and those that the summary reads."""
    computed = col("surplus_change").is_not_null()
    rows = rows.with_columns(
        **named,
        **summary.ratios(),
        **level_labels("before", law),
        **level_labels("after", law),
        dta_after="dta",
        carried=~computed,
        realizable=both("realizable"),
        net_after=when(computed).then(col("starting_net") + col("net_change")),
        assumptions=when(~col("untouched")).then(assumptions(_STUDY_ASSUMPTIONS)),
        lacking=when(~computed).then(lacking()),
    )
    summed = ("group", "has_ratio", "lacks_avr", "level_before", "level_after", "trend_after")
    return rows.select(*schema("study_results"), *summed).collect(engine="in-memory")


def _with_acl_bound(totals: pl.DataFrame, position: Facts, study: Study) -> pl.DataFrame:
    """For a new tax rate, the life ratio if all of ACL moved with the rate."""
    life = position.frame.filter(sector="life", level="company")
    if TAX_RATE not in study.choices or life.is_empty():
        return totals
    in_full = [1.0] * len(study.choices.get(ACL_TAX_SHARE, [0.0]))
    again = _against_baseline(
        replace(position, frame=life), {**study.choices, ACL_TAX_SHARE: in_full}
    )
    bound = summary.summary(pl.concat(summary.sums(batch.rows) for batch in again), life, [])
    key = ["variant", "year", "sector", "band"]
    bound = bound.filter(sector="life").select(*key, ratio_if_acl_moves="ratio_after")
    return totals.join(bound, on=key, how="left", maintain_order="left")


def _shown(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _variants(study: Study) -> pl.DataFrame:
    """Variant 0 is the baseline."""
    rows = [
        (
            number,
            key,
            key in study.varied,
            float(value) if type(value) in (int, float) else None,
            _shown(value),
        )
        for number, settings in enumerate([study.baseline, *study.variants])
        for key, value in settings.items()
    ]
    types = {
        "variant": pl.Int64,
        "parameter": pl.String,
        "varied": pl.Boolean,
        "value": pl.Float64,
        "text_value": pl.String,
    }
    return pl.DataFrame(rows, types, orient="row")


def _labels(study: Study) -> pl.Series:
    return pl.Series(
        [
            ", ".join(f"{key.split('.')[-1]}={_shown(it[key])}" for key in study.varied)
            or study.name
            for it in study.variants
        ]
    )


def run_study(
    study: Study, position: Facts, advance: Callable[[int], None] = lambda done: None
) -> StudyTables:
    """`advance` hears how many variants are done."""
    # Filers of one sector and band stand together, which makes summing a fifth quicker.
    chosen = _chosen(study, position.frame).sort(
        "year", "sector", col("tac") / col("acl"), "cocode"
    )
    chosen = chosen.drop("filing_row").with_row_index("filing_row")
    detailed = study.selection.details and chosen.height * len(study.variants) <= MOST_DETAIL_ROWS
    named = {
        "study": pl.lit(study.name),
        "label": pl.lit(_labels(study)).gather(col("variant") - 1),
    }
    details, summaries = [], []
    if chosen.height:
        position = _with_baseline(replace(position, frame=chosen), study)
        sums, done = [], 0
        for batch in _against_baseline(position, study.choices):
            rows = batch.rows
            if detailed:
                details.append(_details(rows, named, position.rulebook.rbc))
                rows = details[-1].lazy()
            sums.append(summary.sums(rows))
            advance(done := done + batch.variants)
        charged = [
            number
            for number, settings in enumerate(study.variants, 1)
            if settings.get("charge_rule", AS_FILED) != AS_FILED
        ]
        totals = summary.summary(pl.concat(sums), position.frame, charged)
        summaries.append(_with_acl_bound(totals, position, study).with_columns(**named))
    about = {
        "study": study.name,
        "title": study.selection.title or study.name,
        "variants": len(study.variants),
        "filings": chosen.height,
        "has_details": detailed,
        "not_found": _absent(study, chosen),
    }
    return StudyTables(
        complete(pl.DataFrame([about]), "studies"),
        conform(_variants(study).with_columns(study=named["study"]), "study_variants"),
        stack(details, "study_results").sort("variant", "cocode", "year"),
        stack(summaries, "study_summary"),
    )
