"""Take new files into a draft, all of them or none."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Literal

from pipelines.home.catalog import Load
from pipelines.ingest.files.own_options import Chosen, Options, against_a_read_me, of_load
from pipelines.ingest.files.source import Source
from pipelines.ingest.files.sources import OPTIONS_SUFFIX, find_sources
from pipelines.ingest.intake.archived import read_archive
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.intake.history import History, Identity, identity_of, whole_path
from pipelines.ingest.intake.read_report import ReadReport
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import NeedsCode, Reading, Unreadable

# How a run comes by its files. Only a command names them: the others are routine.
Way = Literal["command", "inbox", "schedule"]


@dataclass(frozen=True)
class _NewFile:
    """`copy` is what is read and archived, whatever happens to the original meanwhile.

    `earlier` is the load of the same content, where it is now given other options.
    """

    source: Source
    copy: Path
    chosen: Chosen
    earlier: Load | None


def take_in(draft: Draft, paths: Sequence[Path], flags: ReadOptions, way: Way = "command") -> None:
    report = try_files(draft, paths, flags, way)
    report.tell(draft.progress)
    report.require_sound()
    draft.tally += report.tally()
    draft.kept_out += [source.name for source in report.kept_out]


def _already_loaded(draft: Draft, earlier: Load, chosen: Chosen, name: str, data: bytes) -> None:
    # A flag that repeats a setting makes it the user's own word, which no later setting undoes.
    before = of_load(earlier).given_by
    if owned := {
        key: "flag" for key in before if before[key] == "settings" != chosen.given_by[key]
    }:
        given_by = json.dumps(before | owned, sort_keys=True)
        draft.loads[earlier.load_id - 1] = replace(earlier, options_from=given_by)
    if not draft.archive.mend(earlier.sha256, name):
        draft.archive.store(data)
        draft.afresh = True  # To drop the finding that it was damaged.


def _on_the_settings(source: Source, chosen: Chosen, last_from_there: Load | None) -> Iterator[str]:
    """Tell the user where the settings and an earlier flag disagree.

    Say the settings have thousands, and a.csv was loaded with --units dollars. The same file stays
    in dollars. An edited a.csv is a new file, so it is read in thousands, with a warning.
    """
    for key in chosen.overruled:
        yield f"{source.name} keeps the {key} that it was loaded with, and not that of the settings."
    if not last_from_there or chosen.given_by.get("units") != "settings":
        return
    before = of_load(last_from_there)
    if before.given_by.get("units") == "flag" and before.options.units != chosen.options.units:
        yield (
            f"Warning: {source.name} has changed, and is read in {chosen.options.units}, as the settings say. "
            f"Load {last_from_there.load_id} of that file was in {before.options.units}. If this one is "
            f"too, put that in {PurePosixPath(source.name).name}{OPTIONS_SUFFIX} beside it."
        )


def _new_files(
    draft: Draft, sources: list[Source], flags: ReadOptions, history: History, report: ReadReport
) -> dict[Identity, _NewFile]:
    """The files that are not loaded yet, or not with these options."""
    chooser, active = Options(flags, draft.home, draft.settings), draft.active
    last_batch = max((load.batch for load in active), default=0)
    by_place = {(load.path, PurePosixPath(load.file).name): load for load in active}
    new: dict[Identity, _NewFile] = {}
    for source in report.without_the_forgotten(sources, history):
        try:
            data = source.read()
            earlier = history.load_of(identity := identity_of(source, data))
            chosen = chooser.of(source, earlier)
        except Unreadable as error:
            report.accept(source, error, flags.skip_bad)
            continue
        place = (whole_path(source.path), PurePosixPath(source.name).name)
        report.notices += _on_the_settings(source, chosen, by_place.get(place))
        used = earlier and ReadOptions.from_json(earlier.options)
        if earlier and used and replace(chosen.options, skip_bad=used.skip_bad) == used:
            report.notices.append(f"{source.name} is already loaded.")
            if earlier.batch < last_batch:
                draft.repeated.append(source.name)
            _already_loaded(draft, earlier, chosen, source.name, data)
        elif (twin := new.get(identity)) and twin.chosen.options == chosen.options:
            report.notices.append(f"{source.name} is already loaded.")
        elif twin:
            report.conflicts.append(
                f"{source.name} and {twin.source.name} are the same file with different options. Keep one."
            )
        else:
            if history.forgotten(identity):
                report.notices.append(
                    f"{source.name} was forgotten. It is named, so it is loaded again."
                )
            draft.progress.expect_work()
            new[identity] = _NewFile(source, draft.set_aside(data), chosen, earlier)
    return new


def _with_offer(
    draft: Draft, error: NeedsCode, results: Iterable[Reading | Unreadable]
) -> Unreadable:
    """The code of the one loaded company with the statement's name. The user decides."""
    from pipelines.ingest.statement.identity import bare_name

    read_archive(draft, draft.active)
    readings = [draft.readings[load.load_id] for load in draft.active]
    readings += [result for result in results if isinstance(result, Reading)]
    filings = (reading.records["filings"] for reading in readings if "filings" in reading.records)
    codes = {
        cocode
        for records in filings
        for cocode, company in records.select("cocode", "company").drop_nulls().unique().rows()
        if bare_name(company) == bare_name(error.company)
    }
    if len(codes) != 1:
        return error
    return Unreadable(f"{error.cause} A company of that name is loaded: --cocode {codes.pop()}")


def try_files(draft: Draft, paths: Sequence[Path], flags: ReadOptions, way: Way) -> ReadReport:
    """Add the files to the draft's loads. It may be published only if the report has no problem."""
    found = find_sources(paths, draft.home.inbox if way == "inbox" else None)
    history = History(draft.loads, asked_for=paths if way == "command" else ())
    report = ReadReport.on(found, flags.skip_bad)
    if not (new := _new_files(draft, found.sources, flags, history, report)):
        return report
    from pipelines.ingest.intake.records import conflicts

    jobs = [(Source(file.source.name, file.copy), file.chosen.options) for file in new.values()]
    results = draft.cache.readings.read(jobs, draft.progress)
    next_batch, batches = max((load.batch for load in draft.loads), default=0) + 1, set()
    for ((sha256, _), file), result in zip(new.items(), results, strict=True):
        if isinstance(result, NeedsCode):
            result = _with_offer(draft, result, results)
        result = against_a_read_me(file.source, file.chosen, result)
        if not (reading := report.accept(file.source, result, file.chosen.options.skip_bad)):
            continue
        if earlier := file.earlier:
            draft.loads[earlier.load_id - 1] = replace(earlier, status="replaced")
            report.notices.append(
                f"{file.source.name} was read again with the new options, in place of load {earlier.load_id}."
            )
        load = Load(
            load_id=len(draft.loads) + 1,
            batch=earlier.batch if earlier else next_batch,
            file=file.source.name,
            sha256=sha256,
            options=file.chosen.options.to_json(),
            status="active",
            loaded_at=draft.attempt.started_at,
            options_from=json.dumps(file.chosen.given_by, sort_keys=True),
            path=whole_path(file.source.path),
        )
        draft.loads.append(load)
        draft.readings[load.load_id] = reading
        batches.add(load.batch)
    together = [load for load in draft.active if load.batch in batches]
    read_archive(draft, together)
    report.conflicts += conflicts([(load, draft.readings[load.load_id]) for load in together])
    return report
