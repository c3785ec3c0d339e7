"""Which function makes each of our assets. A function's parameters name what it reads.

A large table is yielded in parts, and reaches later assets as a lazy frame.
"""

from collections.abc import Iterator
from functools import partial

import polars as pl

from expectations.runner import needs, run_suite
from expectations.suite import Outcome, Suite
from expectations.suites import SUITES
from pipelines.assets.step import Step, table_step, working_step
from pipelines.assets.worker import WORKER
from pipelines.home.catalog import Load
from pipelines.ingest.intake import records
from pipelines.ingest.kinds import COMPONENTS, FILINGS, KINDS, OWNERSHIP
from transforms.analyses import ANALYSES
from transforms.composition import components
from transforms.core import merge, ownership
from transforms.rules import listing

ARCHIVE = "archive"


def _archive(all_loads: tuple[Load, ...]) -> pl.DataFrame:
    """The loaded files, kept unchanged. A run with nothing new stops here."""
    return pl.DataFrame({"file": [load.file for load in all_loads if load.status == "active"]})


def _loads(all_loads: tuple[Load, ...], readings: records.Loaded) -> pl.DataFrame:
    return records.loads_table(all_loads, {load.load_id: reading for load, reading in readings})


def _inputs() -> Iterator[Step]:
    yield working_step(ARCHIVE, _archive, "sources")
    yield table_step("loads", _loads, after=(ARCHIVE,))
    yield table_step("rejected_rows", records.rejected_rows, "readings", after=(ARCHIVE,))
    yield table_step("rules", listing.rules, after=(ARCHIVE,))
    for kind in KINDS.values():
        unmerged = partial(records.records, kind=kind)
        yield table_step(kind.records, unmerged, f"readings of {kind.name}", after=("loads",))
        if kind not in (FILINGS, OWNERSHIP, COMPONENTS):
            yield table_step(kind.name, partial(merge.merged, table=kind.name), kind.records)
    yield table_step("filings", records.merged_filings)
    yield table_step("ownership_inputs", ownership.ownership_inputs)
    yield table_step("ownership", ownership.ownership)
    yield table_step("dta_components", components.dta_components)


def _analyses() -> Iterator[Step]:
    shared = {"cash_flows": "valuation", "admission_facts": "admission", "rbc_position": "rbc"}
    for name, make in ANALYSES.items():
        yield working_step(name, make, shared[name]) if name in shared else table_step(name, make)


def _check(suite: Suite) -> Step:
    def make(*tables: object) -> Outcome:
        return run_suite(suite, dict(zip(needs(suite), tables, strict=True)), WORKER.call)

    return Step(
        f"{suite.table}.{suite.name}",
        make,
        tuple(needs(suite)),
        description="\n".join(f"- {check.description}" for check in suite.checks),
        checks=suite.table,
        check_name=suite.name,
        blocking=suite.blocking,
    )


STEPS = (*_inputs(), *_analyses(), *map(_check, SUITES))
