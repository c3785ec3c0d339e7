"""What came of reading a set of files: what may be loaded, and what must be said."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pipelines.ingest.reading import NotNeeded, Reading, Unreadable
from pipelines.ingest.sources import Found, Source
from pipelines.progress import Progress
from transforms.errors import Refusal

_MOST_LISTED = 500


@dataclass
class Verdict:
    """`bad_files` and `bad_rows` are what --skip-bad may set aside; `conflicts` it may not."""

    bad_files: list[str] = field(default_factory=list)
    bad_rows: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    @classmethod
    def on(cls, found: Found) -> "Verdict":
        return cls(list(found.refused), notices=[f"Passed over {it}" for it in found.passed_over])

    def accept(
        self, source: Source, result: Reading | Unreadable, skip_bad: bool
    ) -> Reading | None:
        """Note what there is to say of one file, and give its reading if it has anything to load."""
        if isinstance(result, NotNeeded) and not source.named:
            self.notices.append(f"Passed over {result.describe(source.name)}")
            return None
        if isinstance(result, Unreadable):
            self.bad_files.append(result.describe(source.name))
            return None
        self.bad_rows += [problem.describe(source.name) for problem in result.problems]
        self.notices += [f"{source.name}: {it}" for it in result.notices]
        self.notices += [f"Warning: {source.name}, {it.message}" for it in result.remarks]
        if not result.rows_loaded and (skip_bad or not result.problems):
            self.bad_files.append(
                f"{source.name} has no row to load. Check that it was saved whole."
            )
            return None
        self.readings.append(result)
        return result

    def problems(self, skip_bad: bool) -> list[str]:
        return (
            self.conflicts
            if skip_bad and self.readings
            else self.bad_files + self.bad_rows + self.conflicts
        )

    def require_sound(self, skip_bad: bool) -> None:
        if problems := self.problems(skip_bad):
            remedy = (
                "Correct it"
                if skip_bad or self.conflicts
                else "Correct it, or pass --skip-bad to set the bad rows and files aside"
            )
            raise Refusal("\n".join([*listed(problems), f"Nothing was loaded. {remedy}."]))

    def report(self, progress: Progress, skip_bad: bool) -> None:
        aside = [f"Set aside {it}" for it in self.bad_files + self.bad_rows] if skip_bad else []
        for line in listed(self.notices) + listed(aside):
            progress.say(line)

    def tally(self) -> list[str]:
        """The lines of a run's summary: every row and file is accounted for."""

        def total(name: str) -> str:
            return f"{sum(getattr(it, name) for it in self.readings):,}"

        rows = (
            f"Rows read: {total('rows_read')} = {total('rows_loaded')} loaded + {total('rows_set_aside')} set aside"
            f" + {total('rows_skipped')} titles, headers, totals or unused lines. Files: {len(self.readings):,}."
        )
        return [rows] * bool(self.readings) + [f"File set aside: {it}" for it in self.bad_files]


def listed(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [
        *lines[:_MOST_LISTED],
        *([f"And {more:,} more; dtabridge check lists them all."] if more > 0 else []),
    ]
