"""What the readers made of each file, kept so that an unchanged file is not parsed again."""

import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

import polars as pl

from pipelines.home.files import digest, write_whole
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.files.names import name_says
from pipelines.ingest.intake.parallel import Job, read_many
from pipelines.ingest.reading import Problem, Reading, Remark, Unreadable
from pipelines.version import code_versions

Result = Reading | Unreadable


def _packed(reading: Reading) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as packed:
        about = {field.name: getattr(reading, field.name) for field in fields(reading)}
        about["records"] = tuple(reading.records)
        for kind, frame in reading.records.items():
            packed.writestr(kind, frame.write_ipc(None, compression="lz4").getvalue())
        packed.writestr("about.json", json.dumps(about, default=asdict))
    return data.getvalue()


def _unpacked(path: Path) -> Result | None:
    """None where the entry is missing, or its checksums show that it is damaged."""
    try:
        with zipfile.ZipFile(path) as packed:
            about = json.loads(packed.read("about.json"))
            about["records"] = {kind: pl.read_ipc(packed.read(kind)) for kind in about["records"]}
    except (OSError, zipfile.BadZipFile, KeyError, ValueError, EOFError, RuntimeError):
        return None
    about["problems"] = [Problem(**problem) for problem in about["problems"]]
    about["remarks"] = [Remark(**remark) for remark in about["remarks"]]
    return Reading(**about)


class ReadingCache:
    """A job's file is named by its hash. A new version of the readers reads every file afresh."""

    def __init__(self, home: Home) -> None:
        self._folder = home.cache
        self._used: dict[Path, Result] = {}

    def _entry(self, job: Job) -> Path:
        source, options = job
        key = (source.path.name, name_says(source.name), options, code_versions().readers)
        return self._folder / digest(repr(key).encode())

    def kept(self, job: Job) -> Result | None:
        entry = self._entry(job)
        if entry not in self._used and (found := _unpacked(entry)):
            self._used[entry] = found
        return self._used.get(entry)

    def read(self, jobs: Sequence[Job], progress: Progress, afresh: bool = False) -> list[Result]:
        unread = [job for job in jobs if afresh or not self.kept(job)]
        for job, result in zip(unread, read_many(unread, progress), strict=True):
            self._used[self._entry(job)] = result
            # A refusal may be the machine's fault, so it is not kept past this run.
            if isinstance(result, Reading):
                write_whole(self._entry(job), _packed(result))
        return [self._used[self._entry(job)] for job in jobs]

    def drop_unused(self) -> None:
        for entry in set(self._folder.glob("*")) - self._used.keys():
            entry.unlink()
