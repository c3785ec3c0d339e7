"""What the user says about files that do not say it themselves."""

import json
import re
from dataclasses import dataclass
from typing import Any

from transforms.errors import Refusal

UNIT_EXPONENTS = {"dollars": 0, "thousands": 3, "millions": 6}


@dataclass(frozen=True)
class ReadOptions:
    """Archived with each load. `mapping` is the text of the mapping file, not its path."""

    units: str | None = None
    year: int | None = None
    sector: str | None = None
    cocode: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    mapping: str | None = None
    skip_bad: bool = False

    def __post_init__(self) -> None:
        if self.units not in (None, *UNIT_EXPONENTS):
            raise Refusal(f'units is "{self.units}". Give one of {", ".join(UNIT_EXPONENTS)}.')

    @property
    def stated(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value}

    def to_json(self) -> str:
        return json.dumps(self.stated, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "ReadOptions":
        return cls(**json.loads(text))


def company_code(text: str) -> str:
    """Digits are padded to five, as in the NAIC's codes."""
    code = text.strip()
    return code.lstrip("0").zfill(5) if code.isdigit() else code


def checked_cocode(given: str | int) -> str:
    if not re.fullmatch(r"[0-9]+|[A-Za-z][A-Za-z0-9_-]{0,29}", str(given).strip()):
        raise ValueError(f'"{given}" is not a company code, such as 61689.')
    return company_code(str(given))


def checked_sector(text: str) -> str:
    from pipelines.ingest.tables.cells import expected, parse_choice
    from transforms.columns import columns

    if sector := parse_choice(text, columns()["sector"]):
        return sector
    raise ValueError(f'"{text}" is not {expected(columns()["sector"])}.')


def checked_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(f'"{name}" is not an encoding, such as cp1252 or mac-roman.') from None
    return name
