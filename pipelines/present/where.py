"""Choose filings by a user's condition in SQL."""

from typing import TYPE_CHECKING

import duckdb

from pipelines.home.publications import seal
from pipelines.present.query import fetch
from transforms.core.keys import FILING
from transforms.errors import Refusal

if TYPE_CHECKING:
    import polars as pl

    from transforms.studies.spec import Study

# A condition sees a company's state and group as every view does. Other filers keep their own.
_PLACED_FILINGS = """
    SELECT filings.* REPLACE (
        coalesce(placed.state, filings.state) AS state,
        if(placed.cocode IS NULL, filings.group_code, placed.group_code) AS group_code)
    FROM filings LEFT JOIN company_years AS placed USING (cocode, year)"""


def filings_where(
    connection: duckdb.DuckDBPyConnection, condition: str, what: str, year: int | None = None
) -> list[tuple[str, int]]:
    """The code and year of each filing that meets a user's condition. The connection must be sealed."""
    rows = _PLACED_FILINGS if year is None else f"{_PLACED_FILINGS} WHERE year = {year}"
    query = f"SELECT cocode, year FROM ({rows}) AS filings WHERE ({condition}\n)"
    try:
        if len(connection.extract_statements(query)) > 1:
            raise Refusal(f"{what}: give one condition, such as state = 'MA'.")
        return [(cocode, year) for cocode, year in fetch(connection, query).rows]
    except duckdb.Error as error:
        cause = str(error).partition("\nLINE ")[0].strip()
        raise Refusal(
            f"{what}: {cause}\nIt is a condition on the view filings, such as state = 'MA' AND surplus > 1e9."
        ) from None


def matching_filings(
    study: "Study", filings: "pl.DataFrame", company_years: "pl.DataFrame"
) -> "pl.DataFrame | None":
    import polars as pl

    if not study.selection.where:
        return None
    with duckdb.connect(config={"temp_directory": ""}) as connection:
        connection.register("filings", filings.to_arrow())
        connection.register("company_years", company_years.to_arrow())
        rows = filings_where(seal(connection), study.selection.where, f"{study.file}, where")
    return pl.DataFrame(rows, filings.select(FILING).schema, orient="row")
