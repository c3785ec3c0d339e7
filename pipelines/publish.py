"""Accept a finished build, and swap its files in for the published ones."""

import os
import shutil
from pathlib import Path

from pipelines.build import Build
from pipelines.catalog import Publication
from pipelines.home import WAREHOUSE, write_whole
from transforms.errors import Refusal


def _files(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def publish(build: Build) -> None:
    """Up to the commit a kill loses only this attempt; after it, the next run finishes the swap."""
    kept = build.home.publication(build.number)
    for name in _files(build.folder):
        _flush(build.folder / name)
    shutil.rmtree(kept, ignore_errors=True)
    kept.parent.mkdir(exist_ok=True)
    build.folder.rename(kept)
    publication = Publication(build.number, build.started_at, build.fingerprint)
    for staged in (build.home.scratch / load.sha256 for load in build.active):
        if staged.exists():
            build.archive.store(staged.read_bytes())
    for path in build.added_files:
        write_whole(build.home.root / path, build.user_files[path])
    used = {path: build.archive.store(data) for path, data in build.user_files.items()}
    build.catalog.commit(build.loads, publication, used)
    install(build, publication.publication_id)


def install(build: Build, number: int) -> None:
    """Copy a kept publication to the top of the home.

    The old report leaves before the warehouse changes and the new one arrives after, so that a
    report never stands beside a warehouse that is not its own.
    """
    home, kept = build.home, build.home.publication(number)
    new, old = home.scratch / "new", home.scratch / "old"
    shutil.copytree(kept, new, dirs_exist_ok=True)
    names = _files(new)
    for name in names:
        _flush(new / name)
        for top in (home.root, old):
            (top / name).parent.mkdir(parents=True, exist_ok=True)
    reports = [name for name in names if name != Path(WAREHOUSE)]
    # A client that opened the warehouse for writing leaves a log, which would spoil the new one.
    leaving = [it for it in (*reports, Path(f"{WAREHOUSE}.wal")) if (home.root / it).exists()]
    moved: list[Path] = []
    try:
        for name in leaving:
            (home.root / name).replace(old / name)
            moved.append(name)
        name = Path(WAREHOUSE)
        (new / name).replace(home.warehouse)
    except PermissionError:
        for back in moved:
            (old / back).replace(home.root / back)
        raise Refusal(
            f"{home.root / name} cannot be replaced, probably because a program has it open. The "
            f"earlier publication is still in place, and the new one is kept in {kept}. "
            "Close the file and run dtabridge run again."
        ) from None
    for name in reports:
        (new / name).replace(home.root / name)
    build.catalog.set_installed(number, True)
