"""Write a new warehouse file. Nothing here ever opens the published one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from string import Template

import duckdb
import polars as pl

from pipelines.query import literal
from pipelines.version import DATA
from transforms.columns import tables
from transforms.frames import conform

SQL_VIEWS = {path.stem: path for path in sorted((DATA / "sql" / "views").glob("*.sql"))}


@contextmanager
def _writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False
    }
    try:
        with duckdb.connect(path, config=config) as connection:
            connection.execute("BEGIN")
            yield connection
            connection.execute("COMMIT; CHECKPOINT")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(f"{path} could not be written: {error}") from None


def _comment(connection: duckdb.DuckDBPyConnection, kind: str, name: str) -> None:
    table = tables()[name]
    statements = [f'COMMENT ON {kind} "{name}" IS {literal(table.meaning)}'] + [
        f'COMMENT ON COLUMN "{name}"."{column.name}" IS {literal(column.comment)}'
        for column in table.columns.values()
    ]
    connection.execute(";".join(statements))


def write_tables(path: Path, frames: Mapping[str, pl.DataFrame]) -> None:
    with _writing(path) as connection:
        for name, frame in frames.items():
            connection.register("incoming", conform(frame, name).to_arrow())
            connection.execute(f'CREATE TABLE "{name}" AS FROM incoming')
            connection.unregister("incoming")
            _comment(connection, "TABLE", name)


def _column_lists() -> dict[str, str]:
    filings = tables()["filings"]
    types = {
        it: filings.columns[it].sql_type for it in filings.inputs if it not in ("cocode", "year")
    }
    return {
        "numbers": ", ".join(name for name, kind in types.items() if kind == "DOUBLE"),
        "texts": ", ".join(name for name, kind in types.items() if kind != "DOUBLE"),
        "flags_as_text": ", ".join(
            f"{name}::VARCHAR AS {name}" for name, kind in types.items() if kind == "BOOLEAN"
        ),
    }


def create_view(path: Path, name: str) -> int:
    """Add one of the views in sql/views, and count its rows."""
    query = Template(SQL_VIEWS[name].read_text("utf-8")).substitute(_column_lists())
    with _writing(path) as connection:
        connection.execute(f'CREATE VIEW "{name}" AS\n{query}')
        _comment(connection, "VIEW", name)
        return int(connection.execute(f'SELECT count(*) FROM "{name}"').fetchall()[0][0])
