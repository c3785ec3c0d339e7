"""Properties of the calculation itself, tried on each run's latest year.

Each asks the same question in a second way, and expects the same answer. A failure is a fault of
ours, which a user cannot mend, so it warns about the filer and does not stop the publication.
"""

from dataclasses import replace

import polars as pl

from expectations.structure import warning
from expectations.suite import agree, float_noise
from transforms.admission.facts import Facts, gather_facts
from transforms.admission.regimes import admit
from transforms.columns import CHARACTERS, tables
from transforms.core.keys import FILING
from transforms.frames import Table, empty
from transforms.rules import Rulebook
from transforms.rules.regime import IN_FORCE
from transforms.studies.outcome import outcome
from transforms.wording import with_dollars

# A power of two, so that scaling is exact in binary.
_SCALE = 1024
_OUR_FAULT = "This is a fault in dtabridge: do not rely on this filer's figures, and report it."


def _latest(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("year") == pl.col("year").max())


def _scaled(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    amounts = [name for name, column in tables()[table].columns.items() if column.unit == "dollars"]
    return rows.with_columns(pl.col(amounts) * _SCALE)


def as_note9(filings: pl.DataFrame, results: pl.DataFrame) -> pl.DataFrame:
    """The filings with the Note 9A(2) and (3) that a preparer would copy from our results."""
    note = results.select(
        *FILING,
        *(
            pl.col(f"{step}_{character}").alias(f"filed_{step}_{character}")
            for step in ("carryback", "realizable", "future")
            for character in CHARACTERS
        ),
        filed_surplus_limit="surplus_limit",
    )
    return filings.drop(note.columns[len(FILING) :]).join(note, on=FILING).select(filings.columns)


def _asked_again(
    admission: Table,
    filings: pl.DataFrame,
    schedules: pl.DataFrame,
    runoff: pl.DataFrame,
    rulebook: Rulebook,
) -> pl.DataFrame:
    def net(name: str, rows: pl.DataFrame, listed: pl.DataFrame) -> pl.LazyFrame:
        results = admit(gather_facts(rows, listed, rulebook), IN_FORCE)
        return results.select(*FILING, pl.col("net_admitted").alias(name))

    # A run-off block's amounts are not scaled here, so its filer is passed over.
    latest = _latest(filings).join(runoff, on="cocode", how="anti")
    schedules = schedules.join(latest, on=FILING, how="semi")
    in_force = admission.lazy().filter(regime=IN_FORCE)
    ours = in_force.join(latest.lazy(), on=FILING, how="semi").collect()
    # Note 9 cannot show the narrower regime's DTA, on which an election turns.
    scheduled = ours.filter(pl.col("basis") == "schedule", pl.col("gate").is_in(["rbc", "no_rbc"]))
    return (
        ours.lazy()
        .select(*FILING, "net_admitted", "gross_dta", "dtl")
        .join(net("scaled", _scaled(latest, "filings"), _scaled(schedules, "schedules")), on=FILING)
        .join(
            net("from_note", as_note9(latest, scheduled), empty("schedules")), on=FILING, how="left"
        )
        .sort(FILING)
        .collect(engine="in-memory")
    )


def _unchanged_study(rbc_position: Facts) -> pl.DataFrame:
    latest = replace(rbc_position, frame=_latest(rbc_position.frame))
    rows = outcome(latest, {}, ()).select(*FILING, "surplus_moved")
    return rows.sort(FILING).collect(engine="in-memory")


_net, _noise = pl.col("net_admitted"), float_noise(pl.col("gross_dta", "dtl"))

SUITES = (
    warning(
        "admission",
        "self_check",
        agree(
            "scaling_scales_the_result",
            "Scaling every amount scales the net DTA",
            _net,
            pl.col("scaled") / _SCALE,
            _noise,
            with_dollars(
                f"The net DTA is {{}}, and in other units it comes to {{}}. {_OUR_FAULT}",
                _net,
                pl.col("scaled") / _SCALE,
            ),
        ),
        agree(
            "schedule_agrees_with_its_note9",
            "A schedule, and the Note 9 that it produces, give the same net DTA",
            _net,
            pl.col("from_note"),
            _noise,
            with_dollars(
                f"The schedule gives a net DTA of {{}}, and the Note 9 made from it {{}}. {_OUR_FAULT}",
                _net,
                "from_note",
            ),
        ),
        rows=_asked_again,
    ),
    warning(
        "studies",
        "self_check",
        agree(
            "unchanged_study_gives_zero",
            "A study that changes nothing moves no filer's surplus",
            pl.col("surplus_moved"),
            pl.lit(0.0),
            pl.lit(0.0),
            with_dollars(
                f"A study that changes nothing moves surplus by {{}}. {_OUR_FAULT}", "surplus_moved"
            ),
        ),
        rows=_unchanged_study,
    ),
)
