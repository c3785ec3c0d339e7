"""Make a run quick, for the tests of what happens around it.

The assets are functions, so they need no Dagster, and each check has a twin in Polars. The same
tables, report and publication come out, apart from the page's charts.
"""

import inspect
from contextlib import ExitStack
from types import SimpleNamespace
from unittest import mock

from expectations import runner


def _without_dagster(draft, instance=None, publishes=True):
    """Call each stale asset's function, in order."""
    from pipelines.defs.planner import name_of
    from pipelines.defs.project import project
    from pipelines.defs.resources import RESOURCES, Session

    found = project(draft.user_files)
    session = Session(draft, found, publishes)
    staging, wanted = session.staging, {*session.staging.stale(), *["publication"] * publishes}
    context = SimpleNamespace(resources=SimpleNamespace(session=session))
    context.add_output_metadata = lambda metadata: None
    for key, resource in RESOURCES.items():
        setattr(context.resources, key, resource.resource_fn(context))
    steps = {name_of(definition): definition for definition in found.definitions}

    def run(name):
        if name not in wanted:
            return
        wanted.remove(name)
        for read in found.reads[name]:
            run(read)
            for check in (other for other in steps if other.startswith(f"{read}:")):
                if ":" not in name and next(iter(steps[check].check_specs)).blocking:
                    run(check)
        step, given = steps[name], {}
        for one in (one for one in step.op.input_defs if not one.dagster_type.is_nothing):
            key = step.keys_by_input_name[one.name]
            asked = SimpleNamespace(asset_key=key, dagster_type=one.dagster_type)
            given[one.name] = context.resources.io_manager.load_input(asked)
        function = step.op.compute_fn.decorated_fn
        takes = inspect.signature(function).parameters.keys() - given.keys()
        given |= {
            key: value
            for key, value in {"context": context, **vars(context.resources)}.items()
            if key in takes
        }
        value = function(**given)
        if ":" in name:
            list(value)
            if staging.read(name).blocks:
                raise staging.blocked()
        elif name != "publication":
            staging.write(name, value)

    with staging:
        for name in found.reads:
            run(name)


def _in_polars(suite, rows, call):
    rows = rows.collect().lazy()
    found = rows.select(
        *(check.fails.alias(check.name) for check in suite.checks),
        *(check.applies.sum().alias(f"{check.name} count") for check in suite.checks),
    ).collect()
    return [
        (
            found[f"{check.name} count"].max() or 0,
            runner._failed_rows(suite, check, rows, found[check.name].arg_true()),
        )
        for check in suite.checks
    ]


def quickly(drawn=False):
    patches = {
        "pipelines.defs.execute.execute": _without_dagster,
        "pipelines.defs.execute.materialize": _without_dagster,
        "pipelines.worker.WORKER.start": lambda: None,
        "expectations.runner._validated": _in_polars,
    }
    if not drawn:
        patches["pipelines.present.report.page.svg"] = lambda figure, number: "<svg></svg>"
    stack = ExitStack()
    for target, replacement in patches.items():
        stack.enter_context(mock.patch(target, replacement))
    return stack
