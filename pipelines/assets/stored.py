"""How each kind of result is written to staging and read back. Frames are Arrow files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from expectations.suite import Outcome
from transforms.admission.facts import Facts, facts_of
from transforms.rules import Rulebook
from transforms.studies.results import StudyTables
from transforms.valuation.cash_flow import CashFlows

# Results whose fields are all frames.
_BUNDLES: dict[str, Any] = {kind.__name__: kind for kind in (CashFlows, Outcome, StudyTables)}


@dataclass(frozen=True)
class Files:
    """A result that is files already. Staging takes them over."""

    paths: Mapping[str, Path]


def _written(frame: pl.DataFrame, path: Path) -> Path:
    try:
        with path.open("wb") as file:
            frame.write_ipc(file)
    except pl.exceptions.ComputeError as error:
        raise OSError(f"{path} could not be written: {error}") from None
    return path


def _scanned(paths: list[Path]) -> pl.LazyFrame:
    return pl.scan_ipc(paths, glob=False, hive_partitioning=False)


def write(value: Any, folder: Path) -> tuple[str, list[Path], Any]:
    """The kind of result, its files, and the result as later assets get it."""
    if isinstance(value, Files):
        moved = {name: path.replace(folder / name) for name, path in value.paths.items()}
        return "files", list(moved.values()), Files(moved)
    if isinstance(value, Iterator):
        # A part at a time, so that memory never holds the table whole.
        paths = [_written(part, folder / f"{number}.arrow") for number, part in enumerate(value)]
        return "parts", paths, _scanned(paths)
    if isinstance(value, pl.DataFrame):
        frames = {"rows": value}
    elif isinstance(value, Facts):
        frames = {"frame": value.frame, "schedules": value.schedules}
    else:
        frames = vars(value)
    paths = [_written(frame, folder / f"{name}.arrow") for name, frame in frames.items()]
    return type(value).__name__, paths, value


def read(kind: str, paths: list[Path], rulebook: Rulebook) -> Any:
    if kind == "files":
        return Files({path.name: path for path in paths})
    if kind == "parts":
        return _scanned(paths)
    frames = {path.stem: pl.read_ipc(path.read_bytes()) for path in paths}
    if kind == Facts.__name__:
        return facts_of(frames["frame"], frames["schedules"], rulebook)
    return _BUNDLES[kind](**frames) if kind in _BUNDLES else frames["rows"]
