"""The graph's steps as Dagster's assets and checks, and the last asset, which publishes."""

import warnings
from collections.abc import Iterator
from typing import Any

import dagster as dg

from pipelines.assets import metadata
from pipelines.assets.graph import PUBLICATION, Graph
from pipelines.assets.publish import publish, stale_assets
from pipelines.assets.resources import STANDS, Session
from pipelines.assets.run import last_publication_stands
from pipelines.assets.sql_views import OUR_VIEWS
from pipelines.assets.step import Step
from pipelines.assets.steps import ARCHIVE
from pipelines.version import code_versions


def _upstream(step: Step, graph: Graph) -> set[str]:
    """The assets that must come first: what it and its checks read, and those whose checks it reads."""
    named = {
        *step.reads,
        *step.after,
        *(read for check in graph.checks_on(step.name) for read in check.reads),
    }
    return {graph.steps[name].checks or name for name in named if name in graph.steps} - {step.name}


def _needed_for(asset: str, graph: Graph) -> set[str]:
    before = (_needed_for(name, graph) for name in _upstream(graph.steps[asset], graph))
    return {asset}.union(*before)


def _materialize(
    step: Step, checks: list[Step], session: Session, inputs: dict[str, Any]
) -> Iterator[Any]:
    if step.name == ARCHIVE and session.is_over:
        return  # Dagster skips every asset after one that gives no output.
    results = session.results
    # The home's files may have changed since Dagster loaded these definitions. The run follows the home.
    if current := results.graph.steps.get(step.name):
        value = STANDS if results.stands(step.name) else results.compute(current, inputs)
        with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
            output = dg.Output(value, data_version=dg.DataVersion(results.versions[step.name]))
        yield output
    else:
        yield dg.Output(STANDS, metadata={"note": "Its file is no longer in the home."})
    if current:
        for check in results.graph.checks_on(step.name):
            outcome = results.value(check.name)
            if check.name in (one.name for one in checks):
                yield metadata.check_result(check, outcome)
            if outcome.blocks:
                results.require_passed(step.name)
    for gone in (check for check in checks if check.name not in results.graph.steps):
        yield dg.AssetCheckResult(
            check_name=gone.check_name,
            passed=True,
            description="Its file is no longer in the home.",
        )
    session.finish_asset()


def _asset(step: Step, graph: Graph, goes_first: bool) -> dg.AssetsDefinition:
    checks, upstream = graph.checks_on(step.name), _upstream(step, graph)
    # Its own inputs come through the IO manager. The other assets upstream only come first.
    handed = set() if step.lazily else upstream.intersection(step.reads)

    def asset(context: dg.AssetExecutionContext, **inputs: Any) -> Iterator[Any]:
        session: Session = context.resources.session
        with session.noting_errors():
            yield from _materialize(
                step,
                checks,
                session,
                {name.removeprefix("of_"): value for name, value in inputs.items()},
            )

    return dg.asset(
        name=step.name,
        description=step.description,
        group_name=step.group,
        kinds={
            "duckdb"
            if step.name == "warehouse"
            else "sql"
            if step.name in OUR_VIEWS or step.group == "own"
            else "polars"
        },
        metadata=metadata.column_schema(step.table),
        code_version=code_versions().presentation[:12],
        ins={f"of_{name}": dg.AssetIn(name) for name in sorted(handed)},
        deps=sorted(upstream - handed),
        check_specs=[
            dg.AssetCheckSpec(
                check.check_name,
                asset=step.name,
                blocking=check.blocking,
                description=check.description,
            )
            for check in checks
        ],
        op_tags={"dagster/priority": int(goes_first)},
        required_resource_keys={"session"},
        output_required=step.name != ARCHIVE,
    )(asset)


@dg.asset(
    name=PUBLICATION,
    group_name="publish",
    deps=["report"],
    metadata=metadata.column_schema(PUBLICATION),
    required_resource_keys={"session"},
)
def _publication(context: dg.AssetExecutionContext) -> dg.MaterializeResult[Any]:
    """Publishes, if every other asset is current and has passed its blocking checks. No other does."""
    session: Session = context.resources.session
    draft = session.draft
    with session.noting_errors():
        if stale_assets(session.results) and last_publication_stands(draft):
            assert draft.previous
            number = draft.previous.publication_id
        else:
            number = publish(draft, session.results)
    about: dict[str, Any] = {
        "number": number,
        "warehouse": dg.MetadataValue.path(draft.home.warehouse),
        "dagster/row_count": 1,
    }
    return dg.MaterializeResult(metadata=about | metadata.report_links(draft.home))


def dagster_assets(graph: Graph) -> list[dg.AssetsDefinition]:
    # The two largest tables go first, so that DuckDB writes them while the small ones are computed.
    first = _needed_for("admission", graph) | _needed_for("rbc_impact", graph)
    return [*(_asset(step, graph, step.name in first) for step in graph.assets), _publication]
