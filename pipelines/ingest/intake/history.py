"""What a home has been told of a file before: that it is loaded, or that it was forgotten."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from pipelines.home.catalog import Load
from pipelines.home.files import digest
from pipelines.ingest.files.names import NameSays, name_says, storable
from pipelines.ingest.files.source import Source
from pipelines.ingest.reading import Unreadable

# A file is known by its content, and by what its name says: two partitions may be equal byte for byte.
Identity = tuple[str, NameSays]


def identity_of(source: Source, data: bytes) -> Identity:
    return digest(data), name_says(source.name)


def whole_path(path: Path) -> str:
    """As a load keeps it."""
    return storable(str(path.resolve()))


class History:
    """`asked_for` are the paths that the user has just named, and so wants even if they were forgotten."""

    def __init__(self, loads: Iterable[Load], asked_for: Iterable[Path] = ()) -> None:
        self._active: dict[Identity, Load] = {}
        self._forgotten: dict[Identity, Load] = {}
        for load in loads:
            known = {"active": self._active, "forgotten": self._forgotten}.get(load.status, {})
            known[load.sha256, name_says(load.file)] = load
        self._asked_for = set(asked_for)

    def load_of(self, identity: Identity) -> Load | None:
        return self._active.get(identity)

    def forgotten(self, identity: Identity) -> Load | None:
        return None if identity in self._active else self._forgotten.get(identity)

    def kept_out(self, sources: Sequence[Source]) -> set[Source]:
        """The forgotten files that were not asked for.

        A zip that is partly loaded is like a folder: naming it does not bring its other members back.
        """
        forgotten, partly_loaded = set(), set()
        for source in sources if self._forgotten else ():
            with suppress(Unreadable):
                identity = identity_of(source, source.read())
                if self.load_of(identity):
                    partly_loaded.add(source.path)
                elif self.forgotten(identity):
                    forgotten.add(source)
        wanted = self._asked_for - partly_loaded
        return {source for source in forgotten if source.path not in wanted}
