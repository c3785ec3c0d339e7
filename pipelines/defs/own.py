"""The views and suites that come from a user's own files. A file's hash is its code version."""

import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

import dagster as dg
import polars as pl
from dagster._core.definitions.utils import DISALLOWED_NAMES

from expectations.own_suites import load_suite, run_own_suite
from pipelines.defs.checks import asset_check
from pipelines.home.files import digest
from pipelines.home.folder import files_in
from pipelines.staging import sql_views
from pipelines.worker import WORKER
from transforms.errors import Refusal
from transforms.rules.parsing import suggestion


def asset_name(prefix: str, file: str) -> str:
    """Dagster takes only letters, digits and _ in a name. Others are replaced, and a hash keeps it apart."""
    name = PurePosixPath(file).stem
    plain = re.sub(r"[^a-z0-9_]", "_", name)
    return prefix + (name if plain == name else f"{plain}_{digest(name.encode())[:4]}")


def own_views(files: Mapping[str, bytes], taken: Collection[str]) -> dict[str, str]:
    """The file of each view, by the view's name."""
    views: dict[str, str] = {}
    for file in files_in("sql", files):
        if (name := sql_views.view_name(file)) in (*taken, *views):
            raise Refusal(
                f"{file}: there is already a view or an asset called {name}. Rename the file."
            )
        if name in DISALLOWED_NAMES:
            raise Refusal(f"{file}: Dagster keeps the name {name} for itself. Rename the file.")
        views[name] = file
    return views


def view_asset(file: str, content: bytes, asset_of: Mapping[str, str]) -> dg.AssetsDefinition:
    """`asset_of` names the asset behind each view that may be read."""
    name, query = sql_views.view_name(file), sql_views.own_query(file, content)
    read = sql_views.views_read(query, asset_of.keys() - {name})
    first_line = query.strip().partition("\n")[0]
    meaning = first_line.removeprefix("--").strip() if first_line.startswith("--") else ""

    @dg.asset(
        name=name,
        group_name="own",
        description=meaning or f"Your own view, from {file}.",
        code_version=digest(content),
        kinds={"sql"},
        ins={f"of_{view}": dg.AssetIn(asset_of[view]) for view in read},
        deps=["archive"],
    )
    def view(**tables: pl.DataFrame) -> pl.DataFrame:
        return sql_views.own_view(file, query, {view: tables[f"of_{view}"] for view in read})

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
        lambda _, given: run_own_suite(suite, given[asset].lazy().collect(), WORKER.call),
    )
