"""A home's settings.toml. The file of that name beside this one is what a new home starts with."""

from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from pipelines.home.folder import Home
from transforms.rules.parsing import Strict, parse_toml, validated


class Settings(Strict):
    cron: str = "0 6 * 3-6 *"
    time_zone: str = "America/New_York"
    scheduled_paths: list[str] = Field(default_factory=list)
    settle_seconds: float = Field(default=10, ge=0)
    units: Literal["dollars", "thousands", "millions"] | None = None
    mapping: str | None = None
    keep_publications: int = Field(default=10, ge=2)
    keep_months: int = Field(default=12, ge=0)
    view_seconds: float = Field(default=600, gt=0)
    report_year: int | None = Field(default=None, ge=1990, le=2100)

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'"{name}" is not a time zone, such as America/Chicago.') from None
        return name

    def paths(self, home: Home) -> list[Path]:
        return [home.root / Path(path).expanduser() for path in self.scheduled_paths]


def load_settings(home: Home) -> Settings:
    if not home.settings.is_file():
        return Settings()
    file = str(home.settings)
    return validated(Settings, file, parse_toml(file, home.settings.read_bytes()))
