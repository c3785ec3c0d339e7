"""What dtabridge status prints."""

from pipelines import inbox
from pipelines.cli.console import printable
from pipelines.cli.printing import print_result
from pipelines.query import fetch, reading, ready_made
from pipelines.storage import run_log
from pipelines.storage.catalog import Catalog
from pipelines.storage.home import Home, holds_publication
from pipelines.storage.settings import load_settings
from transforms.errors import Refusal

_MOST_RUNS, _MOST_FILES = 5, 10


def _say(text: str) -> None:
    print(printable(text))


def _runs(home: Home) -> None:
    log = run_log.attempts(home)[-_MOST_RUNS:]
    _say("\nThe last runs, in UTC:" if log else "\nThere has been no run.")
    for it in reversed(log):
        going = it is log[-1] and not it.outcome and home.is_busy()
        _say("  " + (it.told("Running now.") if going else it.told()))


def _files(title: str, lines: list[str]) -> None:
    if lines:
        _say(f"\n{title}: {len(lines):,}")
        _say("\n".join(f"  {it}" for it in lines[:_MOST_FILES]))


def _publication(home: Home) -> None:
    made = Catalog(home).publications()
    if not made:
        _say("Nothing is published yet.")
        return
    if not made[-1].installed or not holds_publication(home.root):
        _say(f"Publication {made[-1].publication_id} is NOT IN PLACE. dtabridge run puts it there.")
    if not home.warehouse.exists():
        return
    with reading(home) as connection:
        (last,) = fetch(connection, "FROM publication").dicts()
        _say(
            f"Publication {last['publication_id']}, of {last['published_at']:%Y-%m-%d %H:%M} "
            f"UTC, by dtabridge {last['version']}."
        )
        kept = (it for it in reversed(made) if home.publication(it.publication_id).exists())
        _say("Kept: " + ", ".join(f"{it.publication_id} ({it.published_at[:10]})" for it in kept))
        for title, name in (
            ("Filers by year", "filers_by_year"),
            ("Open findings", "findings_by_check"),
        ):
            result = fetch(connection, ready_made()[name])
            _say(f"\n{title}:" + " none." * (not result.rows))
            if result.rows:
                print_result(result, "table")


def print_status(home: Home) -> None:
    if not home.archive.is_dir():
        raise Refusal(
            f"{home.root} is not a home. Make one with dtabridge run{home.inner_homes()}."
        )
    _publication(home)
    _files("Waiting in the inbox", list(inbox.waiting(home)))
    rejected = (
        (path.relative_to(home.rejected), it.partition("\n")[0])
        for path, it in inbox.open_rejections(home).items()
    )
    _files(
        f"Rejected, in {home.rejected}",
        [cause if cause.startswith(str(name)) else f"{name}: {cause}" for name, cause in rejected],
    )
    _runs(home)
    settings = load_settings(home)
    _say(f"\nSchedule, while dtabridge serve runs: {settings.cron}, {settings.time_zone}")
