"""What the readers made of each file, kept so that an unchanged file is not parsed again."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pipelines.home.files import digest, write_whole
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.files.names import name_says
from pipelines.ingest.intake.packed_readings import packed, unpacked
from pipelines.ingest.intake.parallel import Job, read_many
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.version import code_versions

Result = Reading | Unreadable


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
        if entry not in self._used and (found := unpacked(entry)):
            self._used[entry] = found
        return self._used.get(entry)

    def read(self, jobs: Sequence[Job], progress: Progress, afresh: bool = False) -> list[Result]:
        unread = [job for job in jobs if afresh or not self.kept(job)]
        for job, result in zip(unread, read_many(unread, progress), strict=True):
            self._used[self._entry(job)] = result
            # A refusal may be the machine's fault, so it is not kept past this run.
            if isinstance(result, Reading):
                write_whole(self._entry(job), packed(result))
        return [self._used[self._entry(job)] for job in jobs]

    def packed(self, job: Job) -> bytes:
        """Of a job that has been read. The cache's folder may have been deleted since."""
        with suppress(FileNotFoundError):
            return self._entry(job).read_bytes()
        reading = self._used[self._entry(job)]
        assert isinstance(reading, Reading)
        return packed(reading)

    def drop_unused(self) -> None:
        for entry in set(self._folder.glob("*")) - self._used.keys():
            entry.unlink()
