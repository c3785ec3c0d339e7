"""Earlier publications, read back for comparison."""

import duckdb
import polars as pl

from pipelines.home import WAREHOUSE, Home
from pipelines.query import fetch, open_file
from transforms.changes import COMPARED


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
