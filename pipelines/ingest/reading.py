"""What a reader gives back for one file."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from transforms.errors import Refusal

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Problem:
    """A row that cannot be loaded. `place` is its sheet and row; `column` is its header."""

    place: str
    column: str
    cause: str
    content: str = ""

    @property
    def reason(self) -> str:
        return f'"{self.column}": {self.cause}' if self.column else self.cause

    def describe(self, file: str) -> str:
        return f"{file}, {self.place}{', ' if self.column else ': '}{self.reason}"


@dataclass(frozen=True)
class Remark:
    """Something that the reader wants known, which becomes a finding.

    Pages and reports show it, so it names no flag, command or column of ours. Those go in a notice.
    """

    check_name: str
    message: str
    cocode: str | None = None
    year: int | None = None
    severity: str = "warning"


class Unreadable(Refusal):
    """A whole file cannot be read. The caller knows its name, and puts that in front."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause, place)
        self.cause, self.place = cause, place

    def __str__(self) -> str:
        return self.cause

    def describe(self, file: str) -> str:
        return f"{file}, {self.place}: {self.cause}" if self.place else f"{file}: {self.cause}"


class NeedsCode(Unreadable):
    """A statement that names its `company`, and gives no code."""

    company = ""

    @classmethod
    def of(cls, company: str, cause: str) -> "NeedsCode":
        error = cls(f"it is of {company}, but {cause}")
        error.company = company
        return error


class NoTable(Unreadable):
    """The file holds no table that we know."""


class NotNeeded(Unreadable):
    """A sound file that has nothing for us. In a folder or a zip it is passed over."""


@dataclass
class Reading:
    """`records` holds a frame for each kind of input that the file has, without the bad rows.

    `notices` are said once, when the file is read, and are not findings. `check` also lists where
    the `units` came from, and the text that was `ignored`.
    """

    records: "dict[str, pl.DataFrame]" = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    # True where some amounts took their unit from the options, or the default.
    states_no_unit: bool = False
    rows_read: int = 0
    rows_loaded: int = 0
    rows_set_aside: int = 0
    rows_skipped: int = 0

    def count(self, read: int, loaded: int = 0, set_aside: int = 0) -> None:
        self.rows_read += read
        self.rows_loaded += loaded
        self.rows_set_aside += set_aside
        self.rows_skipped += read - loaded - set_aside

    def remark(self, check_name: str, message: str) -> None:
        self.remarks.append(Remark(check_name, message))

    def add_records(self, kind: str, frame: "pl.DataFrame") -> None:
        import polars as pl

        earlier = [self.records[kind]] if kind in self.records else []
        self.records[kind] = pl.concat([*earlier, frame], how="diagonal_relaxed")
