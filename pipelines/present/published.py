"""A publication, opened to compute on. What is computed lies over its views, in this connection only."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import duckdb

from pipelines.home.archive import Archive
from pipelines.home.catalog import Catalog, Publication
from pipelines.home.folder import Home, files_in
from pipelines.home.progress import Progress
from pipelines.present.query import fetch, reading
from transforms.columns import tables
from transforms.errors import Refusal

if TYPE_CHECKING:
    import polars as pl

    from transforms.rules import Rulebook


@dataclass
class Published:
    """`made` has the home's publications, the latest last. A warehouse without its home has none."""

    home: Home
    connection: duckdb.DuckDBPyConnection
    number: int
    made: list[Publication] = field(default_factory=list)
    # Of each view that something lies over: whether that is a TABLE or a VIEW, and a query of its rows.
    _overlaid: dict[str, tuple[str, str]] = field(default_factory=dict)

    def frame(self, query: str) -> "pl.DataFrame":
        import polars as pl

        return pl.DataFrame(self.connection.sql(query))

    def own_files(self, folder: str) -> Mapping[str, bytes]:
        """The user's rules or studies, as they were when this was published."""
        archive = Archive(self.home, Progress())
        used = Catalog(self.home).used_files(self.number) if self.made else {}
        return {path: archive.read(sha256, path) for path, sha256 in files_in(folder, used).items()}

    @cached_property
    def rulebook(self) -> "Rulebook":
        from transforms.rules import load_rules

        return load_rules(self.own_files("rules"))

    @property
    def report_year(self) -> int | None:
        """The year that its run was asked to report on, if any."""
        own = (one for one in self.made if one.publication_id == self.number)
        return next((one.report_year for one in own), None)

    @property
    def later_number(self) -> int | None:
        """Of the home's latest publication, if this is an earlier one."""
        latest = self.made[-1].publication_id if self.made else self.number
        return latest if latest > self.number else None

    @cached_property
    def _database(self) -> str:
        return str(fetch(self.connection, "SELECT current_database()").rows[0][0])

    def whole(self, view: str) -> str:
        """The name in SQL of a view as it was published, whatever lies over it."""
        return f'"{self._database}".main."{view}"'

    def _lay_over(self, view: str, kind: str, query: str) -> None:
        if view in self._overlaid and self._overlaid[view][0] != kind:
            self.connection.execute(f'DROP {self._overlaid[view][0]} temp."{view}"')
        self.connection.execute(f'CREATE OR REPLACE TEMP {kind} "{view}" AS {query}')
        self._overlaid[view] = (kind, query)

    def overlay(self, view: str, rows: "pl.DataFrame") -> None:
        self.connection.register("computed rows", rows.to_arrow())
        self._lay_over(view, "TABLE", 'FROM "computed rows"')
        self.connection.unregister("computed rows")

    def narrow(self, view: str, condition: str) -> None:
        """Keep the rows that meet a condition.

        Copying a large table would take seconds, so a view filters it. The audit's tables are
        copied, since the order of their rows is their ranking, and only a table has one.
        """
        kind, query = self._overlaid.get(view, ("", f"FROM {self.whole(view)}"))
        if kind == "TABLE" or tables()[view].layer == "audit":
            self._lay_over(view, "TABLE", f'FROM "{view}" WHERE {condition} ORDER BY rowid')
        else:
            self._lay_over(view, "VIEW", f"FROM ({query}) WHERE {condition}")


def as_published(home: Home, connection: duckdb.DuckDBPyConnection) -> Published:
    """With the views and columns that an earlier release did not publish."""
    ((number, format_version),) = fetch(
        connection, "SELECT publication_id, format_version FROM publication"
    ).rows
    if format_version < 2:
        raise Refusal(
            f"Publication {number} is of release 0.1.0, and lacks what this needs. dtabridge run makes a new one."
        )
    made = Catalog(home).publications() if home.archive.is_dir() else []
    opened = Published(home, connection, number, made)
    listing = "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal"
    present = set(fetch(connection, listing).rows)
    lacking = {
        view: names
        for view, table in tables().items()
        if table.subset != "follows" and view != "contents"
        if (names := [name for name in table.columns if (view, name) not in present])
    }
    if lacking:
        from pipelines.present.earlier_releases import supply

        supply(opened, lacking)
    return opened


@contextmanager
def published(home: Home, number: int | None = None) -> Iterator[Published]:
    with reading(home, number) as connection:
        yield as_published(home, connection)
