"""The staging area: the last result of each asset, under its data version.

It holds one version of each asset, and may be deleted. A result is a folder of files and a list
of their hashes, which is written last. A result whose files do not match is no result.
"""

import json
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from pipelines.home.files import digest, file_digest, remove_folder
from pipelines.home.folder import Home

_ENTRY = "entry.json"


class Staging:
    def __init__(self, home: Home) -> None:
        self._root = home.staging / "assets"

    def folder(self, name: str) -> Path:
        return self._root / name

    def entry(self, name: str, version: str) -> dict[str, Any] | None:
        """What was noted of the result, if it is of this version. Its files are not read."""
        try:
            sha256, _, text = (self.folder(name) / _ENTRY).read_bytes().partition(b"\n")
        except (FileNotFoundError, NotADirectoryError):
            return None
        entry: dict[str, Any] = json.loads(text) if sha256 == digest(text).encode() else {}
        return entry if entry.get("version") == version else None

    def files(self, name: str, version: str) -> list[Path] | None:
        """The result's files, if each is as it was written."""
        if not (entry := self.entry(name, version)):
            return None
        hashes = {self.folder(name) / file: sha256 for file, sha256 in entry["files"].items()}
        return list(hashes) if all(file_digest(path) == hashes[path] for path in hashes) else None

    def drop(self, name: str) -> None:
        (self.folder(name) / _ENTRY).unlink(missing_ok=True)
        remove_folder(self.folder(name))

    def begin(self, name: str) -> Path:
        """An empty folder for a new result, in place of the old one."""
        self.drop(name)
        self.folder(name).mkdir(parents=True, exist_ok=True)
        return self.folder(name)

    def finish(self, name: str, version: str, files: Iterable[Path], **notes: Any) -> None:
        hashes = {path.name: file_digest(path) for path in files}
        text = json.dumps({"version": version, "files": hashes, **notes}).encode()
        (self.folder(name) / _ENTRY).write_bytes(digest(text).encode() + b"\n" + text)

    def keep_only(self, names: Collection[str]) -> None:
        for folder in self._root.glob("*"):
            if folder.name not in names:
                remove_folder(folder)
