"""The views and suites that come from a user's own files. A file's hash is its code version."""

import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath
from typing import Any

import dagster as dg
import pyarrow
from dagster._core.definitions.utils import DISALLOWED_NAMES

from expectations.own_suites import load_suite, run_own_suite
from pipelines.defs.checks import asset_check
from pipelines.defs.io_manager import as_table
from pipelines.home.files import digest
from pipelines.home.folder import files_in
from pipelines.staging import sql_views
from pipelines.staging.view_process import sandbox, view_rows
from pipelines.worker import WORKER
from transforms.errors import Refusal
from transforms.frames import Table
from transforms.rules.parsing import suggestion


def asset_name(prefix: str, file: str) -> str:
    """Dagster takes only letters, digits and _ in a name. Others are replaced, and a hash keeps it apart."""
    name = PurePosixPath(file).stem
    plain = re.sub(r"[^a-z0-9_]", "_", name)
    return prefix + (name if plain == name else f"{plain}_{digest(name.encode())[:4]}")


def own_views(files: Mapping[str, bytes], ours: Collection[str]) -> dict[str, str]:
    """The file of each view, by the view's name."""
    views: dict[str, str] = {}
    for file in files_in("sql", files):
        if (name := sql_views.view_name(file)) in (*ours, *views):
            raise Refusal(f"{file}: there is already a view called {name}. Rename the file.")
        views[name] = file
    return views


def view_assets(views: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """The asset of each view. It has the view's name if that is free: `output` is not, and gives `output_view`."""
    assets = {name: name for name in views if name not in (*taken, *DISALLOWED_NAMES)}
    for name in sorted({*views} - assets.keys()):
        asset = f"{name}_view"
        while asset in (*taken, *assets.values()):
            asset += "_"
        assets[name] = asset
    return assets


def _in_arrow(table: Table | pyarrow.Table) -> pyarrow.Table:
    return table if isinstance(table, pyarrow.Table) else table.lazy().collect().to_arrow()


def _preview(rows: pyarrow.Table) -> dict[str, Any]:
    with sandbox() as connection:
        top = connection.from_arrow(rows.slice(0, 5)).select("COLUMNS(*)::VARCHAR").pl()
    return {"preview": as_table(top), "dagster/row_count": rows.num_rows}


def view_asset(file: str, content: bytes, asset_of: Mapping[str, str]) -> dg.AssetsDefinition:
    """`asset_of` names the asset behind each view, this one too."""
    name, query = sql_views.view_name(file), sql_views.own_query(file, content)
    read = sql_views.views_read(query, asset_of.keys() - {name})
    first_line = query.strip().partition("\n")[0]
    meaning = first_line.removeprefix("--").strip() if first_line.startswith("--") else ""
    result = dg.AssetOut(
        key=asset_of[name],
        group_name="own",
        description=meaning or f"Your own view, from {file}.",
        code_version=digest(content),
        kinds={"sql"},
    )

    # No job or other step has a name that starts with a capital, so this one is free.
    @dg.multi_asset(
        name=f"View_{name}",
        outs={"result": result},
        ins={f"of_{view}": dg.AssetIn(asset_of[view]) for view in read},
        deps=["archive"],
    )
    def view(
        context: dg.AssetExecutionContext, view_seconds: dg.ResourceParam[float], **tables: Any
    ) -> Any:
        given = {view: _in_arrow(tables[f"of_{view}"]) for view in read}
        rows = view_rows(file, query, given, view_seconds)
        context.add_output_metadata(_preview(rows))
        return rows

    return view


def suite_check(file: str, content: bytes, asset_of: Mapping[str, str]) -> dg.AssetsDefinition:
    suite = load_suite(file, content)
    if suite.view not in asset_of:
        raise Refusal(
            f'{file}, meta.view: there is no view "{suite.view}". {suggestion(suite.view, asset_of)}'
        )
    asset = asset_of[suite.view]
    # The prefix keeps it apart from a suite of ours on the same view.
    spec = dg.AssetCheckSpec(
        asset_name("own_", file),
        asset=asset,
        blocking=suite.blocking,
        description=f"Your own suite, from {file}.",
        metadata={"code_version": digest(content)},
    )
    return asset_check(
        spec,
        [asset],
        lambda _, given: run_own_suite(suite, _in_arrow(given[asset]), WORKER.call),
    )
