"""What the user says about files that do not say it themselves."""

import json
from dataclasses import asdict, dataclass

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

    def to_json(self) -> str:
        return json.dumps({key: it for key, it in asdict(self).items() if it}, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "ReadOptions":
        return cls(**json.loads(text))
