"""Every loaded file, unchanged and named by its hash."""

import hashlib
from pathlib import Path

from pipelines.home import Home, write_whole
from transforms.errors import Refusal


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Archive:
    def __init__(self, home: Home) -> None:
        self._files = home.archive / "files"

    def store(self, data: bytes) -> str:
        sha256 = digest(data)
        write_whole(self._files / sha256, data)
        return sha256

    def sound_copy(self, sha256: str, name: str) -> Path:
        path = self._files / sha256
        if path.exists() and digest(path.read_bytes()) == sha256:
            return path
        raise Refusal(f"The archived copy of {name} is damaged ({path}). Load the file again.")
