"""All the steps of one home in order, and the data version of each."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from pipelines.assets import last_steps, own_steps
from pipelines.assets.plan import Plan
from pipelines.assets.step import Step
from pipelines.assets.steps import STEPS
from pipelines.home.files import digest
from pipelines.version import code_versions
from transforms.columns import tables
from transforms.errors import Refusal

PUBLICATION = "publication"


class Graph:
    """`steps` has the assets and their checks, each after all that it reads."""

    def __init__(self, user_files: Mapping[str, bytes]) -> None:
        found = [*STEPS, *own_steps.our_view_steps(), *own_steps.study_steps(user_files)]
        taken = {*tables(), *(step.name for step in found), last_steps.STAMP, "warehouse", "report"}
        views = list(own_steps.view_steps(user_files, taken))
        found += [
            *views,
            *own_steps.suite_steps(user_files, {*tables(), *(view.name for view in views)}),
        ]
        found += last_steps.audit_steps([step for step in found if step.checks])
        found += last_steps.output_steps([step for step in found if step.table])
        by_name = {step.name: step for step in found}
        order = TopologicalSorter(
            {step.name: {*step.reads, *step.after} & by_name.keys() for step in found}
        )
        try:
            self.steps = {name: by_name[name] for name in order.static_order()}
        except CycleError as error:
            files = sorted(
                {
                    read
                    for name in error.args[1]
                    for read in by_name[name].reads
                    if read in user_files
                }
            )
            raise Refusal(
                f"{', '.join(files)}: these go round in a circle: {' > '.join(error.args[1])}. A view cannot "
                "read itself through others, and a suite cannot check findings, validation or a view of them."
            ) from None
        self.assets = [step for step in self.steps.values() if not step.checks]

    def checks_on(self, asset: str) -> list[Step]:
        """The blocking ones first."""
        checks = (step for step in self.steps.values() if step.checks == asset)
        return sorted(checks, key=lambda check: not check.blocking)

    def versions(self, plan: Plan) -> dict[str, str]:
        """A hash of the code, the libraries, and the versions of all that a step reads."""
        found = {name: digest(repr(given.identity).encode()) for name, given in plan.given.items()}
        for step in self.steps.values():
            made_from = (
                code_versions().presentation,
                step.name,
                [(read, found[read]) for read in step.reads],
            )
            found[step.name] = digest(repr(made_from).encode())
        return found
