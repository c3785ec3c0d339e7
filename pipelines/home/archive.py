"""Every loaded file, unchanged and named by its hash, with a spare copy to mend it from."""

import errno
from pathlib import Path

from pipelines.home.files import digest, file_digest, write_whole
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from transforms.errors import Refusal


def _is_sound(path: Path) -> bool:
    try:
        return file_digest(path) == path.name
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        return False  # A bad sector is what the spare copy is for.


class Archive:
    """Lasts for one run, in which a file that was found sound is not hashed again."""

    def __init__(self, home: Home, progress: Progress) -> None:
        self._folders, self._progress = (home.archive / "files", home.archive / "spare"), progress
        self._checked: set[str] = set()

    def path(self, sha256: str) -> Path:
        return self._folders[0] / sha256

    def read(self, sha256: str, name: str) -> bytes:
        """From a sound copy, mending nothing."""
        for path in (folder / sha256 for folder in self._folders):
            if _is_sound(path):
                return path.read_bytes()
        raise Refusal(
            f"Both archived copies of {name} are damaged. dtabridge run uses the home's own."
        )

    def store(self, data: bytes) -> str:
        sha256 = digest(data)
        for path in (folder / sha256 for folder in self._folders):
            if not _is_sound(path):
                write_whole(path, data)
        return sha256

    def mend(self, sha256: str, name: str) -> bool:
        """Replace a damaged copy with the other. False where both are lost."""
        if sha256 in self._checked:
            return True
        sound = [path for folder in self._folders if _is_sound(path := folder / sha256)]
        if len(sound) == 1:
            self.store(sound[0].read_bytes())
            self._progress.say(
                f"An archived copy of {name} was damaged, and is mended from the other."
            )
        if sound:
            self._checked.add(sha256)
        return bool(sound)
