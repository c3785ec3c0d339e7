"""Earlier publications, read back for comparison."""

import duckdb
import polars as pl

from pipelines.query import fetch, open_file
from pipelines.storage.catalog import Catalog
from pipelines.storage.home import WAREHOUSE, Home
from transforms.changes import COMPARED, changes
from transforms.errors import Refusal


def compared_tables(home: Home, number: int) -> dict[str, pl.DataFrame] | None:
    """None where that publication is no longer kept, or cannot be read."""
    try:
        with open_file(home.publication(number) / WAREHOUSE) as connection:
            present = {name for (name,) in fetch(connection, "SHOW TABLES").rows}
            return {
                name: pl.DataFrame(connection.table(name).pl())
                for name in COMPARED
                if name in present
            }
    except duckdb.Error:
        return None


def difference(home: Home, old: int | None, new: int | None) -> tuple[int, int, pl.DataFrame]:
    """By default the last publication against the one before it."""
    made = {it.publication_id: it for it in Catalog(home).publications()}
    if len(made) < 2:
        raise Refusal(
            f"{home.root} has fewer than two publications, so there is nothing to compare."
        )
    new = new or max(made)
    old = old or max(new - 1, 1)
    if old >= new:
        raise Refusal(f"Publication {old} is not earlier than {new}. Give the earlier one first.")
    before, after = (compared_tables(home, it) if it in made else None for it in (old, new))
    if before is None or after is None:
        raise home.not_kept(old if before is None else new)
    return old, new, changes(before, after, made[old].method == made[new].method)
