"""Compare publications."""

from collections.abc import Iterable

import duckdb
import polars as pl

from pipelines.home.catalog import Catalog
from pipelines.home.folder import Home
from pipelines.home.publications import opened
from pipelines.present.query import fetch
from transforms.changes import COMPARED, changes
from transforms.errors import Refusal


def published_tables(home: Home, number: int, names: Iterable[str]) -> dict[str, pl.DataFrame]:
    """Those of the named tables that the publication has. Raises `Refusal` if it cannot be read."""
    with opened(home, number) as connection:
        try:
            present = {name for (name,) in fetch(connection, "SHOW TABLES").rows}
            return {
                name: pl.DataFrame(connection.table(name).pl()) for name in names if name in present
            }
        except duckdb.IOException as error:
            raise Refusal(f"Publication {number} in {home.root} cannot be read: {error}") from None


def difference(home: Home, old: int | None, new: int | None) -> tuple[int, int, pl.DataFrame]:
    """By default the last publication against the one before it."""
    made = {one.publication_id: one for one in Catalog(home).publications()}
    if len(made) < 2:
        raise Refusal(
            f"{home.root} has fewer than two publications, so there is nothing to compare."
        )
    new = new or max(made)
    old = old or max(new - 1, 1)
    if old >= new:
        raise Refusal(f"Publication {old} is not earlier than {new}. Give the earlier one first.")
    before, after = (published_tables(home, number, COMPARED) for number in (old, new))
    return old, new, changes(before, after, made[old].method == made[new].method)
