"""Run studies, and give their results by filer and in sum."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import polars as pl
from polars import col, when

from transforms.admission.assumptions import assumptions, lacking
from transforms.admission.facts import Facts
from transforms.arithmetic import Step, both
from transforms.bands import band
from transforms.core.keys import FILING
from transforms.frames import complete, empty, schema, stack
from transforms.rbc.levels import level_labels, with_level
from transforms.rules.charge import RbcLaw
from transforms.studies import summary
from transforms.studies.batches import Batch, batches
from transforms.studies.look_through import FIGURES, family, passed_on
from transforms.studies.spec import ACL_TAX_SHARE, AS_FILED, TAX_RATE, Choices, Settings, Study

MOST_DETAIL_ROWS = 2_000_000
# What the baseline's outcome is called once it stands beside a variant's.
_BEFORE = {
    "dta": "dta_before",
    "net_change": "net_change_before",
    "surplus_loss": "surplus_loss_before",
    "tac_loss": "tac_loss_before",
    "surplus_moved": "surplus_moved_before",
    "tac_after": "tac_before",
    "acl_after": "acl_before",
    "level_after": "level_before",
    "trend_after": "trend_before",
    "estimated": "estimated_before",
    "carried": "carried_before",
    "passes_surplus": "passed_before",
    **{f"reached_{figure}": f"reached_{figure}_before" for figure in FIGURES},
}
_PASSED = ("filing_row", "variant", "passes_estimated", *(f"passes_{figure}" for figure in FIGURES))
_STUDY_ASSUMPTIONS = {
    "our own figure under the rule in force is an estimate": col("baseline_estimated")
    & col("estimated"),
    "what reaches it from a subsidiary is an estimate": col("reached_estimated"),
    "the asset valuation reserve is not given, so surplus takes all of the loss": col("lacks_avr"),
}


@dataclass(frozen=True)
class StudyTables:
    """One study's rows of each view."""

    studies: pl.DataFrame
    study_variants: pl.DataFrame
    study_results: pl.DataFrame
    study_summary: pl.DataFrame
    study_look_through: pl.DataFrame


def chosen_filings(study: Study, position: pl.DataFrame) -> pl.DataFrame:
    """By the study's years, sectors and codes. Its `where` is SQL, and so is the caller's to apply."""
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
    return ", ".join(str(value) for value in asked if value not in found) or (
        "" if found else "its selection"
    )


def _carried(computed: pl.Expr) -> Step:
    """A filer that cannot be computed keeps its DTA, but takes the loss and what reaches it from subsidiaries.

    One that lacks only what the charge needs keeps its ACL.
    """

    def beyond_baseline(name: str) -> pl.Expr:
        return col(name) - col(f"{name}_before")

    def shock(figure: str) -> pl.Expr:
        """The loss holds what reaches the filer. It is unknown as a share of an amount not given."""
        return pl.coalesce(-beyond_baseline(f"{figure}_loss"), beyond_baseline(f"reached_{figure}"))

    own = when(computed)
    return {
        "carried": ~computed,
        "dta": own.then("dta").otherwise("dta_before"),
        "net_change": own.then("net_change").otherwise("net_change_before"),
        "surplus_moved": own.then("surplus_moved").otherwise(
            col("surplus_moved_before") + shock("surplus")
        ),
        "tac_after": own.then(pl.coalesce("tac_after", "tac_moved")).otherwise(
            col("tac_before") + shock("tac")
        ),
        "acl_after": pl.coalesce(
            own.then("acl_after"), col("acl_before") + beyond_baseline("reached_acl")
        ),
        "charge": own.then("charge"),
        "estimated": (computed & (col("estimated") | col("estimated_before")))
        | col("reached_estimated"),
    }


def _finished(rows: pl.LazyFrame, law: RbcLaw) -> pl.LazyFrame:
    """Each outcome against the `_before` columns, and what it passes on to an owner."""
    computed = col("surplus_moved").is_not_null() & ~col("carried_before")
    change = col("surplus_moved") - col("surplus_moved_before")
    rows = rows.with_columns(**_carried(computed)).with_columns(
        **passed_on(),
        passes_estimated="estimated",
        surplus_change=when(~col("carried") | (col("loss") > 0) | (change != 0)).then(change),
        own_dta_change=col("net_change") - col("net_change_before"),
    )
    return with_level(rows, "after", law)


def _with_baseline(position: Facts, links: pl.DataFrame, study: Study) -> tuple[Facts, Batch]:
    """The baseline is measured against the filings, as each variant then is against it."""
    as_filed = position.frame.with_columns(
        **{f"reached_{figure}_before": 0.0 for figure in FIGURES},
        dta_before="dta",
        tac_before="tac",
        acl_before="acl",
        net_change_before=0.0,
        surplus_loss_before=0.0,
        tac_loss_before=0.0,
        surplus_moved_before=0.0,
        estimated_before=False,
        carried_before=False,
    )

    def finish(rows: pl.LazyFrame) -> pl.LazyFrame:
        return _finished(rows, position.rulebook.rbc).select(*dict.fromkeys([*_PASSED, *_BEFORE]))

    settings = {key: [value] for key, value in study.baseline.items()}
    (batch,) = batches(replace(position, frame=as_filed), links, settings, finish)
    before = batch.rows.sort("filing_row").select(
        col(old).alias(new) for old, new in _BEFORE.items()
    )
    frame = position.frame.hstack(before.collect(engine="in-memory")).with_columns(
        band=band(col("tac_before"), col("acl_before")).fill_null("no_ratio"),
        has_ratio=col("level_before").is_not_null(),
    )
    return replace(position, frame=frame.with_columns(group=summary.group_number())), batch


def _details(rows: pl.LazyFrame, law: RbcLaw) -> pl.LazyFrame:
    computed = ~col("carried")
    return rows.with_columns(
        **summary.ratios(),
        **level_labels("before", law),
        **level_labels("after", law),
        dta_after="dta",
        realizable=both("realizable"),
        reached_surplus=when(col("turn") > 0).then(
            col("reached_surplus") - col("reached_surplus_before")
        ),
        net_after=when(computed).then(col("starting_net") + col("net_change")),
        assumptions=when(~col("untouched") | col("reached_estimated")).then(
            assumptions(_STUDY_ASSUMPTIONS)
        ),
        lacking=when(~computed).then(lacking()),
    )


def _variant_batches(
    position: Facts, links: pl.DataFrame, choices: Choices, detailed: bool
) -> Iterator[Batch]:
    law, wanted = position.rulebook.rbc, [*_PASSED, *summary.READS]
    if detailed:
        wanted += [
            "chosen",
            *(name for name in schema("study_results") if name not in ("study", "label")),
        ]

    def finish(rows: pl.LazyFrame) -> pl.LazyFrame:
        rows = _finished(rows, law)
        return (_details(rows, law) if detailed else rows).select(*dict.fromkeys(wanted))

    for batch in batches(position, links, choices, finish):
        rows = batch.rows.collect(engine="in-memory").lazy() if detailed else batch.rows
        yield replace(batch, rows=rows)


def _totals(found: Iterable[Batch], filers: pl.DataFrame, charged: list[int]) -> pl.DataFrame:
    sums, twice = [], []
    for batch in found:
        sums.append(summary.sums(batch.rows))
        if batch.owned is not None:
            twice.append(summary.counted_twice(batch.owned, filers))
    return summary.summary(pl.concat(sums), twice, filers, charged)


def _with_acl_bound(
    totals: pl.DataFrame, position: Facts, links: pl.DataFrame, study: Study
) -> pl.DataFrame:
    """For a new tax rate, the life ratio if all of ACL moved with the rate."""
    if TAX_RATE not in study.choices or "life" not in position.frame["sector"]:
        return totals
    choices = {**study.choices, ACL_TAX_SHARE: [1.0] * len(study.choices.get(ACL_TAX_SHARE, [0.0]))}
    bound = _totals(_variant_batches(position, links, choices, False), position.frame, [])
    key = ["variant", "year", "sector", "band"]
    bound = bound.filter(sector="life").select(*key, ratio_if_acl_moves="ratio_after")
    return totals.join(bound, on=key, how="left", maintain_order="left")


def _along_links(
    reached: pl.DataFrame, baseline: pl.DataFrame, filers: pl.DataFrame
) -> pl.DataFrame:
    codes, link = filers["cocode"], ["owner", "subsidiary"]
    return reached.join(baseline, on=link, suffix=" before").select(
        "variant",
        "share",
        *(col(f"reached_{figure}") - col(f"reached_{figure} before") for figure in FIGURES),
        cocode=pl.lit(codes).gather(col("owner")),
        year=pl.lit(filers["year"]).gather(col("owner")),
        subsidiary=pl.lit(codes).gather(col("subsidiary")),
    )


def _shown(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _variants(study: Study) -> pl.DataFrame:
    """Variant 0 is the baseline."""
    rows = [
        {
            "study": study.name,
            "variant": number,
            "parameter": key,
            "varied": key in study.varied,
            "value": float(value) if type(value) in (int, float) else None,
            "text_value": _shown(value),
        }
        for number, settings in enumerate([study.baseline, *study.variants])
        for key, value in settings.items()
    ]
    return pl.DataFrame(rows, schema("study_variants"))


def _labels(study: Study) -> pl.Series:
    def label(settings: Settings) -> str:
        return ", ".join(f"{key.split('.')[-1]}={_shown(settings[key])}" for key in study.varied)

    return pl.Series([label(settings) or study.name for settings in study.variants])


def run_study(
    study: Study,
    position: Facts,
    ownership: pl.DataFrame | None = None,
    matching: pl.DataFrame | None = None,
) -> StudyTables:
    """`matching` has the code and year of the filings that the study's `where` selects."""
    chosen = chosen_filings(study, position.frame)
    if study.selection.where:
        assert matching is not None
        chosen = chosen.join(matching, on=FILING, how="semi")
    if ownership is None or not study.selection.look_through:
        ownership = empty("ownership")
    detailed = study.selection.details and chosen.height * len(study.variants) <= MOST_DETAIL_ROWS
    named = {
        "study": pl.lit(study.name),
        "label": pl.lit(_labels(study)).gather(col("variant") - 1),
    }
    details, summaries, along_links = [], [], []
    if chosen.height:
        filers, links = family(chosen, position.frame, ownership)
        position, baseline = _with_baseline(replace(position, frame=filers), links, study)
        found: Iterable[Batch] = _variant_batches(position, links, study.choices, detailed)
        if detailed:
            found = list(found)
            details = [
                batch.rows.filter("chosen").with_columns(**named).collect() for batch in found
            ]
            along_links = [
                _along_links(batch.reached, baseline.reached, position.frame).with_columns(**named)
                for batch in found
                if batch.reached is not None and baseline.reached is not None
            ]
        charged = [
            number
            for number, settings in enumerate(study.variants, 1)
            if settings.get("charge_rule", AS_FILED) != AS_FILED
        ]
        totals = _with_acl_bound(_totals(found, position.frame, charged), position, links, study)
        summaries.append(totals.with_columns(**named))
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
        _variants(study),
        stack(details, "study_results").sort("variant", *FILING),
        stack(summaries, "study_summary"),
        stack(along_links, "study_look_through").sort("variant", *FILING, "subsidiary"),
    )
