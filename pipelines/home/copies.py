"""Keep the copies of the last publication true: the kept one, and the one for people.

Each is mended from the other. A copy that someone has changed is first saved aside.
"""

import shutil
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from pipelines.home.catalog import Catalog, Publication, now
from pipelines.home.files import file_digest, flush, rename, set_writable
from pipelines.home.folder import PUBLISHED, WAREHOUSE, Home
from pipelines.home.known_hashes import KnownHashes
from pipelines.home.publications import client_log, sound_copies
from pipelines.home.swap import swap_in
from transforms.errors import Refusal


class Copies:
    """Lasts for one run, which holds the home's lock."""

    def __init__(self, home: Home, catalog: Catalog, say: Callable[[str], None]) -> None:
        self._home, self._catalog, self._say = home, catalog, say
        self.hashes = KnownHashes(home)
        self.saved_aside: list[Path] = []

    def _save_aside(self, path: Path) -> None:
        """A copy, since the user's program may still have the file open."""
        files = [one for one in (path, client_log(path)) if one.is_file()]
        if not files:
            return
        stamp = now().replace(":", "")
        names = (stamp if number == 1 else f"{stamp} ({number})" for number in count(1))
        folders = (self._home.root / "changed-copies" / name for name in names)
        folder = next(one for one in folders if not (one / path.name).exists())
        self._home.make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        for file in files:
            flush(Path(shutil.copyfile(file, folder / file.name)))
        self.saved_aside.append(folder / files[0].name)
        self._say(
            f"{path} was changed after it was published. That copy is saved as {self.saved_aside[-1]}."
        )

    def _is_true(self, path: Path, sha256: str) -> bool:
        return self.hashes.of(path) == sha256 and not client_log(path).exists()

    def mend_kept(self, publication: Publication) -> bool:
        """Whether the kept copy is whole afterwards."""
        whole = True
        for name, sha256 in publication.hashes.items():
            kept = self._home.publication(publication.publication_id) / name
            if self._is_true(kept, sha256):
                continue
            if not (source := next(sound_copies(self._home, publication, name, self.hashes), None)):
                whole = False
                continue
            self._save_aside(kept)
            partial = self._home.scratch / "mended"
            shutil.copyfile(source, partial)
            if file_digest(partial) != sha256:
                whole = False
                continue
            flush(partial)
            kept.parent.mkdir(parents=True, exist_ok=True)
            # Windows replaces no read-only file. Elsewhere it may be another user's, and need not change.
            with suppress(FileNotFoundError, PermissionError):
                set_writable(kept, True)
            rename(partial, kept)
            set_writable(kept, False)
            client_log(kept).unlink(missing_ok=True)
        return whole

    def are_in_place(self, publication: Publication) -> bool:
        """Whether the copies for people are this publication."""
        root = self._home.root
        if not publication.hashes:
            return publication.installed and all((root / name).exists() for name in PUBLISHED)
        return all(
            self._is_true(root / name, sha256) for name, sha256 in publication.hashes.items()
        )

    def install(self, publication: Publication) -> None:
        """Put copies of this publication where people open them."""
        home, kept = self._home, self._home.publication(publication.publication_id)
        ours = {sha256 for one in self._catalog.publications() for sha256 in one.hashes.values()}
        try:
            for path in (home.root / name for name in PUBLISHED):
                if self.hashes.of(path) not in ours or client_log(path).exists():
                    self._save_aside(path)
            client_log(home.root / WAREHOUSE).unlink(missing_ok=True)
            swap_in(home, kept)
        except PermissionError as error:
            # The error may be about our own copy of the file, on its way there.
            names = (
                name for name in PUBLISHED if Path(name).name == Path(str(error.filename)).name
            )
            raise Refusal(
                f"{home.root / next(names, '')}: {error.strerror}.\nThe new publication is kept in "
                f"{kept}, and the next dtabridge run puts it in place."
            ) from None
        for name, sha256 in publication.hashes.items():
            self.hashes.note(home.root / name, sha256, (kept / name).stat().st_mtime_ns)
        self._catalog.set_installed(publication.publication_id)
