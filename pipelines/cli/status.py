"""What dtabridge status prints."""

from dataclasses import asdict
from typing import Any

from pipelines.cli.printing import print_json, print_result
from pipelines.home import run_log
from pipelines.home.catalog import Catalog
from pipelines.home.copies import Copies
from pipelines.home.folder import Home
from pipelines.home.settings import load_settings
from pipelines.ingest import inbox
from pipelines.present.query import fetch, reading, ready_made
from transforms.errors import Refusal

_MOST_RUNS, _MOST_FILES = 5, 10
_COUNTS = {"filers_by_year": "Filers by year", "findings_by_check": "Open findings"}


def _runs(home: Home) -> None:
    log = run_log.attempts(home)[-_MOST_RUNS:]
    print("\nThe last runs, in UTC:" if log else "\nThere has been no run.")
    for run in reversed(log):
        going = run is log[-1] and not run.outcome and home.is_busy()
        print("  " + (run.told("Running now.") if going else run.told()))


def _files(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{title}: {len(lines):,}")
        print("\n".join(f"  {line}" for line in lines[:_MOST_FILES]))


def _last_publication(home: Home, dates: dict[int, str]) -> None:
    """`dates` has the day of each publication that was made, by its number."""
    with reading(home) as connection:
        (last,) = fetch(connection, "FROM publication").dicts()
        print(
            f"Publication {last['publication_id']}, of {last['published_at']:%Y-%m-%d %H:%M} "
            f"UTC, by dtabridge {last['version']}."
        )
        kept = (number for number in reversed(dates) if home.publication(number).exists())
        print("Kept: " + ", ".join(f"{number} ({dates[number]})" for number in kept))
        for name, title in _COUNTS.items():
            result = fetch(connection, ready_made()[name])
            print(f"\n{title}:" + " none." * (not result.rows))
            if result.rows:
                print_result(result, "table")


def _publication(home: Home) -> None:
    made = Catalog(home).publications()
    if not made:
        print("Nothing is published yet.")
        return
    if not made[-1].installed or not Copies(home, Catalog(home), print).are_in_place(made[-1]):
        print(
            f"Publication {made[-1].publication_id} is NOT IN PLACE: warehouse.duckdb or the report is "
            "missing, older or changed. dtabridge run puts it there."
        )
    dates = {publication.publication_id: publication.published_at[:10] for publication in made}
    try:
        _last_publication(home, dates)
    except Refusal as refusal:
        # The rest of the status matters most when the publication cannot be read.
        print(str(refusal))


def needs_attention(home: Home) -> bool:
    """A run that has no outcome and is not going was killed."""
    last = run_log.attempts(home)[-1:]
    failed = any(run.failed or not (run.outcome or home.is_busy()) for run in last)
    return failed or bool(inbox.open_rejections(home))


def _as_data(home: Home) -> dict[str, Any]:
    data: dict[str, Any] = {"ok": not needs_attention(home), "publication": None}
    try:
        with reading(home) as connection:
            data["publication"] = fetch(connection, "FROM publication").dicts()[0]
            data |= {name: fetch(connection, ready_made()[name]).dicts() for name in _COUNTS}
    except Refusal as refusal:
        data["problem"] = str(refusal)
    rejected = inbox.open_rejections(home).items()
    return data | {
        "waiting": list(inbox.waiting(home)),
        "rejected": [
            {"file": path.relative_to(home.rejected).as_posix(), "reason": reason}
            for path, reason in rejected
        ],
        "runs": [asdict(run) for run in reversed(run_log.attempts(home))],
    }


def print_status(home: Home, form: str) -> None:
    if not home.archive.is_dir():
        raise Refusal(
            f"{home.root} is not a home. Make one with dtabridge run{home.inner_homes()}."
        )
    if form == "json":
        print_json(_as_data(home))
        return
    _publication(home)
    _files("Waiting in the inbox", list(inbox.waiting(home)))
    _files("Options in the inbox whose file is not there", inbox.lone_options(home))
    rejected = [
        inbox.rejection_line(str(path.relative_to(home.rejected)), reason)
        for path, reason in inbox.open_rejections(home).items()
    ]
    _files(f"Rejected, in {home.rejected}", rejected)
    _runs(home)
    settings = load_settings(home)
    print(f"\nSchedule, while dtabridge serve runs: {settings.cron}, {settings.time_zone}")
