"""Take loads out of a draft: exactly those that were named, or else ask."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pipelines.home.catalog import Load
from pipelines.ingest.files.names import storable
from pipelines.ingest.files.sources import find_sources
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.history import History, identity_of, whole_path
from pipelines.ingest.intake.read_report import listed
from pipelines.ingest.reading import Unreadable
from transforms.errors import Refusal


def _outer_name(load: Load) -> str:
    """The name of its zip, or its own."""
    parts = PurePosixPath(load.file).parts
    zips = (at for at, part in enumerate(parts, 1) if part.lower().endswith(".zip"))
    return "/".join(parts[: next(zips, len(parts))])


def _with_its_content(loads: Sequence[Load], path: Path) -> list[Load]:
    """The loads of the file at this path, or of the members of the zip there."""
    history, found = History(loads), []
    for source in find_sources([path]).sources if path.is_file() else ():
        with suppress(Unreadable):
            found.append(history.load_of(identity_of(source, source.read())))
    return list(dict.fromkeys(filter(None, found)))


def _could_be_of(load: Load, zip_path: Path) -> bool:
    """A zip may have moved since, as the inbox's do. One that still lies elsewhere is another zip."""
    has_its_name = PurePosixPath(_outer_name(load)).name == storable(zip_path.name)
    return has_its_name and not (load.path and Path(load.path).exists())


def _ends_with(whole: str, name: str) -> bool:
    tail = Path(name).parts
    return Path(whole).parts[-len(tail) :] == tail


def _called(loads: Sequence[Load], name: str) -> list[Load]:
    """By number, by the path that they were loaded from, by their name, or by the end of either."""
    path = whole_path(Path(name))
    tests: tuple[Callable[[Load], bool], ...] = (
        lambda load: name in (str(load.load_id), load.file),
        lambda load: load.path == path,
        lambda load: any(
            _ends_with(whole, name) for whole in (load.file, _outer_name(load), load.path)
        ),
    )
    matching = ([load for load in loads if test(load)] for test in tests)
    return next(filter(None, matching), [])


def _ask(question: str, loads: Sequence[Load]) -> Refusal:
    lines = [
        f"  {load.load_id}: {load.file}, loaded {load.loaded_at} UTC"
        + (f" from {load.path}" if load.path else "")
        for load in loads
    ]
    return Refusal("\n".join([f"{question} Give the numbers of those to forget:", *listed(lines)]))


def _are_of_one_zip(loads: Sequence[Load]) -> bool:
    """Its members were loaded together, from one place, and each has its own name."""
    places = {(_outer_name(load), load.batch, load.path) for load in loads}
    return len(places) == 1 and len({load.file for load in loads}) == len(loads)


def _loads_named(loads: Sequence[Load], name: str) -> list[Load]:
    path = Path(name)
    found = _with_its_content(loads, path)
    if path.suffix.lower() == ".zip":
        # A member that two zips hold is the load of the one that came first.
        if from_here := [load for load in found if load.path == whole_path(path)]:
            return from_here
        found = [load for load in found if _could_be_of(load, path)]
    found = found or _called(loads, storable(name))
    if len(found) > 1 and not _are_of_one_zip(found):
        raise _ask(f"Several loads are called {name}.", found)
    if found:
        return found
    if alike := _called(loads, storable(Path(name).name)):
        raise _ask(f"{name} is not loaded, but a file of that name is.", alike)
    raise Refusal(f"{name} is not loaded. dtabridge sql loads lists what is.")


def forget(draft: Draft, names: Sequence[str]) -> None:
    """Each name is a file or a zip, its name as it was loaded, or a load's number."""
    active = draft.active
    for load in dict.fromkeys(load for name in names for load in _loads_named(active, name)):
        draft.loads[load.load_id - 1] = replace(load, status="forgotten")
        draft.progress.say(f"Forgetting load {load.load_id}, {load.file}.")
