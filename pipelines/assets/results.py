"""The result of each step of a plan: from staging where its version stands, and else computed."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import polars as pl

from expectations.suite import Outcome
from pipelines.assets import stored
from pipelines.assets.graph import Graph
from pipelines.assets.plan import Plan
from pipelines.assets.step import Step
from pipelines.assets.warehouse import DraftWarehouse
from pipelines.home.staging import Staging
from transforms.errors import Refusal

_SHOWN = 20


class Blocked(Refusal):
    """A blocking check failed. `reasons` has a line for each row."""

    def __init__(self, outcome: Outcome) -> None:
        self.reasons, lines = outcome.failures["message"].to_list(), []
        for name, description in (
            outcome.validation.filter(passed=False).select("check_name", "description").rows()
        ):
            messages = outcome.failures.filter(check_name=name)["message"].unique(
                maintain_order=True
            )
            lines.append(f"Validation failed ({name}). {description}:")
            lines += [f"  {message}" for message in messages.head(_SHOWN)]
            if len(messages) > _SHOWN:
                lines.append(f"  and {len(messages) - _SHOWN:,} more.")
        super().__init__("\n".join([*lines, "Nothing was loaded or published."]))


class Inputs(Mapping[str, Any]):
    """What one step reads, each loaded only when it is asked for."""

    def __init__(self, results: "Results", step: Step) -> None:
        self._results, self._names = results, step.reads

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return self._results.checked(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def version(self, name: str) -> str:
        return self._results.versions[name]

    def finished_warehouse(self) -> Path:
        return self._results.draft().finish(self.__getitem__)


class Results:
    """A result depends on the plan alone, so keeping it here or in staging changes no figure.

    With `for_warehouse`, each new table also goes into a draft warehouse in the background.
    """

    def __init__(self, plan: Plan, for_warehouse: bool) -> None:
        self.plan, self.graph = plan, Graph(plan.user_files)
        self.versions = self.graph.versions(plan)
        self.staging = Staging(plan.home)
        self.staging.keep_only(self.graph.steps)
        self.computed: list[str] = []
        self._values = {name: given.value for name, given in plan.given.items()}
        self._for_warehouse = for_warehouse
        self._draft: DraftWarehouse | None = None
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()
        self._values.clear()

    @property
    def table_versions(self) -> dict[str, str]:
        return {step.table: self.versions[step.name] for step in self.graph.assets if step.table}

    def draft(self) -> DraftWarehouse:
        if not self._draft:
            steps = [step for step in self.graph.assets if step.table]
            last = self.plan.given["last_publication"].value
            draft = DraftWarehouse(self.plan.home.scratch, steps, self.table_versions, last)
            self._draft = self._open.enter_context(draft)
        return self._draft

    def entry(self, name: str) -> dict[str, Any] | None:
        return self.staging.entry(name, self.versions[name])

    def stands(self, name: str) -> bool:
        """Whether staging has this step's result at its current version."""
        return self.entry(name) is not None

    def is_current(self, asset: str) -> bool:
        """Whether it stands, and has passed its blocking checks and had its others at that version."""
        checks = [self.entry(check.name) for check in self.graph.checks_on(asset)]
        return self.stands(asset) and all(check and not check["blocks"] for check in checks)

    def compute(self, step: Step, given: Mapping[str, Any]) -> Any:
        """Call the step's function. What it reads and is not `given` is fetched here."""
        # A check reads its own asset whatever came of the other checks on it.
        for name in (name for name in step.reads if name != step.checks):
            self.require_passed(name)
        self.computed.append(step.name)
        if step.lazily:
            return step.make(Inputs(self, step))
        return step.make(
            *(given[name] if name in given else self.value(name) for name in step.reads)
        )

    def store(self, step: Step, value: Any) -> Any:
        kind, files, value = stored.write(value, self.staging.begin(step.name))
        is_table = isinstance(value, pl.DataFrame | pl.LazyFrame)
        rows = value.lazy().select(pl.len()).collect().item() if is_table else None
        if step.table and self._for_warehouse:
            self.draft().add(step, value)
        blocks = isinstance(value, Outcome) and value.blocks
        self.staging.finish(
            step.name, self.versions[step.name], files, kind=kind, rows=rows, blocks=blocks
        )
        self._values[step.name] = value
        return value

    def value(self, name: str) -> Any:
        """Where staging lacks it, or has it damaged, it is computed now."""
        if name not in self._values:
            entry, files = self.entry(name), self.staging.files(name, self.versions[name])
            if entry and files is not None:
                self._values[name] = stored.read(entry["kind"], files, self._values["rulebook"])
            else:
                step = self.graph.steps[name]
                self.store(step, self.compute(step, {}))
        return self._values[name]

    def require_passed(self, asset: str) -> None:
        """Raises `Blocked` unless the asset passes its blocking checks."""
        for check in (check for check in self.graph.checks_on(asset) if check.blocking):
            entry = self.entry(check.name)
            if (not entry or entry["blocks"]) and (outcome := self.value(check.name)).blocks:
                raise Blocked(outcome)

    def checked(self, name: str) -> Any:
        self.require_passed(name)
        return self.value(name)
