"""The registry: every column and table, declared once in the TOML files beside this module.

Header matching, the warehouse's types and comments, the structural expectations and the data
dictionary all read it. It imports no frame library, so that light commands can use it.
"""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

UNITS = {
    "dollars": "DOUBLE",
    "fraction": "DOUBLE",
    "percent": "DOUBLE",
    "number": "DOUBLE",
    "count": "BIGINT",
    "year": "INTEGER",
    "flag": "BOOLEAN",
    "text": "VARCHAR",
    "time": "TIMESTAMP",
}
FIRST_YEAR, LAST_YEAR = 1990, 2100
# What a table is, in the order in which people need them.
LAYERS = {
    "core": "Who each company is",
    "result": "What is computed",
    "input": "What was loaded",
    "audit": "What to check before you sign",
    "working": "Workings, and records before merging",
    "own": "Your own views",
}
# What becomes of a table in a report on some of the companies.
SUBSETS = {
    "by_company": "keeps the rows of the chosen companies, or those that meet its subset_where",
    "recomputed": "is a total, and is worked out again from those rows",
    "by_study": "comes from running the home's studies again",
    "follows": "is a view in SQL, and shows what the tables that it reads do",
    "whole": "is about no company, or is ownership, whose chains pass through those left out",
    "empty": "has no part in such a report",
}
# The checks whose findings may mean a wrong unit. They come first wherever findings are shown.
UNIT_CHECKS = (
    "units_are_consistent",
    "filed_ratio_pct_is_a_percentage",
    "combined_ratio_pct_is_a_percentage",
)
CHARACTERS = ("ordinary", "capital")


@dataclass(frozen=True)
class Column:
    """One column. `values` maps each allowed value to the other ways people write it."""

    name: str
    unit: str
    meaning: str
    line: str = ""
    spellings: tuple[str, ...] = ()
    values: Mapping[str, list[str]] = field(default_factory=dict)

    @property
    def sql_type(self) -> str:
        return UNITS[self.unit]

    @property
    def comment(self) -> str:
        """The meaning, with the unit, the allowed values and the statement line."""
        unit = f" ({self.unit})" if self.unit in ("dollars", "fraction", "percent") else ""
        values = f": {', '.join(self.values)}" if self.values else ""
        line = f" {self.line}." if self.line else ""
        return f"{self.meaning}{unit}{values}.{line}"


@dataclass(frozen=True)
class Table:
    """A published view. `inputs` are the columns that a user's file may hold for it.

    `like` names a table whose input columns this one has too. `start_here` marks the few
    that most people need.
    """

    name: str
    meaning: str
    layer: str
    subset: str
    subset_where: str
    start_here: bool
    key: tuple[str, ...]
    columns: Mapping[str, Column]
    inputs: tuple[str, ...]
    like: str

    @property
    def is_by_year(self) -> bool:
        """True where each row is of a year-end, and not of a year of a projection."""
        return "year" in self.columns and self.columns["year"].unit == "year"


_SECTOR_OR_ALL = Column(
    "sector",
    "text",
    "Sector, or all for the total of the companies. Leave all out of your own sums",
)


_PROJECTION_YEAR = Column("year", "count", "Year of the projection: counted, or a calendar year")


def _column(name: str, declared: Mapping[str, Any]) -> Column:
    return Column(name=name, **{**declared, "spellings": tuple(declared.get("spellings", ()))})


def _by_character(name: str, declared: Mapping[str, Any]) -> dict[str, Column]:
    """A Note 9 line stands for its ordinary and its capital column."""
    whole = _column(name, declared)
    return {
        f"{name}_{character}": replace(
            whole,
            name=f"{name}_{character}",
            meaning=f"{whole.meaning}, {character}",
            spellings=tuple(f"{spelling} {character}" for spelling in whole.spellings),
        )
        for character in CHARACTERS
    }


@cache
def _files() -> dict[str, dict[str, Any]]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in paths}


@cache
def split_lines() -> dict[str, Column]:
    """The Note 9 lines that have an ordinary and a capital column, by the name of their total."""
    return {
        name: _column(name, entry) for name, entry in _files()["filings"]["by_character"].items()
    }


@cache
def columns() -> dict[str, Column]:
    """Every column whose name means the same in each table that has it."""
    found: dict[str, Column] = {}
    for file in _files().values():
        declared = {name: _column(name, entry) for name, entry in file.get("columns", {}).items()}
        for name, entry in file.get("by_character", {}).items():
            declared |= _by_character(name, entry)
        if twice := found.keys() & declared.keys():
            raise ValueError(f"Declared twice in the registry: {sorted(twice)}")
        found |= declared
    return found


def _expand(names: list[str]) -> list[str]:
    return [
        full
        for name in names
        for full in ([name[:-1] + c for c in CHARACTERS] if name.endswith("_*") else [name])
    ]


def _one_of(table: str, declared: Mapping[str, Any], key: str, allowed: Mapping[str, str]) -> str:
    if declared.get(key) not in allowed:
        raise ValueError(f"The registry's table {table} needs a {key}: {', '.join(allowed)}.")
    return str(declared[key])


@cache
def tables() -> dict[str, Table]:
    """Every table, by name."""
    found: dict[str, Table] = {}
    for file in _files().values():
        for name, declared in file.get("tables", {}).items():
            own = {key: _column(key, entry) for key, entry in declared.get("own", {}).items()}
            inputs = _expand(declared.get("inputs", []))
            inherited = list(found[declared["like"]].inputs) if "like" in declared else []
            names = inherited + inputs + _expand(declared.get("columns", []))
            if "sector" in declared.get("key", ()):
                own["sector"] = _SECTOR_OR_ALL
            if "block" in names:
                own["year"] = _PROJECTION_YEAR
            found[name] = Table(
                name=name,
                meaning=declared["meaning"],
                layer=_one_of(name, declared, "layer", LAYERS),
                subset=_one_of(name, declared, "subset", SUBSETS),
                subset_where=declared.get("subset_where", "cocode IN (FROM chosen)"),
                start_here=declared.get("start_here", False),
                key=tuple(declared.get("key", ())),
                columns={key: own.get(key) or columns()[key] for key in names},
                inputs=tuple(inputs),
                like=declared.get("like", ""),
            )
    return found


def own_table(name: str, meaning: str) -> Table:
    """A view of the user's own, whose columns are whatever its query gives."""
    return Table(name, meaning, "own", "empty", "", False, (), {}, (), "")


def by_layer(listed: Iterable[Table]) -> list[Table]:
    """Within each layer, the few that most people need come first. The first of all is company_years."""
    return sorted(
        listed,
        key=lambda table: (
            list(LAYERS).index(table.layer),
            not table.start_here,
            table.name != "company_years",
            table.name,
        ),
    )
