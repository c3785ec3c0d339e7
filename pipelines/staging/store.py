"""Staging: the last result of each asset and check, under its data version. It may be deleted.

The tables are in one DuckDB file, and a publication is a copy of it. What is never published, a
check's outcome or one study's own rows, lies beside it. `versions.json` is written last, with
the hash of every file. If one differs, or the filings, the rules or the code do, staging starts
afresh. So a damaged block is never read, and a forgotten figure is not left in the file's bytes.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import polars as pl

from expectations.suite import Outcome
from pipelines.home.files import file_digest, remove_folder, write_whole
from pipelines.home.folder import WAREHOUSE
from pipelines.home.publications import client_log
from pipelines.ingest.intake.draft import Draft
from pipelines.staging.plan import Plan
from pipelines.staging.sql_views import SqlView
from pipelines.staging.validator import Validator
from pipelines.staging.warehouse import WarehouseFile
from transforms.analyses import ANALYSES, analysed
from transforms.columns import Table
from transforms.errors import Refusal
from transforms.studies.results import StudyTables

_VERSIONS, _SHOWN = "versions.json", 20


class Blocked(Refusal):
    """A blocking check failed. `reasons` has a line for each row."""

    def __init__(self, outcome: Outcome) -> None:
        self.reasons, lines = outcome.failures["message"].to_list(), []
        failed = outcome.validation.filter(passed=False).select("check_name", "description")
        for name, description in failed.rows():
            messages = outcome.failures.filter(check_name=name)["message"].unique(
                maintain_order=True
            )
            lines.append(f"Validation failed ({name}). {description}:")
            lines += [f"  {message}" for message in messages.head(_SHOWN)]
            if len(messages) > _SHOWN:
                lines.append(f"  and {len(messages) - _SHOWN:,} more.")
        super().__init__("\n".join([*lines, "Nothing was loaded or published."]))


def _written(frame: pl.DataFrame, path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("wb") as file:
            frame.write_ipc(file)
    except pl.exceptions.ComputeError as error:
        raise OSError(f"{path} could not be written: {error}") from None
    return path


def _is_check(name: str) -> bool:
    return ":" in name


class Staging:
    """Lasts for one run. `versions`, `tables` and `reads` are by the name of an asset or a check."""

    def __init__(
        self,
        draft: Draft,
        plan: Plan,
        versions: Mapping[str, str],
        tables: Mapping[str, Table],
        reads: Mapping[str, Sequence[str]],
    ) -> None:
        self.folder, self.versions, self.tables = draft.home.staging, versions, tables
        self._draft, self._plan, self._reads = draft, plan, reads
        self._warehouse = WarehouseFile(self.folder / WAREHOUSE)
        self._parts: dict[str, list[Path]] = {}
        self.validator = Validator()
        self._in_memory: dict[str, Any] = {"rulebook": plan.rulebook}
        self._standing = set() if plan.is_done else self._found_standing()
        self._to_do = len(versions) - len(self._standing)
        self._hashes: dict[str, str | None] | None = {}

    def _hashed(self) -> dict[str, str | None]:
        files = (
            path for path in self.folder.rglob("*") if path.is_file() and path.name != _VERSIONS
        )
        return {path.relative_to(self.folder).as_posix(): file_digest(path) for path in files}

    def _found_standing(self) -> set[str]:
        # What a killed run had not yet merged into the file belongs to no version.
        client_log(self.folder / WAREHOUSE).unlink(missing_ok=True)
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            saved = json.loads((self.folder / _VERSIONS).read_bytes())
            same_inputs = saved["inputs"] == self._plan.inputs_version and not self._draft.afresh
            if same_inputs and saved["files"] == self._hashed():
                return {
                    name
                    for name, version in saved["versions"].items()
                    if self.versions.get(name) == version
                }
        remove_folder(self.folder)
        self._draft.home.make_folder(self.folder)
        return set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """An interrupted run does not wait for its tables to be written."""
        try:
            if self._hashes is None and (kind is None or issubclass(kind, Refusal)):
                self.save()
        finally:
            self.validator.stop()
            self._warehouse.abandon()
            self._in_memory.clear()

    def _beside(self, name: str) -> Path:
        return self.folder / "unpublished" / name.replace(":", ".")

    def _require(self, names: Iterable[str]) -> None:
        if missing := [name for name in names if name not in self._standing]:
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            raise Refusal(
                f"These are missing from staging, or not current: {', '.join(missing[:5])}{more}. "
                "Nothing was published. Materialize them too, or use dtabridge run."
            )

    def in_parts(self, name: str, parts: Iterable[pl.DataFrame]) -> pl.LazyFrame:
        """A large table, put on disk a part at a time so that memory never holds it whole."""
        folder = self._draft.home.scratch / name
        paths = self._parts[name] = [
            _written(part, folder / f"{number}.arrow") for number, part in enumerate(parts)
        ]
        return pl.scan_ipc(paths, glob=False, hive_partitioning=False)

    def write(self, name: str, value: Any) -> None:
        self._require(self._reads[name])
        if not isinstance(value, SqlView):
            self._in_memory[name] = value
            self.validator.start_ready(self._in_memory)
        if name in self._standing:
            return
        self._hashes = None
        if name in self.tables:
            self._warehouse.store(self.tables[name], self._parts.get(name, value))
        elif isinstance(value, Outcome | StudyTables):
            for field, frame in vars(value).items():
                _written(frame, self._beside(name) / f"{field}.arrow")
        self._standing.add(name)
        left = len(self.versions) - len(self._standing)
        self._draft.progress.advance("Analysing and validating", self._to_do - left, self._to_do)

    def read(self, name: str) -> Any:
        if name not in self._in_memory:
            self._require([name])
            if name in self.tables:
                self._in_memory[name] = self._warehouse.rows(self.tables[name])
            elif name in ANALYSES:
                self._in_memory[name] = analysed(name, self.read)
            else:
                frames = {
                    path.stem: pl.read_ipc(path.read_bytes())
                    for path in self._beside(name).iterdir()
                }
                self._in_memory[name] = (Outcome if _is_check(name) else StudyTables)(**frames)
        return self._in_memory[name]

    def outcomes(self) -> list[Outcome]:
        return [self.read(name) for name in sorted(self.versions) if _is_check(name)]

    def stale(self) -> list[str]:
        """What has no result of its current version, and each check that blocks."""
        return [
            name
            for name in self.versions
            if name not in self._standing or (_is_check(name) and self.read(name).blocks)
        ]

    def blocked(self) -> Blocked | None:
        """The error to tell, if a blocking check has failed."""
        failed = (name for name in self.stale() if name in self._standing)
        return next((Blocked(self.read(name)) for name in failed), None)

    def require_current(self) -> None:
        if blocked := self.blocked():
            raise blocked
        self._require(self.versions)

    def finished_warehouse(self) -> Path:
        """The file, closed. A view that the user has taken away goes from it first."""
        self._require(self.tables)
        if "warehouse" not in self._standing:
            self._warehouse.keep_only(self.tables.values())
        return self._warehouse.close()

    def new_report(self) -> Path:
        self._standing.discard("report")
        self._hashes = None
        return self.folder / "report"

    def save(self) -> dict[str, str | None]:
        """Close the warehouse, note what stands, and give the hash of each file."""
        self._warehouse.close()
        for folder in {*self.folder.glob("unpublished/*")} - {*map(self._beside, self._standing)}:
            remove_folder(folder)
        self._hashes = self._hashed()
        versions = {name: self.versions[name] for name in sorted(self._standing)}
        saved = {"inputs": self._plan.inputs_version, "versions": versions, "files": self._hashes}
        write_whole(self.folder / _VERSIONS, json.dumps(saved, indent=1).encode())
        return self._hashes
