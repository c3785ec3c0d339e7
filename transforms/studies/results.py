"""Run studies, and give their results by filer and in sum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from transforms.admission.facts import Facts
from transforms.arithmetic import ratio
from transforms.bands import band
from transforms.frames import complete, conform, schema, stack
from transforms.populations import ALL_SECTORS
from transforms.rbc.levels import level_labels
from transforms.studies.outcome import Population, outcomes
from transforms.studies.spec import AS_FILED, Study

MOST_DETAIL_ROWS = 2_000_000
_BEFORE = {
    "dta": "dta_before",
    "surplus_moved": "surplus_moved_before",
    "tac_after": "tac_before",
    "acl_after": "acl_before",
    "level_after": "level_before",
    "trend_after": "trend_before",
    "charge": "charge_before",
    "estimated": "estimated_before",
}
_GROUP = ["year", "sector", "band"]

_surplus_change = pl.col("surplus_moved") - pl.col("surplus_moved_before")
_computed, _rated = pl.col("surplus_change").is_not_null(), pl.col("level_change").is_not_null()
_COUNTS = {
    "computed": _computed,
    "filers_estimated": _computed & pl.col("estimated"),
    "filers_with_ratio": _rated,
    "moved_down": pl.col("level_change") > 0,
    "moved_up": pl.col("level_change") < 0,
    "trend_unknown": _rated & pl.col("trend_after").is_null(),
}
_AMOUNTS = {
    "surplus_change": pl.col("surplus_change"),
    "surplus_change_estimated": pl.col("surplus_change") * pl.col("estimated"),
    "loss": pl.when(_computed).then("loss"),
    **{
        name: pl.when(_rated).then(name)
        for name in ("charge", "tac_before", "acl_before", "tac_after", "acl_after")
    },
}


@dataclass(frozen=True)
class StudyTables:
    """`absent` names the years and filers that the study asks for and does not find."""

    name: str
    absent: str
    studies: pl.DataFrame
    study_variants: pl.DataFrame
    study_results: pl.DataFrame
    study_summary: pl.DataFrame


def _chosen(study: Study, position: pl.DataFrame) -> pl.DataFrame:
    selection = study.selection
    rows = position.filter(
        pl.col("cocode").is_in(selection.cocodes)
        if selection.cocodes
        else pl.col("level") == "company",
        pl.col("sector").is_in(selection.sectors) if selection.sectors else pl.lit(True),
    )
    if selection.years == "latest":
        return rows.filter(pl.col("year") == pl.col("year").max())
    return rows if selection.years == "all" else rows.filter(pl.col("year").is_in(selection.years))


def _absent(study: Study, chosen: pl.DataFrame) -> str:
    years, cocodes = study.selection.years, study.selection.cocodes or []
    asked = [*([] if isinstance(years, str) else years), *cocodes]
    found = {*chosen["year"].unique(), *chosen["cocode"].unique()}
    return ", ".join(str(it) for it in asked if it not in found) or ("" if found else "its sectors")


def _with_baseline(population: Population, study: Study) -> Population:
    (baseline,) = outcomes(population, [study.baseline])
    before = baseline.sort("filing_row").select(
        pl.col(old).alias(new) for old, new in _BEFORE.items()
    )
    frame = population.position.frame.hstack(before.collect(engine="in-memory"))
    frame = frame.with_columns(
        band=band(pl.col("tac_before"), pl.col("acl_before")).fill_null("no_ratio")
    )
    group = pl.when(level="company").then(pl.struct(_GROUP).rank("dense"))
    return replace(
        population, position=replace(population.position, frame=frame.with_columns(group=group))
    )


def _sums(rows: pl.LazyFrame) -> pl.LazyFrame:
    """In whole cents, so that a total does not depend on the order of adding or on the batch."""
    cents = {name: (amount * 100).round() for name, amount in _AMOUNTS.items()}
    return rows.select("variant", "group", **_COUNTS, **cents).group_by("variant", "group").sum()


def _summary(sums: pl.DataFrame, position: pl.DataFrame, charged: Sequence[int]) -> pl.DataFrame:
    groups = (
        position.drop_nulls("group")
        .group_by("group", *_GROUP)
        .agg(pl.col("synthetic").any(), filers=pl.len())
    )
    rows = sums.join(groups, on="group")
    added = [pl.col("synthetic").any(), pl.col("filers", *_COUNTS, *_AMOUNTS).sum()]
    for name in ("band", "sector"):
        total = (
            rows.with_columns(pl.lit(ALL_SECTORS).alias(name))
            .group_by("variant", *_GROUP)
            .agg(added)
        )
        rows = pl.concat([rows, total], how="diagonal_relaxed")
    by_surplus, by_ratio = pl.col("computed") > 0, pl.col("filers_with_ratio") > 0
    known = {
        name: by_surplus if name.startswith(("surplus", "loss")) else by_ratio for name in _AMOUNTS
    }
    known["charge"] &= pl.col("variant").is_in(charged)
    return (
        rows.with_columns(
            *(pl.when(known[name]).then(pl.col(name) / 100) for name in _AMOUNTS),
            not_computed=pl.col("filers") - pl.col("computed"),
        )
        .with_columns(**_ratios())
        .sort("variant", *_GROUP)
    )


def _ratios() -> dict[str, pl.Expr]:
    return {
        f"ratio_{it}": ratio(pl.col(f"tac_{it}"), pl.col(f"acl_{it}")) for it in ("before", "after")
    }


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
    study: Study,
    filings: pl.DataFrame,
    position: Facts,
    advance: Callable[[int], None] = lambda done: None,
) -> StudyTables:
    """`advance` hears how many variants are done."""
    # Filers of one sector and band stand together, which makes summing a fifth quicker.
    chosen = _chosen(study, position.frame).sort(
        "year", "sector", pl.col("tac") / pl.col("acl"), "cocode"
    )
    chosen = chosen.drop("filing_row").with_row_index("filing_row")
    own = chosen.select("cocode", "year").join(
        filings, on=["cocode", "year"], maintain_order="left"
    )
    detailed = study.selection.details and chosen.height * len(study.variants) <= MOST_DETAIL_ROWS
    named = {
        "study": pl.lit(study.name),
        "label": pl.lit(_labels(study)).gather(pl.col("variant") - 1),
    }
    details, summaries = [], []
    if chosen.height:
        population = _with_baseline(Population(own, replace(position, frame=chosen)), study)
        law, sums, done = position.rulebook.rbc, [], 0
        for batch in outcomes(population, study.variants):
            rows = batch.with_columns(
                surplus_change=_surplus_change,
                level_change=pl.col("level_after") - pl.col("level_before"),
                estimated=pl.col("estimated") | pl.col("estimated_before"),
            )
            if detailed:
                rows = rows.with_columns(
                    **named,
                    **_ratios(),
                    **level_labels("before", law),
                    **level_labels("after", law),
                    dta_after="dta",
                )
                kept = rows.select(
                    *schema("study_results"), "group", "level_change", "trend_after"
                ).collect(engine="in-memory")
                details.append(conform(kept, "study_results"))
                rows = kept.lazy()
            sums.append(_sums(rows).collect())
            advance(done := done + sums[-1]["variant"].n_unique())
        charged = [
            n
            for n, it in enumerate(study.variants, 1)
            if it.get("charge_rule", AS_FILED) != AS_FILED
        ]
        summaries.append(
            _summary(pl.concat(sums), population.position.frame, charged).with_columns(**named)
        )
    about = {
        "study": study.name,
        "title": study.selection.title or study.name,
        "variants": len(study.variants),
        "filings": chosen.height,
        "has_details": detailed,
    }
    return StudyTables(
        study.name,
        _absent(study, chosen),
        complete(pl.DataFrame([about]), "studies"),
        conform(_variants(study).with_columns(study=named["study"]), "study_variants"),
        stack(details, "study_results").sort("variant", "cocode", "year"),
        stack(summaries, "study_summary"),
    )
