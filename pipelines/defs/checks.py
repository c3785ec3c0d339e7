"""Each Great Expectations suite as an asset check, and what Dagster shows of it."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import dagster as dg

from expectations.runner import needs
from expectations.suite import Outcome, Suite
from pipelines.defs.io_manager import as_table
from pipelines.staging.validator import Validator
from transforms.core.keys import FILING

# Dagster would warn, for every asset downstream, of each blocking check that had no row to judge.
logging.getLogger("dagster._core.execution.plan.active").setLevel(logging.ERROR)


def _result(outcome: Outcome) -> dg.AssetCheckResult:
    counts = outcome.validation.select(
        expects="description", checked="rows_checked", failed="rows_failed"
    )
    metadata = {"expectations": as_table(counts)}
    if not outcome.passed:
        first = outcome.failures.group_by("check_name", maintain_order=True).head(10)
        metadata["first_failures"] = as_table(first.select(*FILING, "message"))
    # A failure in a blocking suite stops Dagster only if it is an error.
    blocking = outcome.validation["blocking"].any()
    severity = dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN
    return dg.AssetCheckResult(passed=outcome.passed, severity=severity, metadata=metadata)


def asset_check(
    spec: dg.AssetCheckSpec,
    assets: Sequence[str],
    judge: Callable[[Validator, Mapping[str, Any]], Outcome],
) -> dg.AssetsDefinition:
    """`judge` is given the run's validator, and by name these assets and the rulebook."""

    @dg.multi_asset_check(
        name=spec.get_python_identifier(),
        specs=[spec],
        ins={f"of_{name}": dg.AssetIn(name) for name in assets},
        required_resource_keys={"staging", "rulebook"},
        op_tags={"dagster/priority": -1 if spec.blocking else -2},
        can_subset=True,
    )
    def check(
        context: dg.AssetCheckExecutionContext, **inputs: Any
    ) -> Iterator[dg.AssetCheckResult]:
        given = {name: inputs[f"of_{name}"] for name in assets}
        staging, rulebook = context.resources.staging, context.resources.rulebook
        outcome = judge(staging.validator, given | {"rulebook": rulebook})
        staging.write(spec.key.to_user_string(), outcome)
        # With no row to judge there is no pass to report, and Dagster shows the check as skipped.
        if outcome.validation["passed"].count():
            yield _result(outcome)

    return check


def suite_check(suite: Suite) -> dg.AssetsDefinition:
    assets = [name for name in needs(suite) if name != "rulebook"]
    spec = dg.AssetCheckSpec(
        suite.name,
        asset=suite.table,
        blocking=suite.blocking,
        description="\n".join(f"- {check.description}" for check in suite.checks),
        additional_deps=[name for name in assets if name != suite.table],
    )
    return asset_check(spec, assets, lambda validator, given: validator.outcome(suite, given))
