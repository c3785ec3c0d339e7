"""Make a run quick, for the tests of what happens around it.

The assets are functions, so they need no Dagster, and each check has a twin in Polars. The same
tables, report and publication come out, apart from the page's charts.
"""

from contextlib import ExitStack
from unittest import mock

from expectations import runner
from transforms.frames import complete


def _without_dagster(session):
    from pipelines.assets.publish import publish

    for name in session.results.graph.steps:
        if not session.results.stands(name):
            session.results.checked(name)
    publish(session.draft, session.results)


def _in_polars(suite, rows, call):
    rows = rows.collect().lazy()
    found = rows.select(
        *(check.fails.alias(check.name) for check in suite.checks),
        *(check.applies.sum().alias(f"{check.name} count") for check in suite.checks),
    ).collect()
    return [
        (
            found[f"{check.name} count"].max() or 0,
            complete(
                runner._failed_rows(suite, check, rows, found[check.name].arg_true()), "findings"
            ),
        )
        for check in suite.checks
    ]


def quickly(drawn=False):
    patches = {
        "pipelines.assets.execute._materialize": _without_dagster,
        "pipelines.assets.worker.WORKER.start": lambda: None,
        "expectations.runner._validated": _in_polars,
    }
    if not drawn:
        patches["pipelines.present.report.page.svg"] = lambda figure, number: "<svg></svg>"
    stack = ExitStack()
    for target, replacement in patches.items():
        stack.enter_context(mock.patch(target, replacement))
    return stack
