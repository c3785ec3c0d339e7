"""What came of reading a set of files: what may be loaded, and what must be said."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pipelines.home.progress import Progress
from pipelines.ingest.files.source import Source
from pipelines.ingest.files.sources import Found
from pipelines.ingest.intake.history import History
from pipelines.ingest.reading import NotNeeded, Reading, Unreadable
from transforms.errors import Refusal

_MOST_LISTED = 500


@dataclass
class ReadReport:
    """`faults` stop the load. With skip_bad, a file's faults are set aside instead; `conflicts` never are."""

    faults: list[str] = field(default_factory=list)
    files_set_aside: list[str] = field(default_factory=list)
    rows_set_aside: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    # Where each file's units came from, and the text in it that was not used.
    accounts: list[str] = field(default_factory=list)
    unit_gaps: list[str] = field(default_factory=list)
    # The files that stay out because they were forgotten, and the paths that hold no other.
    kept_out: list[Source] = field(default_factory=list)
    only_forgotten: set[Path] = field(default_factory=set)

    @classmethod
    def on(cls, found: Found, skip_bad: bool) -> "ReadReport":
        report = cls(notices=[f"Passed over {name}" for name in found.passed_over])
        (report.files_set_aside if skip_bad else report.faults).extend(found.refused)
        return report

    def without_the_forgotten(self, sources: Sequence[Source], history: History) -> list[Source]:
        kept_out = history.kept_out(sources)
        self.kept_out = [source for source in sources if source in kept_out]
        self.notices += [
            f"{source.name} was forgotten, and stays out. To load it again, name it: dtabridge run FILE."
            for source in self.kept_out
        ]
        others = [source for source in sources if source not in kept_out]
        self.only_forgotten = {source.path for source in kept_out} - {one.path for one in others}
        return others

    def accept(
        self, source: Source, result: Reading | Unreadable, skip_bad: bool
    ) -> Reading | None:
        """Note what there is to say of one file, and give its reading if it has anything to load."""
        bad_files = self.files_set_aside if skip_bad else self.faults
        bad_rows = self.rows_set_aside if skip_bad else self.faults
        if isinstance(result, NotNeeded) and not source.named:
            self.notices.append(f"Passed over {result.describe(source.name)}")
            return None
        if isinstance(result, Unreadable):
            bad_files.append(result.describe(source.name))
            return None
        bad_rows += [problem.describe(source.name) for problem in result.problems]
        self.notices += [f"{source.name}: {notice}" for notice in result.notices]
        self.notices += [f"Warning: {source.name}, {remark.message}" for remark in result.remarks]
        self.accounts += [f"Unit in {source.name}: {unit}" for unit in result.units]
        self.accounts += [f"Ignored in {source.name}, {text}" for text in result.ignored]
        if not result.rows_loaded and (skip_bad or not result.problems):
            bad_files.append(f"{source.name} has no row to load. Check that it was saved whole.")
            return None
        self.readings.append(result)
        return result

    @property
    def set_aside(self) -> list[str]:
        return self.files_set_aside + self.rows_set_aside

    def problems(self) -> list[str]:
        """Why nothing may be loaded, if that is so. To set everything aside is no load either."""
        return self.faults + ([] if self.readings else self.set_aside) + self.conflicts

    def require_sound(self) -> None:
        if problems := self.problems():
            remedy = "Correct it"
            if self.faults and not self.conflicts:
                remedy += ", or pass --skip-bad to set the bad rows and files aside"
            raise Refusal("\n".join([*listed(problems), f"Nothing was loaded. {remedy}."]))

    def tell(self, progress: Progress) -> None:
        for line in listed(self.notices) + listed([f"Set aside {one}" for one in self.set_aside]):
            progress.say(line)

    def tally(self) -> list[str]:
        """The lines of a run's summary: every row and file is accounted for."""

        def total(name: str) -> str:
            return f"{sum(getattr(reading, name) for reading in self.readings):,}"

        rows = (
            f"Rows read: {total('rows_read')} = {total('rows_loaded')} loaded + {total('rows_set_aside')} set aside"
            f" + {total('rows_skipped')} titles, headers, totals or unused lines. Files: {len(self.readings):,}."
        )
        files = [f"File set aside: {file}" for file in self.files_set_aside]
        return [rows, *files] if self.readings else files


def listed(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [
        *lines[:_MOST_LISTED],
        *([f"And {more:,} more; dtabridge check lists them all."] if more > 0 else []),
    ]
