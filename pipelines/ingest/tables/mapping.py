"""A mapping file: how a vendor's headers, or the lines of a NAIC extract, give our columns."""

import re
from functools import cache
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from pipelines.ingest.files.extract_names import BLANKS, ExtractName
from pipelines.ingest.kinds import FILINGS, KINDS
from pipelines.ingest.tables.headers import IGNORED, match, nearest
from transforms.rules.parsing import Strict, parse_toml, toml_text, validated


def split_target(target: str) -> tuple[str, int]:
    """`tac[-1]` is TAC of the year before."""
    found = re.fullmatch(r"(.*)\[-(\d)\]\s*", target)
    return (found[1], int(found[2])) if found else (target, 0)


def _require_known(targets: dict[str, str], key: str) -> None:
    for header, target in targets.items():
        if target != IGNORED and not any(match(target, kind) for kind in KINDS.values()):
            raise ValueError(
                f'{key}."{header}" is "{target}", which is no column. The nearest is {nearest(target, FILINGS)}.'
            )


class Extract(Strict):
    """One table of the NAIC database. `header` is its columns in order, for a file without one."""

    table: str = Field(pattern=r"^\d{3}$")
    sectors: list[str] = Field(default_factory=lambda: sorted(set(BLANKS.values())))
    from_year: int = 0
    to_year: int = 9999
    header: list[str] = Field(min_length=1)
    columns: dict[str, str] = Field(default_factory=lambda: {"COCODE": "cocode"})
    line_column: str = "LINE_NO"
    lines: dict[str, dict[str, str]] = Field(default_factory=dict)
    blank_is_zero: bool = False

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        _require_known(self.columns, "columns")
        used = [*self.columns, *([self.line_column] if self.lines else [])]
        for line, targets in self.lines.items():
            _require_known(
                {name: split_target(target)[0] for name, target in targets.items()},
                f'lines."{line}"',
            )
            used += targets
        if missing := [name for name in used if name not in self.header]:
            raise ValueError(f"{missing[0]} is used, but header does not list it.")
        if unknown := set(self.sectors) - set(BLANKS.values()):
            raise ValueError(
                f"sectors has {unknown.pop()}. Known: {', '.join(sorted(set(BLANKS.values())))}."
            )
        return self


class MappingFile(Strict):
    """`header` stands in for a missing header row. `values` translates the cells of a column."""

    header: list[str] = Field(default_factory=list)
    columns: dict[str, str] = Field(default_factory=dict)
    values: dict[str, dict[str, str]] = Field(default_factory=dict)
    extracts: list[Extract] = Field(default_factory=list)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        _require_known(self.columns, "columns")
        if unknown := [
            name for name in self.values if not any(name in kind.inputs for kind in KINDS.values())
        ]:
            raise ValueError(
                f"values.{unknown[0]} is no column. The nearest is {nearest(unknown[0], FILINGS)}."
            )
        return self

    def extract_for(self, name: ExtractName) -> Extract | None:
        for extract in self.extracts:
            in_years = extract.from_year <= name.year <= extract.to_year
            if extract.table == name.table and name.sector in extract.sectors and in_years:
                return extract
        return None


@cache
def load_mapping(text: str, file: str = "the mapping") -> MappingFile:
    return validated(MappingFile, file, parse_toml(file, text))


def read_mapping(path: Path) -> str:
    """The text of a mapping file, once it is known to be sound."""
    text = toml_text(str(path), path.read_bytes())
    load_mapping(text, str(path))
    return text
