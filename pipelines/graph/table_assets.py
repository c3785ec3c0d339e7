"""Make a Dagster asset, with its checks and metadata, from a step and the registry."""

import inspect
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import dagster as dg
import polars as pl

from expectations.runner import needs, run_suite
from expectations.suite import Outcome
from expectations.suites import SUITES
from pipelines.graph.spilling import spill
from pipelines.graph.steps import WORKING_GROUPS, Step
from transforms.columns import tables
from transforms.frames import Table

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 12


def described(name: str) -> dict[str, Any]:
    """The arguments of `dg.asset` that the registry supplies."""
    table = tables()[name]
    columns = [dg.TableColumn(it.name, it.sql_type, it.comment) for it in table.columns.values()]
    return {
        "name": name,
        "description": table.meaning,
        "group_name": table.group,
        "metadata": {"dagster/column_schema": dg.TableSchema(columns)},
        "required_resource_keys": {"build"},
    }


def _as_table(frame: pl.DataFrame) -> dg.TableMetadataValue:
    # Table metadata is shown as text, where Markdown would act on a company's name.
    rows = frame.cast(pl.String).iter_rows(named=True)
    schema = dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return dg.MetadataValue.table([dg.TableRecord(row) for row in rows], schema)


def _preview(frame: Table) -> dg.TableMetadataValue:
    top = frame.lazy().head(_PREVIEW_ROWS).collect()
    names = [it.name for it in top if it.count()][:_PREVIEW_COLUMNS]
    marked = "synthetic" in top.columns and top["synthetic"].any()
    return _as_table(top.select(list(dict.fromkeys(["synthetic"] * marked + names))))


def _check_result(outcomes: Sequence[Outcome]) -> dg.AssetCheckResult:
    suite = outcomes[0].suite
    counts = [(it.check.description, it.rows_checked, it.failures.height) for it in outcomes]
    metadata = {
        "expectations": _as_table(
            pl.DataFrame(counts, ["expects", "checked", "failed"], orient="row")
        )
    }
    failures = pl.concat(it.failures.head(10) for it in outcomes)
    if failures.height:
        metadata["first_failures"] = _as_table(failures.select("cocode", "year", "message"))
    return dg.AssetCheckResult(
        check_name=suite.name,
        passed=failures.is_empty(),
        severity=dg.AssetCheckSeverity.ERROR if suite.blocking else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )


def table_asset(
    name: str, step: Step, after: Iterable[str] = (), reading: Iterable[str] = ()
) -> Any:
    """The step runs `after` those assets, and is also given those that it is `reading`."""
    suites = [suite for suite in SUITES if suite.table == name]
    named = (it for it in inspect.signature(step).parameters.values() if it.kind != it.VAR_KEYWORD)
    parameters = [*(it.name for it in named), *reading]
    reads = {*parameters, *(table for suite in suites for table in needs(suite))} - {name, "build"}
    checks = [
        dg.AssetCheckSpec(
            suite.name,
            asset=name,
            blocking=suite.blocking,
            description="\n".join(f"- {check.description}" for check in suite.checks),
        )
        for suite in suites
    ]

    def asset(context: dg.AssetExecutionContext, **inputs: Any) -> Iterator[Any]:
        build = context.resources.build
        inputs["build"] = build
        frame = step(**{it: inputs[it] for it in parameters})
        if isinstance(frame, Iterator):
            frame = spill(frame, build.home.scratch / name)
        inputs[name] = frame
        build.writer.add(name, frame)
        metadata: dict[str, Any] = {
            "dagster/row_count": frame.lazy().select(pl.len()).collect().item(),
            "preview": _preview(frame),
        }
        yield dg.Output(frame, metadata=metadata)
        for suite in suites:
            outcomes = run_suite(suite, inputs, build.other)
            build.outcomes += outcomes
            yield _check_result(outcomes)
        build.finish_step()

    return dg.asset(
        **described(name),
        kinds={"polars"},
        ins={it: dg.AssetIn(it) for it in sorted(reads)},
        deps=sorted(set(after) - reads),
        check_specs=checks,
    )(asset)


def working_asset(name: str, step: Step) -> Any:
    """A result that later assets share, and that is not published."""
    parameters = list(inspect.signature(step).parameters)

    def asset(context: dg.AssetExecutionContext, **inputs: Any) -> Any:
        inputs["build"] = context.resources.build
        return step(*(inputs[it] for it in parameters))

    return dg.asset(
        name=name,
        description=inspect.getdoc(step),
        group_name=WORKING_GROUPS[name],
        kinds={"polars"},
        ins={it: dg.AssetIn(it) for it in parameters if it != "build"},
        required_resource_keys={"build"},
    )(asset)
