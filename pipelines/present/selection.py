"""What an answer is of: a publication, a year and a set of companies."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipelines.present.words import SECTORS
from transforms.states import state_code, state_name


@dataclass(frozen=True)
class Selection:
    """By default it is the last publication, its report year, and all companies.

    `sector`, `state` and `group` choose in each year, so that Life is each year's life industry.
    `where`, `cocodes` and `top` choose once, in the report year, and a history follows those companies.
    """

    publication: int | None = None
    year: int | None = None
    sector: str | None = None
    state: str | None = None
    group: str | None = None
    where: str | None = None
    cocodes: Sequence[str] | None = None
    top: int | None = None
    exclude: Sequence[str] = ()

    @property
    def condition(self) -> str | None:
        """The sector, state and group as SQL, for `company_years` or for a study's `where`."""
        # DuckDB comes with it, and the command line starts without that.
        from pipelines.present.query import literal

        chosen = {"sector": self.sector, "state": self.state, "group_code": self.group}
        tests = (f"{column} = {literal(value)}" for column, value in chosen.items() if value)
        return " AND ".join(tests) or None

    @property
    def follows_companies(self) -> bool:
        return self.where is not None or self.cocodes is not None or bool(self.top)

    @property
    def is_of_some_companies(self) -> bool:
        return bool(self.condition or self.follows_companies or self.exclude)

    @property
    def place_words(self) -> str:
        """Such as " of Iowa in group 77"."""
        state = f" of {state_name(self.state)}" if self.state else ""
        return state + (f" in group {self.group}" if self.group else "")

    @property
    def words(self) -> str:
        """Such as "Life insurers of Iowa". It is empty for all companies."""
        kind = f"{SECTORS[self.sector]} insurers" if self.sector else "Insurers"
        parts = (
            self.condition and kind + self.place_words,
            self.cocodes is not None and f"on a list of {len(self.cocodes):,} codes",
            self.where and f"where {self.where}",
            self.exclude and f"without {', '.join(self.exclude)}",
            self.top and f"the largest {self.top:,} by admitted assets",
        )
        return "; ".join(str(part) for part in parts if part)


def checked_state(text: str) -> str:
    if not (code := state_code(text)):
        raise ValueError(f'"{text}" is no US state. Give its name or its code, such as IA.')
    return code


def checked_group(text: str) -> str:
    """0900 and 900 are one group."""
    if not (code := text.strip().lstrip("0")):
        raise ValueError("give a NAIC group code. 0 stands for no group.")
    return code
