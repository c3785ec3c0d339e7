"""What an asset or a check is, before Dagster knows of it: a function, and what it reads."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pipelines.home.files import digest
from transforms.columns import tables


@dataclass(frozen=True)
class Step:
    """`make` is called with the result of each name in `reads`: another step, or a part of the plan.

    With `lazily`, it is called with one mapping of them instead, which loads only those that it
    asks for. `after` only puts it in its place in Dagster's graph.
    """

    name: str
    make: Callable[..., Any]
    reads: tuple[str, ...]
    group: str = ""
    description: str = ""
    # The name under which the warehouse has its result, if it does.
    table: str | None = None
    lazily: bool = False
    after: tuple[str, ...] = ()
    # For a check: the asset that it is on, its name there, and whether a failure stops the run.
    checks: str | None = None
    check_name: str = ""
    blocking: bool = False


def parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def table_step(name: str, make: Callable[..., Any], *reads: str, **more: Any) -> Step:
    """A table that the registry declares. By default it reads what its function's parameters name."""
    declared = tables()[name]
    return Step(
        name, make, reads or parameters(make), declared.group, declared.meaning, name, **more
    )


def working_step(name: str, make: Callable[..., Any], group: str) -> Step:
    """A result that later assets share, and that is not published."""
    return Step(name, make, parameters(make), group, inspect.getdoc(make) or "")


def plain_name(prefix: str, name: str) -> str:
    """Dagster takes only letters, digits and _ in a name. Others are replaced, and a hash keeps it apart."""
    plain = re.sub(r"[^a-z0-9_]", "_", name)
    return prefix + (name if plain == name else f"{plain}_{digest(name.encode())[:4]}")
