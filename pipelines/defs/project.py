"""All the assets and checks of one home: ours, and those that its own files add."""

from collections.abc import Mapping
from functools import cache, partial
from graphlib import CycleError

import dagster as dg

from expectations.suites import SUITES
from pipelines.defs import admission, audit, core, industry, own, publish, rbc, sources, valuation
from pipelines.defs.checks import suite_check
from pipelines.defs.planner import Project, name_of, what_each_reads
from pipelines.defs.resources import RESOURCES
from pipelines.defs.studies import study_assets
from pipelines.home.folder import files_in
from pipelines.present.query import ready_made
from pipelines.version import code_versions
from transforms.columns import Table, own_table, tables
from transforms.errors import Refusal

_SUBJECTS = (sources, core, industry, admission, rbc, valuation, audit, publish)


@cache
def _ours() -> list[dg.AssetsDefinition]:
    found = (
        asset
        for subject in _SUBJECTS
        for asset in dg.load_assets_from_modules([subject], subject.__name__.rpartition(".")[2])
    )
    return [asset for asset in found if isinstance(asset, dg.AssetsDefinition)]


@cache
def _our_checks() -> list[dg.AssetsDefinition]:
    return [suite_check(suite) for suite in SUITES]


def _described(spec: dg.AssetSpec, table_of: Mapping[str, Table]) -> dg.AssetSpec:
    """The registry describes each table and its columns."""
    spec = spec.replace_attributes(code_version=spec.code_version or code_versions().calculations)
    if not (table := table_of.get(spec.key.to_user_string())):
        return spec
    columns = [
        dg.TableColumn(column.name, column.sql_type, column.comment)
        for column in table.columns.values()
    ]
    metadata = {"dagster/table_name": table.name, "dagster/column_schema": dg.TableSchema(columns)}
    return spec.replace_attributes(description=table.meaning).merge_attributes(metadata=metadata)


def project(files: Mapping[str, bytes]) -> Project:
    """`files` are the user's own. A faulty one is refused here, before anything is computed."""
    assets = {name_of(asset): asset for asset in (*_ours(), *study_assets(files))}
    # A view of the user's may have the name of a ready-made query, and then takes its place.
    views = own.own_views(files, tables().keys() - ready_made().keys())
    # An asset that reads the user's views has their assets and its resources as parameters.
    taken = {*assets, *RESOURCES, "session", "warehouse"} - ready_made().keys()
    asset_of = {name: name for name in tables()} | {"publication": "publication_stamp"}
    table_of = {asset_of[name]: table for name, table in tables().items()}
    asset_of |= own.view_assets(views, taken)
    from_file = {file: own.view_asset(file, files[file], asset_of) for file in views.values()}
    for name, file in views.items():
        assets[asset_of[name]] = from_file[file]
        meaning = from_file[file].get_asset_spec().description or ""
        table_of[asset_of[name]] = own_table(name, meaning)
    checks = list(_our_checks())
    for file in files_in("expectations", files):
        from_file[file] = own.suite_check(file, files[file], asset_of)
        checks.append(from_file[file])

    checked = {
        key.to_user_string() for check in checks for key in check.keys_by_input_name.values()
    }
    last = (*audit.assets_after_checks(checked), *publish.assets_of_all_tables(table_of))
    described = partial(_described, table_of=table_of)
    definitions = [
        *(asset.map_asset_specs(described) for asset in (*assets.values(), *last)),
        *checks,
    ]
    try:
        return Project(files, definitions, table_of, what_each_reads(definitions))
    except CycleError as error:
        circle = error.args[1]
        at_fault = (file for file, definition in from_file.items() if name_of(definition) in circle)
        raise Refusal(
            f"{', '.join(at_fault)}: these go round in a circle: {' > '.join(circle)}. A view cannot "
            "read itself through others, and a suite cannot check findings, validation or a view of them."
        ) from None
