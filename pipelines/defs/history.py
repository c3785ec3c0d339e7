"""Dagster's own history of runs, in the home's dagster folder.

Dagster puts a folder's path into a database URL as it is, and SQLAlchemy then decodes a %20 in it
and stops at a ?. The classes here are Dagster's SQLite ones with that path quoted. Dagster
calls them private, so pyproject.toml pins its minor version.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self
from urllib.parse import quote

import dagster as dg
import sqlalchemy
import yaml
from dagster import DagsterEventType, EventLogEntry
from dagster._core.instance import InstanceRef
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.schema import AssetCheckExecutionsTable
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.schedules import SqliteScheduleStorage
from dagster._core.storage.sqlite import create_db_conn_string

from pipelines.home.files import write_whole
from pipelines.home.folder import Home
from pipelines.home.sharing import share
from pipelines.version import DATA

# Half of a run's events only say that a frame was passed on.
_HANDING_OVER = (
    DagsterEventType.LOADED_INPUT,
    DagsterEventType.STEP_INPUT,
    DagsterEventType.HANDLED_OUTPUT,
)
RUNS_KEPT = 20


def _url(folder: str, name: str) -> str:
    plain = create_db_conn_string(folder, name)
    path = plain.removeprefix("sqlite:///")
    # SQLAlchemy 2.0 decodes nothing, and takes any path as it is unless it holds a ?.
    return plain if sqlalchemy.make_url(plain).database == path else "sqlite:///" + quote(path)


def _database(stock: Any, base_dir: str, name: str) -> str:
    """The URL of a database. Dagster's class makes a new one in a folder with a plain name."""
    path = Path(base_dir, f"{name}.db")
    if not path.exists():
        with TemporaryDirectory() as plain:
            stock.from_local(plain).dispose()
            write_whole(path, Path(plain, path.name).read_bytes())
    return _url(base_dir, name)


class Runs(SqliteRunStorage):
    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(_database(SqliteRunStorage, config_value["base_dir"], "runs"), inst_data)


class Schedules(SqliteScheduleStorage):
    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        url = _database(SqliteScheduleStorage, config_value["base_dir"], "schedules")
        return cls(url, inst_data)


class EventLog(SqliteEventLogStorage):
    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(inst_data=inst_data, **config_value)

    def conn_string_for_shard(self, shard_name: str) -> str:
        return _url(self._base_dir, shard_name)

    def _initdb(self, engine: sqlalchemy.Engine, for_index_shard: bool = False) -> None:
        super()._initdb(engine, for_index_shard)
        # SQLite lets no group write to a file that it makes, whatever the umask.
        path = Path(str(engine.url.database))
        share([path], path.parent)


class OpenEventLog(EventLog):
    """For one run from the command line, with its connections kept open.

    The stock class makes an engine and syncs the disk for each event, which is half of a small
    run's time.
    """

    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, sqlalchemy.Engine] = {}
        super().__init__(base_dir, inst_data)
        # Dagster asks for these at every asset, and they do not change within a run.
        self.has_table = cache(self.has_table)  # type: ignore[method-assign]
        self.has_asset_key_col = cache(self.has_asset_key_col)  # type: ignore[method-assign]

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        if shard not in self._engines:
            with super()._connect(shard):  # This makes the tables of a new shard.
                pass
            engine = sqlalchemy.create_engine(
                self.conn_string_for_shard(shard), connect_args={"timeout": 60}
            )
            sqlalchemy.event.listen(
                engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = NORMAL")
            )
            self._engines[shard] = engine
        with self._engines[shard].begin() as connection:
            yield connection

    def store_event(self, event: EventLogEntry) -> None:
        if event.dagster_event_type not in _HANDING_OVER:
            super().store_event(event)

    def dispose(self) -> None:
        for engine in self._engines.values():
            engine.dispose()
        super().dispose()


def instance_ref(home: Home, event_log: type = EventLog) -> InstanceRef:
    """The home's Dagster instance: our dagster.yaml, and these classes in Dagster's usual folders.

    Dagster takes a path with [ ] for a pattern, and then finds no dagster.yaml there. So the
    settings are handed over here, and the copy in the home is for Dagster's own commands.
    """
    text = (DATA / "dagster.yaml").read_bytes()
    copy = home.dagster / "dagster.yaml"
    if not copy.exists() or copy.read_bytes() != text:
        write_whole(copy, text)
    storages = {
        "run_storage": (Runs, "history"),
        "event_log_storage": (event_log, "history/runs"),
        "schedule_storage": (Schedules, "schedules"),
    }
    settings = yaml.safe_load(text)
    for key, (kind, folder) in storages.items():
        where = {"base_dir": str(home.dagster / folder)}
        settings[key] = {"module": __name__, "class": kind.__name__, "config": where}
    return InstanceRef.from_dir(str(home.dagster), overrides=settings)


def is_the_homes_own(instance: dg.DagsterInstance, home: Home) -> bool:
    """False on a team's own deployment, whose history is not ours to change."""
    return (
        not instance.is_ephemeral
        and Path(instance.root_directory).resolve() == home.dagster.resolve()
    )


def prune(instance: dg.DagsterInstance, home: Home) -> None:
    """Delete all but the newest runs, and those that hold an asset's or a check's last result."""
    if not is_the_homes_own(instance, home) or not (old := instance.get_runs()[RUNS_KEPT:]):
        return
    events, checks = instance.event_log_storage, AssetCheckExecutionsTable.c
    assert isinstance(events, SqliteEventLogStorage)
    last_made = instance.get_latest_materialization_events(instance.get_asset_keys()).values()
    last_of_each = sqlalchemy.select(sqlalchemy.func.max(checks.id)).group_by(
        checks.asset_key, checks.check_name
    )
    with events.index_connection() as connection:
        needed = {
            *connection.scalars(sqlalchemy.select(checks.run_id).where(checks.id.in_(last_of_each)))
        }
        needed |= {event.run_id for event in last_made if event}
        unneeded = [run.run_id for run in old if run.is_finished and run.run_id not in needed]
        # Dagster's own deletion leaves a run's checks, and the file of its events.
        connection.execute(AssetCheckExecutionsTable.delete().where(checks.run_id.in_(unneeded)))
    for run_id in unneeded:
        instance.delete_run(run_id)
        for path in Path(events.path_for_shard(run_id)).parent.glob(f"{run_id}.db*"):
            # On Windows, Dagster's pages may have it open.
            with suppress(PermissionError):
                path.unlink()


def repeat_last_results(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """Report again the last result of each check that a run planned and did not reach.

    Dagster would show it as skipped. The result holds only if its asset was not made again since.
    """
    planned = instance.all_logs(run.run_id, DagsterEventType.ASSET_CHECK_EVALUATION_PLANNED)
    keys = [entry.get_dagster_event().asset_check_planned_data.asset_check_key for entry in planned]
    made = instance.get_asset_records(list({key.asset_key for key in keys}))
    last_made = {
        record.asset_entry.asset_key: record.asset_entry.last_materialization_storage_id
        for record in made
    }
    for key, summary in instance.event_log_storage.get_asset_check_summary_records(keys).items():
        last = summary.last_completed_check_execution_record
        if last and last.event and last.run_id != run.run_id:
            event = last.event.get_dagster_event()
            target = event.asset_check_evaluation_data.target_materialization_data
            if (target and target.storage_id) == last_made.get(key.asset_key):
                again = dg.DagsterEvent(
                    event.event_type_value,
                    run.job_name,
                    event_specific_data=event.event_specific_data,
                )
                instance.report_dagster_event(again, run.run_id)
