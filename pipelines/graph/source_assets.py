"""The assets that a run starts from: new files, the archive and the rules."""

from collections.abc import Iterator
from typing import Any

import dagster as dg
from pydantic import Field

from pipelines.build import Build
from pipelines.inbox.intake import take_inbox
from pipelines.intake import read_archive, take_in
from pipelines.publish import needs_no_build
from transforms.rules import load_rules

_SOURCE: dict[str, Any] = {"group_name": "sources", "required_resource_keys": {"build"}}


class InboxFile(dg.Config):
    name: str
    state: str


class Arrivals(dg.Config):
    inbox: list[InboxFile] = Field(default=[], description="Files as the sensor saw them.")
    scheduled_paths: bool = Field(default=False, description="Load those of the home's settings.")
    only_if_new: bool = Field(default=False, description="Stop where the last publication stands.")


@dg.asset(**_SOURCE, output_required=False)
def arrivals(context: dg.AssetExecutionContext, config: Arrivals) -> Iterator[Any]:
    """New files, from the command line, the inbox or the scheduled paths."""
    build: Build = context.resources.build
    home, settings = build.home, build.settings
    if config.inbox:
        take_inbox(build, {it.name: it.state for it in config.inbox}, settings.read_options(home))
    if config.scheduled_paths and settings.scheduled_paths:
        take_in(build, settings.paths(home), settings.read_options(home))
    if config.only_if_new and not build.loads:
        build.conclude("Nothing is loaded yet.")
    elif not (config.only_if_new and needs_no_build(build)):
        build.require_loads()
        new = [it.file for it in build.loads[len(build.catalog.loads()) :]]
        yield dg.MaterializeResult(
            metadata={"files": ", ".join(new[:50]), "dagster/row_count": len(new)}
        )
    if build.attempt.outcome:
        context.log.info(build.attempt.outcome)
    for reason in build.rejected.values():
        context.log.warning(reason)


@dg.asset(**_SOURCE, deps=["arrivals"])
def archive(context: dg.AssetExecutionContext) -> dg.Output[Any]:
    """Every loaded file, kept unchanged, and what its reader makes of it."""
    build: Build = context.resources.build
    read_archive(build, build.active)
    loaded = [(load, build.readings[load.load_id]) for load in build.active]
    rows = sum(reading.rows_loaded for _, reading in loaded)
    return dg.Output(loaded, metadata={"files": len(loaded), "dagster/row_count": rows})


@dg.asset(**_SOURCE, deps=["arrivals"])
def rulebook(context: dg.AssetExecutionContext) -> dg.Output[Any]:
    """Tax law and the regimes, with the user's own from the home's rules folder."""
    book = load_rules(context.resources.build.own_files("rules"))
    return dg.Output(book, metadata={"regimes": ", ".join(book.regimes)})
