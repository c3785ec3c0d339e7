"""The options that one file is read with: its own, then the flags, then the settings, key by key."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from pipelines.home.folder import Home
from pipelines.home.settings import Settings
from pipelines.ingest.files.sources import Source
from pipelines.ingest.options import ReadOptions, checked_cocode, checked_encoding, checked_sector
from pipelines.ingest.reading import Unreadable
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


def _with_file(options: ReadOptions, file: Source) -> ReadOptions:
    values = parse_toml(file.name, file.read())
    stated = validated(_OptionsFile, file.name, values).model_dump(exclude_none=True)
    if "mapping" in stated:
        stated["mapping"] = read_mapping(file.path.parent / stated["mapping"])
    return replace(options, **stated)


class Options:
    """The settings hold for files in the inbox, in `loaded/` and `rejected/`, and in the scheduled
    paths, however a run comes by them."""

    def __init__(
        self, flags: ReadOptions, home: Home | None = None, settings: Settings | None = None
    ) -> None:
        self.flags, self._home, self._settings = flags, home, settings

    def _from_settings(self, path: Path) -> ReadOptions:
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

    def of(self, source: Source) -> ReadOptions:
        """Raises `Unreadable` where the file's own options cannot be used."""
        options = self.flags.over(self._from_settings(source.path))
        for file in source.option_files:
            try:
                options = _with_file(options, file)
            except (Refusal, FileNotFoundError) as error:
                raise Unreadable(f"its options cannot be used. {error}") from None
        if source.read_me and not options.units and not source.name.lower().endswith(".pdf"):
            name, line = source.read_me
            raise Unreadable(
                f'{name} beside it says "{line[:200]}". Pass --units to say what the amounts are in.'
            )
        return options
