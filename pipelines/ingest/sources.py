"""The files behind the paths that a user names."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from transforms.errors import Refusal


@dataclass(frozen=True)
class Source:
    name: str
    path: Path

    def read(self) -> bytes:
        return self.path.read_bytes()


def find_sources(paths: Iterable[Path]) -> Iterator[Source]:
    for path in paths:
        if path.is_dir():
            yield from (Source(it.name, it) for it in sorted(path.rglob("*.csv")))
        elif path.is_file():
            yield Source(path.name, path)
        else:
            raise Refusal(f"{path}: there is no such file or folder. Check the path.")
