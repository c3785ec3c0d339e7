"""The options that one file is read with, key by key, and who gave each.

From the strongest: its own options file, the flags, what either said when it was loaded before,
and the settings. So a routine run, which has only the settings, never undoes what a user said.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator

from pipelines.home.catalog import Load
from pipelines.home.folder import Home
from pipelines.home.settings import Settings
from pipelines.ingest.files.names import name_says
from pipelines.ingest.files.source import Source
from pipelines.ingest.options import (
    UNIT_EXPONENTS,
    ReadOptions,
    checked_cocode,
    checked_encoding,
    checked_sector,
)
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.tables.mapping import read_mapping
from transforms.errors import Refusal
from transforms.rules.parsing import Strict, parse_toml, validated


class _OptionsFile(Strict):
    units: Literal["dollars", "thousands", "millions"] | None = None
    year: int | None = Field(None, ge=1990, le=2100)
    sector: str | None = None
    cocode: str | int | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    mapping: str | None = None
    skip_bad: bool | None = None

    _sector = field_validator("sector")(checked_sector)
    _cocode = field_validator("cocode")(checked_cocode)
    _encoding = field_validator("encoding")(checked_encoding)


class Chosen(NamedTuple):
    """`given_by` has "file", "flag" or "settings" for each option. `overruled` are settings that yield."""

    options: ReadOptions
    given_by: dict[str, str]
    overruled: tuple[str, ...] = ()


def _of_file(file: Source) -> dict[str, Any]:
    values = parse_toml(file.name, file.read())
    stated = validated(_OptionsFile, file.name, values).model_dump(exclude_none=True)
    if "mapping" in stated:
        stated["mapping"] = read_mapping(file.path.parent / stated["mapping"])
    return stated


def of_load(load: Load) -> Chosen:
    """A release that did not note who gave an option may have had it from a flag."""
    options = ReadOptions.from_json(load.options)
    return Chosen(options, dict.fromkeys(options.stated, "flag") | json.loads(load.options_from))


class Options:
    """The settings hold for files in the inbox, in `loaded/` and `rejected/`, and in the scheduled
    paths, however a run comes by them."""

    def __init__(
        self, flags: ReadOptions, home: Home | None = None, settings: Settings | None = None
    ) -> None:
        self.flags, self._home, self._settings = flags, home, settings
        # A zip's members share its path.
        self._from_settings = cache(self._settings_for)

    def _settings_for(self, path: Path) -> ReadOptions:
        home, settings = self._home, self._settings
        if not home or not settings or not (settings.units or settings.mapping):
            return ReadOptions()
        places = (home.inbox, home.loaded, home.rejected, *settings.paths(home))
        # A scheduled path may be a pattern, and a file in the inbox may be a link.
        spellings = (path.resolve(), path.parent.resolve() / path.name)
        if not any(
            folder.match(str(place.resolve())) or folder == place.resolve()
            for place in places
            for spelling in spellings
            for folder in (spelling, *spelling.parents)
        ):
            return ReadOptions()
        mapping = read_mapping(home.root / settings.mapping) if settings.mapping else None
        return ReadOptions(settings.units, mapping=mapping)

    def of(self, source: Source, earlier: Load | None = None) -> Chosen:
        """`earlier` is its load, if it is loaded. Raises `Unreadable` where its own options cannot be used."""
        settings = self._from_settings(source.path).stated
        if name_says(source.name).unit:
            settings.pop("units", None)
        before = of_load(earlier) if earlier else Chosen(ReadOptions(), {})
        said = {key: (value, before.given_by[key]) for key, value in before.options.stated.items()}
        stand = {key for key, (_, by) in said.items() if by != "settings"}
        said |= {key: (value, "settings") for key, value in settings.items() if key not in stand}
        said |= {key: (value, "flag") for key, value in self.flags.stated.items()}
        overruled = tuple(
            key
            for key, value in settings.items()
            if said[key][0] != value and key not in self.flags.stated
        )
        for file in source.option_files:
            try:
                own = _of_file(file)
            except (Refusal, FileNotFoundError) as error:
                raise Unreadable(f"its options cannot be used. {error}") from None
            said |= {key: (value, "file") for key, value in own.items()}
            overruled = tuple(key for key in overruled if key not in own)
        options = ReadOptions(**{key: value for key, (value, _) in said.items()})
        return Chosen(options, {key: said[key][1] for key in options.stated}, overruled)


def against_a_read_me(
    source: Source, chosen: Chosen, result: Reading | Unreadable
) -> Reading | Unreadable:
    """Refuse a file that leaves its unit to the default or the settings, where a README says otherwise."""
    units = chosen.options.units
    is_assumed = chosen.given_by.get("units", "settings") == "settings"
    if not (is_assumed and isinstance(result, Reading) and result.states_no_unit):
        return result
    for name, line, exponent in source.read_mes:
        if not units or exponent not in (None, UNIT_EXPONENTS[units]):
            return Unreadable(
                f'{name} says "{line[:200]}". Pass --units to say what the amounts are in.'
            )
    return result
