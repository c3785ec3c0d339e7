"""What the READMEs around a file say of its unit. They never set it, but they keep it from being assumed."""

import re
from contextlib import suppress
from pathlib import Path

from pipelines.ingest.files.source import ReadMe, Source
from pipelines.ingest.tables.scales import speaks_of_scale

_README = re.compile(
    r"(?i)(read[ _-]?me|licen[sc]e|notice|changelog|about|notes?)(\.(txt|md|rst))?|(read[ _-]?me.*)\.(txt|md)"
)


def is_read_me(name: str) -> bool:
    return bool(_README.fullmatch(name.rpartition("/")[2]))


def _unit_stated(sentence: str) -> int | None:
    from pipelines.ingest.tables.notes import Unclear, units_said

    with suppress(Unclear):
        return units_said(sentence, False, lambda _: None).whole
    return None


def what_it_says(read_me: Source) -> tuple[ReadMe, ...]:
    """Each sentence that speaks of a scale. A line that starts in lower case goes on from the one before."""
    text = read_me.read()[:100_000].replace(b"\0", b"").decode(errors="replace")
    unwrapped = re.sub(r"[ \t]*\r?\n[ \t]*(?=[a-z])", " ", text)
    sentences = (
        one.strip("#*->\ufeff\ufffd \t") for one in re.split(r"[\r\n]+|(?<=\.) +", unwrapped)
    )
    return tuple(
        ReadMe(read_me.name, sentence, _unit_stated(sentence))
        for sentence in sentences
        if speaks_of_scale(sentence)
    )


class ReadMes:
    """Reads each folder's READMEs once."""

    def __init__(self) -> None:
        self._said: dict[Path, tuple[ReadMe, ...]] = {}

    def _in(self, folder: Path) -> tuple[ReadMe, ...]:
        if folder not in self._said:
            paths = []
            # A folder far above the file may be one that we cannot list.
            with suppress(OSError):
                paths = [path for path in sorted(folder.iterdir()) if is_read_me(path.name)]
            files = (Source(str(path), path) for path in paths if path.is_file())
            self._said[folder] = tuple(line for file in files for line in what_it_says(file))
        return self._said[folder]

    def around(self, file: Path, top: Path) -> tuple[ReadMe, ...]:
        """The nearest first. `top` is the folder that was named, or else the file's own.

        Above that, only a plain statement of the unit counts, since a README there may be about anything.
        """
        top = top.absolute()
        return tuple(
            line
            for folder in file.absolute().parents
            for line in self._in(folder)
            if line.exponent is not None or folder.is_relative_to(top)
        )
