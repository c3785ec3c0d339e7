"""A publication, opened to compute on. What is computed lies over its views, in this connection only."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import duckdb

from pipelines.home.archive import Archive
from pipelines.home.catalog import Catalog
from pipelines.home.folder import Home, files_in
from pipelines.home.progress import Progress
from pipelines.present.query import fetch, reading
from transforms.errors import Refusal

if TYPE_CHECKING:
    import polars as pl

    from transforms.rules import Rulebook


@dataclass
class Published:
    home: Home
    connection: duckdb.DuckDBPyConnection
    number: int

    @cached_property
    def views(self) -> set[str]:
        return {name for (name,) in fetch(self.connection, "SHOW TABLES").rows}

    def frame(self, query: str) -> "pl.DataFrame":
        import polars as pl

        return pl.DataFrame(self.connection.sql(query))

    def own_files(self, folder: str) -> Mapping[str, bytes]:
        """The user's rules or studies, as they were when this was published."""
        archive = Archive(self.home, Progress())
        used = Catalog(self.home).used_files(self.number) if self.home.archive.is_dir() else {}
        return {path: archive.read(sha256, path) for path, sha256 in files_in(folder, used).items()}

    @cached_property
    def rulebook(self) -> "Rulebook":
        from transforms.rules import load_rules

        return load_rules(self.own_files("rules"))

    @property
    def report_year(self) -> int | None:
        made = Catalog(self.home).publications() if self.home.archive.is_dir() else []
        return next((one.report_year for one in made if one.publication_id == self.number), None)

    def overlay(self, view: str, rows: "pl.DataFrame") -> None:
        self.connection.register("computed rows", rows.to_arrow())
        self.connection.execute(f'CREATE OR REPLACE TEMP TABLE "{view}" AS FROM "computed rows"')
        self.connection.unregister("computed rows")

    def narrow(self, view: str, condition: str) -> None:
        self.connection.execute(
            f'CREATE OR REPLACE TEMP TABLE "{view}" AS FROM "{view}" WHERE {condition}'
        )


def as_published(home: Home, connection: duckdb.DuckDBPyConnection) -> Published:
    ((number, format_version),) = fetch(
        connection, "SELECT publication_id, format_version FROM publication"
    ).rows
    if format_version < 2:
        raise Refusal(
            f"Publication {number} is of release 0.1.0, and lacks what this needs. dtabridge run makes a new one."
        )
    opened = Published(home, connection, number)
    if not fetch(connection, "FROM duckdb_tables() WHERE table_name = 'company_years'").rows:
        # Release 0.2.0 published none.
        from transforms.core.company_years import company_years

        inputs = map(opened.frame, ("FROM filings", "FROM ownership_records"))
        opened.overlay("company_years", company_years(*inputs))
    return opened


@contextmanager
def published(home: Home, number: int | None = None) -> Iterator[Published]:
    with reading(home, number) as connection:
        yield as_published(home, connection)
