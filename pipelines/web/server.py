"""Run Dagster's web server and daemon on a home, and leave no process behind."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import dagster as dg
import psutil
from filelock import FileLock, Timeout

from pipelines.defs.automation import filing_season
from pipelines.defs.history import instance_ref
from pipelines.defs.publish import URL_VARIABLE
from pipelines.home.catalog import Catalog
from pipelines.home.files import write_whole
from pipelines.home.folder import HOME_VARIABLE, Home
from pipelines.home.run_log import attempts
from pipelines.home.settings import load_settings
from pipelines.web.explorer.app import exploring
from pipelines.web.local_only import HOST, listen
from pipelines.worker import same_imports
from transforms.errors import Refusal

# Every process that serve starts inherits this, and is known by it even when its parent is gone.
_MARK = "DTABRIDGE_SERVES"
_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
Processes = list["subprocess.Popen[bytes]"]
_PATIENCE = 6
_LOG = "serve.log"
_DEFINITIONS = ("-m", "pipelines.definitions", "--location-name", "dtabridge")


def _end_processes(home: Home) -> None:
    """Killing a run is safe: the publication is whole at every moment."""
    found = psutil.process_iter(["environ"])
    ours = [
        process for process in found if (process.info["environ"] or {}).get(_MARK) == home.identity
    ]
    for process in ours:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(ours, timeout=3)


def _explorers_port(port: int) -> socket.socket:
    """The one after Dagster's if that is free, so that old runs' links still work."""
    try:
        return listen(port + 1)
    except Refusal:
        return listen(0)


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _listens(address: dict[str, str | int]) -> bool:
    return (
        Path(str(address["socket"])).exists()
        if "socket" in address
        else _answers(int(address["port"]))
    )


@contextmanager
def _only_server(home: Home) -> Iterator[None]:
    try:
        with FileLock(home.root / ".serve-lock", timeout=0):
            yield
    except Timeout:
        raise Refusal(
            f"dtabridge serve is already running on {home.root}. Use or stop that one."
        ) from None


def dagster_environment(home: Home, report_url: str) -> dict[str, str]:
    """Without any proxy. Dagster's processes talk only to each other, and on Windows over TCP."""
    inherited = {
        name: value for name, value in same_imports().items() if not name.lower().endswith("_proxy")
    }
    return inherited | {
        HOME_VARIABLE: str(home.root),
        _MARK: home.identity,
        URL_VARIABLE: report_url,
        "DAGSTER_HOME": str(home.dagster),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "PYTHONWARNINGS": "ignore",
    }


def _code_address(folder: str) -> dict[str, str | int]:
    """Where the code server listens: on a private socket, or on Windows a free port."""
    if os.name == "posix":
        return {"socket": str(Path(folder) / "code")}
    with socket.create_server((HOST, 0)) as free:
        return {"host": HOST, "port": free.getsockname()[1]}


@contextmanager
def _dagster(home: Home, port: int, report_url: str) -> Iterator[Processes]:
    """Dagster's code server, its pages and its daemon."""
    processes: Processes = []
    instance = dg.serialize_value(instance_ref(home))
    shared = ["--log-level", "warning", "--instance-ref", instance]

    def start(*command: str) -> None:
        # In a group of its own, so that Ctrl-C reaches it once, through us.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", *command],
            cwd=home.dagster,
            env=dagster_environment(home, report_url),
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        processes.append(process)

    with TemporaryDirectory() as folder, (home.dagster / _LOG).open("wb") as log:
        address = _code_address(folder)
        workspace = {"load_from": [{"grpc_server": address | {"location_name": "dtabridge"}}]}
        write_whole(home.dagster / "workspace.yaml", json.dumps(workspace).encode())
        try:
            start(
                "dagster",
                "code-server",
                "start",
                *_DEFINITIONS,
                *shared,
                *(f"--{key}={value}" for key, value in address.items()),
            )
            while processes[0].poll() is None and not _listens(address):
                time.sleep(0.2)
            start("pipelines.web.dagster_pages", str(port), instance)
            start("dagster._daemon", "run", "-w", "workspace.yaml", *shared)
            yield processes
        finally:
            # Where Windows cannot send the signal, as without a console, Python 3.11 raises SystemError.
            with suppress(subprocess.TimeoutExpired, OSError, SystemError):
                for process in processes:
                    process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
                for process in reversed(processes[1:]):
                    process.wait(_PATIENCE)
            _end_processes(home)


def _news(home: Home) -> list[str]:
    """How each run ended, and a mistake in the settings, which stops the inbox."""
    log = attempts(home)
    lines = [attempt.told() for attempt in log if attempt.outcome or attempt is not log[-1]]
    try:
        load_settings(home)
    except (Refusal, OSError) as error:
        lines.append(f"{error}\nNo run starts until that is corrected.")
    return lines


def _goes_on(home: Home, dagster: Processes, stops: list[int]) -> bool:
    time.sleep(0.5)
    if any(process.poll() is not None for process in dagster) and not stops:
        raise Refusal(
            f"Dagster stopped by itself; {home.dagster / _LOG} says why. Start dtabridge serve again."
        )
    return not stops


def serve(home: Home, port: int, say: Callable[[str], None]) -> None:
    """Until Ctrl-C."""
    stops: list[int] = []
    for number in _STOP_SIGNALS:
        # Under nohup, closing the terminal is no call to stop.
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda caught, _: stops.append(caught))
    schedule = filing_season(home, load_settings(home))
    home.create()
    with _only_server(home), home.shared():
        _end_processes(home)
        listen(port).close()
        with home.locked(say, "dtabridge serve"):
            Catalog(home).prepare(say)
            # Made here once, since two processes that each made the tables would clash.
            dg.DagsterInstance.from_ref(instance_ref(home)).dispose()
        say("Starting Dagster.")
        with (
            exploring(home, _explorers_port(port), f"http://{HOST}:{port}") as url,
            _dagster(home, port, url) as dagster,
        ):
            while _goes_on(home, dagster, stops) and not _answers(port):
                pass
            if not stops:
                print(
                    f"Dagster   http://{HOST}:{port}\nReport    {url}\nExplorer  {url}/industry\n"
                    f"Inbox     {home.inbox}\n"
                    f"Schedule  {schedule.cron_schedule}, {schedule.execution_timezone}\nCtrl-C stops it.",
                    flush=True,
                )
            told = _news(home)
            while _goes_on(home, dagster, stops):
                news = _news(home)
                for line in (line for line in news if line not in told):
                    say(line)
                told = news or told
            with suppress(OSError):
                say("Stopping.")
