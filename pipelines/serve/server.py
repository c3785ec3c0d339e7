"""Run Dagster's web server and daemon on a home, and leave no process behind."""

import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil
from filelock import FileLock, Timeout

from pipelines.graph.automation import filing_season
from pipelines.second_process import same_imports
from pipelines.serve.report_server import HOST, URL_VARIABLE, serving_report
from pipelines.storage.catalog import Catalog
from pipelines.storage.home import HOME_VARIABLE, Home, prepare_instance, write_whole
from pipelines.storage.run_log import attempts
from pipelines.storage.settings import load_settings
from transforms.errors import Refusal

# Every process that serve starts inherits this, and is known by it even when its parent is gone.
_MARK = "DTABRIDGE_SERVES"
_STOP_SIGNALS = [
    getattr(signal, it) for it in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, it)
]
_PATIENCE = 12
_LOG = "serve.log"
_WORKSPACE = (
    "load_from: [python_module: {module_name: pipelines.definitions, location_name: dtabridge}]"
)


def _end_processes(home: Home) -> None:
    """Killing a run is safe: the publication is whole at every moment."""
    found = psutil.process_iter(["environ"])
    ours = [it for it in found if (it.info["environ"] or {}).get(_MARK) == str(home.root)]
    for process in ours:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(ours, timeout=3)


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise Refusal(
            f"Port {port} cannot be used: {error.strerror}. Pass --port with another."
        ) from None


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def _only_server(home: Home) -> Iterator[None]:
    try:
        with FileLock(home.root / ".serve-lock", timeout=0):
            yield
    except Timeout:
        raise Refusal(
            f"dtabridge serve is already running on {home.root}. Use or stop that one."
        ) from None


@contextmanager
def _dagster(home: Home, port: int, report_url: str) -> Iterator["subprocess.Popen[bytes]"]:
    write_whole(home.dagster / "workspace.yaml", _WORKSPACE.encode())
    command = [sys.executable, "-P", "-m", "dagster", "dev", "--workspace", "workspace.yaml"]
    command += ["--host", HOST, "--port", str(port), "--log-level", "warning"]
    environment = {
        **same_imports(),
        **dict.fromkeys((HOME_VARIABLE, _MARK), str(home.root)),
        URL_VARIABLE: report_url,
        "DAGSTER_HOME": str(home.dagster),
        "PYTHONWARNINGS": "ignore",
    }
    # In a group of its own, so that Ctrl-C reaches it once, through us.
    with (home.dagster / _LOG).open("wb") as log:
        process = subprocess.Popen(
            command,
            cwd=home.dagster,
            env=environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        yield process
    finally:
        with suppress(subprocess.TimeoutExpired, OSError):
            process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
            process.wait(_PATIENCE)
        _end_processes(home)


def _news(home: Home) -> list[str]:
    """How each run ended, and a mistake in the settings, which stops the inbox."""
    log = attempts(home)
    lines = [it.told() for it in log if it.outcome or it is not log[-1]]
    try:
        load_settings(home)
    except (Refusal, OSError) as error:
        lines.append(f"{error}\nNo run starts until that is corrected.")
    return lines


def _goes_on(home: Home, dagster: "subprocess.Popen[bytes]", stops: list[int]) -> bool:
    time.sleep(0.5)
    if dagster.poll() is not None and not stops:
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
    with _only_server(home):
        _end_processes(home)
        _require_free(port)
        with home.locked(say, "dtabridge serve"):
            Catalog(home).prepare(say)
            prepare_instance(home)
        say("Starting Dagster.")
        with serving_report(home, port + 1) as url, _dagster(home, port, url) as dagster:
            while _goes_on(home, dagster, stops) and not _answers(port):
                pass
            if not stops:
                print(
                    f"Dagster   http://{HOST}:{port}\nReport    {url}\nInbox     {home.inbox}\n"
                    f"Schedule  {schedule.cron_schedule}, {schedule.execution_timezone}\nCtrl-C stops it.",
                    flush=True,
                )
            told = _news(home)
            while _goes_on(home, dagster, stops):
                news = _news(home)
                for line in (it for it in news if it not in told):
                    say(line)
                told = news or told
            with suppress(OSError):
                say("Stopping.")
