"""The data version of each asset and check, which tells the stale ones before anything is computed."""

from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

import dagster as dg

from pipelines.home.files import digest
from pipelines.staging.plan import Plan
from transforms.columns import Table


class Project(NamedTuple):
    """The assets and checks of a home with these `files` of its own.

    `tables` has the table that each asset publishes, if any. `reads` is from `what_each_reads`.
    """

    files: Mapping[str, bytes]
    definitions: list[dg.AssetsDefinition]
    tables: dict[str, Table]
    reads: dict[str, list[str]]

    def is_of(self, files: Mapping[str, bytes]) -> bool:
        """True if these files give the same assets and checks. A rule is a part of the plan, and gives none."""
        return all(path.startswith("rules/") for path, _ in files.items() ^ self.files.items())


def name_of(definition: dg.AssetsDefinition) -> str:
    """Such as `filings` for an asset, and `filings:structure` for a check."""
    return (definition.key if definition.keys else definition.check_key).to_user_string()


def what_each_reads(definitions: Collection[dg.AssetsDefinition]) -> dict[str, list[str]]:
    """For each asset and check, those that it reads. Each comes after all of them, or `CycleError` is raised."""
    checks = [name_of(definition) for definition in definitions if not definition.keys]
    reads = {}
    for definition in definitions:
        names = {key.to_user_string() for key in definition.keys_by_input_name.values()}
        names.update(checks if "outcomes" in definition.required_resource_keys else ())
        reads[name_of(definition)] = sorted(names)
    return {name: reads[name] for name in TopologicalSorter(reads).static_order()}


def _code_version(definition: dg.AssetsDefinition) -> object:
    if definition.keys:
        return definition.get_asset_spec().code_version
    return next(iter(definition.check_specs)).metadata.get("code_version")


def data_versions(project: Project, plan: Plan) -> dict[str, str]:
    """A hash of its code, of the parts of the plan that it takes, and of the versions of what it reads."""
    definitions = {name_of(definition): definition for definition in project.definitions}
    versions: dict[str, str] = {}
    for name, reads in project.reads.items():
        takes = sorted(definitions[name].required_resource_keys & plan.identities.keys())
        made_from = (
            name,
            plan.inputs_version,
            _code_version(definitions[name]),
            [plan.identities[part] for part in takes],
            [versions[read] for read in reads],
        )
        versions[name] = digest(repr(made_from).encode())
    del versions["publication"]  # It has no result to keep.
    return versions
